package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// singularCond is the condition number at which rounding in the factors alone could hide a zero singular value.
	singularCond = 1 / (16 * dense.Eps)
	// errorMargin is below 1 because the condition number and the error are both estimated from below.
	errorMargin = 0.5
)

// singular refuses a matrix that is so to working precision, or to within its relative error.
func singular(cond, relativeError float64) error {
	switch {
	case !(cond < singularCond):
		return &fault.SingularError{Cond: cond}
	case cond*relativeError >= errorMargin:
		return &fault.SingularError{Cond: cond, Accuracy: relativeError}
	}
	return nil
}

// estimateCond sets f's condition number, given the inverse of first(balanced). If that matrix is f's own, it
// also reports whether random solves came within a backward error, so that others need no refinement.
func estimateCond(r *sweep.Run, f Factors, balanced *form.Piece, allowed float64, first dense.Op, inverse apply.Operator) (stable bool, err error) {
	s := f.factored()
	tried := balanced != s.a
	s.cond, err = conditionOf(r, balanced.Shape, s.balancedNorm, func(op dense.Op, b dense.Mat) (dense.Mat, error) {
		x, err := inverse(op, b)
		if err == nil && !tried {
			tried = true
			stable, err = isStable(r, f, first, x, b, allowed)
		}
		return x, err
	}, apply.QuickNorm())
	return stable, err
}

// isStable judges the factors by their solution x of op(A)·x = b, for a random b.
func isStable(r *sweep.Run, f Factors, op dense.Op, x, b dense.Mat, allowed float64) (bool, error) {
	s, rest := f.factored(), r.NewMat(b.Rows, b.Cols)
	backward, residual, err := s.backwardError(r, op, x, b, rest)
	if err != nil || backward > allowed || residual <= allowed {
		return backward <= allowed, err
	}
	// Where A is ill-conditioned x is huge, and that hides a large error anywhere else. A random solution has no such part.
	in, _ := tree.Axes(op)
	x = sweep.Probes(s.a.Shape, in, 1, 1)
	x.Scale(1 / math.Sqrt(s.norm))
	if b, err = apply.Mul(r, s.a, op, x); err == nil {
		x, err = f.substitute(r, op, b)
	}
	if err == nil {
		backward, _, err = s.backwardError(r, op, x, b, rest)
	}
	return backward <= allowed, err
}

// conditionOf estimates norm·‖A⁻¹‖₂, given an operator for A⁻¹ or its transpose.
func conditionOf(r *sweep.Run, s *tree.Shape, norm float64, inverse apply.Operator, method apply.PowerMethod) (float64, error) {
	// Halving the exponent keeps both the right-hand side and the solution in range.
	root := math.Sqrt(norm)
	cond, err := apply.EstimateNorm(r, s, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		x.Scale(root)
		return inverse(op, x)
	}, method)
	if dense.Finite(cond) {
		cond *= root
	}
	return cond, err
}

// Cond estimates the condition number of the matrix as it stands, unbalanced, with more care than Factor does.
func Cond(r *sweep.Run, f Factors) (float64, error) {
	norm, err := apply.Norm2(r, f.factored().a)
	if err != nil {
		return 0, err
	}
	cond, err := conditionOf(r, f.factored().a.Shape, norm, func(op dense.Op, x dense.Mat) (dense.Mat, error) { return f.substitute(r, !op, x) }, apply.CarefulNorm())
	if err == nil && !dense.Finite(cond) {
		err = fault.Overflow("the condition number")
	}
	return cond, err
}
