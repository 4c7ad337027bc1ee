package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Operator multiplies a piece's rows of some vectors by a matrix or by its transpose.
type Operator func(op dense.Op, x dense.Mat) (dense.Mat, error)

// OperatorOf returns a matrix's operator.
func OperatorOf(r *sweep.Run, a *form.Piece) Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return Mul(r, a, op, x) }
}

// Alternating is OperatorOf for [EstimateNorm], which needs no result after the next one. A result lasts until the next call with the same op.
func Alternating(r *sweep.Run, a *form.Piece) Operator {
	var results [2]dense.Mat // by axis
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		_, out := tree.Axes(op)
		if results[out].Cols != x.Cols {
			results[out] = r.NewMat(a.Count(out), x.Cols)
		}
		return results[out], MulInto(r, a, op, tree.Vectors{Mat: x}, tree.Vectors{Mat: results[out]})
	}
}

// Scaled returns the operator of alpha·A.
func (a Operator) Scaled(alpha float64) Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		y, err := a(op, x)
		y.Scale(alpha)
		return y, err
	}
}

// Plus returns the operator of A + beta·B.
func (a Operator) Plus(beta float64, b Operator) Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		y, err := a(op, x)
		if err != nil {
			return y, err
		}
		z, err := b(op, x)
		if err == nil {
			dense.AddScaled(y, beta, z)
		}
		return y, err
	}
}

// Times returns the operator of A·B.
func (a Operator) Times(b Operator) Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		first, second := b, a
		if op == dense.Trans {
			first, second = a, b
		}
		y, err := first(op, x)
		if err != nil {
			return y, err
		}
		return second(op, y)
	}
}

// Transposed returns the operator of Aᵀ.
func (a Operator) Transposed() Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return a(!op, x) }
}
