package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// operator multiplies a piece's rows of some vectors by a matrix or by its transpose.
type operator func(op dense.Op, x dense.Mat) (dense.Mat, error)

func (r *Run) operator(a *Piece) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return r.Mul(a, op, x) }
}

func (a operator) scaled(alpha float64) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		y, err := a(op, x)
		y.Scale(alpha)
		return y, err
	}
}

// plus returns the operator of A + beta·B.
func (a operator) plus(beta float64, b operator) operator {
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

// times returns the operator of A·B.
func (a operator) times(b operator) operator {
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

func (a operator) transposed() operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return a(!op, x) }
}
