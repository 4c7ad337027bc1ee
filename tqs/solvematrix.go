package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// MatrixSolution is the result of a solve whose right-hand side is a TQS matrix.
type MatrixSolution struct {
	// X lives where A does. Its [Matrix.RelativeError] is within a factor of ten of Error, unless both are below [DefaultTol].
	X *Matrix
	// Residual is the largest ‖A·X·ω − B·ω‖/‖B·ω‖ of a few random vectors ω, where A and B are the TQS forms.
	Residual float64
	// Cond is a rough estimate of A's condition number, after any balancing of rows and columns.
	Cond float64
	// Error estimates the relative error of X in the 2-norm: what solves with A's factors show,
	// and what the errors of A and B may add. It leans high, and is at most 1.
	Error float64
	// ExactResidual and ExactRows are those of a [Solution], for the same vectors.
	ExactResidual float64
	ExactRows     int
}

// CMatrixSolution is [MatrixSolution] for complex matrices.
type CMatrixSolution struct {
	X                    *CMatrix
	Residual, Cond       float64
	Error, ExactResidual float64
	ExactRows            int
}

// Square returns the tree on which each node owns t's rows, and the same indices as its columns. A matrix
// on it can be solved against one on t, and t.Square().Fit makes the tree of a right-hand side for a matrix on t.
func (t *Tree) Square() *Tree {
	rows := t.core().Layout(tree.Row)
	return (*Tree)(t.core().With(rows, rows))
}

// SolveMatrix solves A·X = B in TQS form, as the product of A⁻¹ and B, compressed. Each node must own
// the same rows of A as of B; see [Tree.Square]. It fails on the same matrices as [Matrix.Inverse].
func (a *Matrix) SolveMatrix(ctx context.Context, b *Matrix, options ...Option) (MatrixSolution, error) {
	if err := checkSquare(a.location.userTree(), "can be solved with"); err != nil {
		return MatrixSolution{}, err
	}
	if err := a.conform(b, "the two sides of a system", [2]tree.Axis{tree.Row, tree.Row}); err != nil {
		return MatrixSolution{}, err
	}
	settings, err := newSettings(options)
	if err != nil {
		return MatrixSolution{}, err
	}
	f, err := a.Factor(ctx)
	if err != nil {
		return MatrixSolution{}, err
	}
	defer f.Close()   //nolint:errcheck // a cluster that cannot be told has lost them already
	f.input = input{} // its solves need no pass over a kept input
	equation := matrixEquation{a: a, b: b, factors: f}
	best, unavoidable, err := equation.solve(ctx, a.Inverse, options)
	if err != nil {
		return MatrixSolution{}, err
	}
	if best.Error > clearly*(settings.Tol+unavoidable) {
		// If this fails, what is at hand stands, with its own estimate.
		if other, _, err := equation.solve(ctx, a.leftInverse, options); err == nil {
			if other.Error < best.Error {
				best, other = other, best
			}
			other.X.discard()
		}
	}
	return best.settled(ctx)
}

// clearly is the factor by which two estimates of an error must differ for that to mean something.
const clearly = 10

// settled gives X the measured error, if the algebra's bound is far from it. The pieces hold the figure too, so that takes a copy.
func (s MatrixSolution) settled(ctx context.Context) (_ MatrixSolution, err error) {
	x := *s.X
	low, high := min(x.estimate, s.Error), max(x.estimate, s.Error)
	if err = ctx.Err(); err == nil && high <= max(clearly*low, DefaultTol) {
		return s, nil
	}
	defer x.discard()
	if x.estimate = s.Error; err == nil {
		s.X, err = x.copyTo(ctx, x.location)
	}
	if err != nil {
		return MatrixSolution{}, err
	}
	return s, nil
}

// leftInverse returns the A⁻¹ whose rows are stable solves, so that A⁻¹·(A·X) is within κ roundings of X. That of
// [Matrix.Inverse], whose columns are, may leave κ² of them if X is far below ‖A⁻¹‖·‖B‖. It comes first since its residual is always small.
func (a *Matrix) leftInverse(ctx context.Context) (*Matrix, error) {
	transpose, err := a.Transpose(ctx)
	if err != nil {
		return nil, err
	}
	defer transpose.discard()
	inverse, err := transpose.Inverse(ctx)
	if err != nil {
		return nil, err
	}
	defer inverse.discard()
	return inverse.Transpose(ctx)
}

// SolveMatrix solves A·X = B in TQS form.
func (a *CMatrix) SolveMatrix(ctx context.Context, b *CMatrix, options ...Option) (CMatrixSolution, error) {
	var right *Matrix
	if b != nil {
		right = b.form
	}
	s, err := a.form.SolveMatrix(ctx, right, options...)
	x, err := asComplex(s.X, err)
	return CMatrixSolution{x, s.Residual, s.Cond, s.Error, s.ExactResidual, s.ExactRows}, err
}
