package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Method names a way to factor a matrix.
type Method string

// The methods, in the order in which Factor tries them.
const (
	Leaky        Method = "elimination-from-leaks"
	Scalar       Method = "scalar-elimination"
	Multifrontal Method = "multifrontal-elimination"
	Cholesky     Method = "cholesky"
	Pivoted      Method = "pivoted-elimination"
	Orthogonal   Method = "orthogonal"
)

// The methods of Iterate.
const (
	ConjugateGradients Method = "conjugate-gradients"
	GMRES              Method = "gmres"
)

// Factors is a piece of the factorisation of a square matrix.
type Factors interface {
	// Summary is the same on every piece, but for Stored.
	Summary() Summary
	// Solve returns the piece's rows of op(A)⁻¹·B, given its rows of B. It finds the quality only if that is wanted.
	Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (dense.Mat, Quality, error)
	// LogDetError estimates the absolute error of LogDet.
	LogDetError(r *sweep.Run) (float64, error)

	// factored returns what is known of the matrix, whatever the method.
	factored() *system
	// substitute is one solve with no check. It may overwrite b if the system is balanced.
	substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error)
	// pivots returns the product of node k's pivots, with the sizes there.
	pivots(k int) (Determinant, ulvSizes)
}

// Summary describes a factorisation.
type Summary struct {
	Method Method
	// Cond estimates the condition number of the balanced matrix, from below, and Error the relative error of a solution in its units.
	Cond, Error float64
	// Stored counts the numbers that the piece keeps beside the matrix.
	Stored int
}

// Quality is how good a solution is, in its worst column.
type Quality struct {
	// Residual is ‖op(A)·x − b‖/‖b‖, and Error estimates the relative error of x.
	Residual, Error float64
	Iterations      int
}

// system is a matrix that was factored.
type system struct {
	a *form.Piece
	// scale balances a. Only the orthogonal factors have any.
	scale apply.Scaling
	// norm is that of a, and balancedNorm and cond are those of the balanced matrix, all from below. Elimination needs no norm, and has 0.
	norm, balancedNorm, cond float64
	// rounding is the backward error of one solve, if growth or an iteration may have raised it.
	rounding float64
	// definite says that elimination found pivots of one sign, and damped that time steps with the matrix magnify no error.
	definite, damped bool
}

func (s *system) factored() *system { return s }

// solutionError is Summary.Error for a method whose backward error is small in norm.
func (s *system) solutionError() float64 { return min(s.cond*max(s.a.Error, dense.Eps), 1) }

// Factor factors a square matrix by the quickest method that suits it, and refuses one that is singular to
// within its own accuracy. leaks may be nil. The methods before the last give no verdict, and return nil instead.
func Factor(r *sweep.Run, a *form.Piece, leaks *Leaks) (Factors, error) {
	if a.Sparse != nil {
		return factorSparse(r, a, leaks)
	}
	if f, err := factorLeaky(r, a, leaks); f != nil || err != nil {
		return f, err
	}
	if f, err := factorScalar(r, a); f != nil || err != nil {
		return f, err
	}
	if f, err := factorDefinite(r, a); f != nil || err != nil {
		return f, err
	}
	if f, err := factorPivoted(r, a); f != nil || err != nil {
		return f, err
	}
	return factorOrthogonal(r, a)
}
