package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// CFactors is [Factors] for a complex matrix.
type CFactors struct{ form *Factors }

// CSolution is [Solution] with complex entries.
type CSolution struct {
	X                    *mat.CDense
	Residual, Cond       float64
	Error, ExactResidual float64
	ExactRows            int
	Method               FactorMethod
	Iterations           int
}

// Factor factors a square matrix.
func (a *CMatrix) Factor(ctx context.Context) (*CFactors, error) {
	return complexFactors(a.form.Factor(ctx))
}

func complexFactors(form *Factors, err error) (*CFactors, error) {
	if err != nil {
		return nil, err
	}
	return &CFactors{form}, nil
}

// LeastSquares returns the X that minimises ‖A·X − B‖² + ridge·‖X‖².
func (a *CMatrix) LeastSquares(ctx context.Context, b mat.CMatrix, ridge float64) (CSolution, error) {
	return plain.apply(a.form.location, tree.Row, b, func(b dense.Mat) (solved, error) {
		return a.form.leastSquares(ctx, b, ridge)
	})
}

func (f *CFactors) solve(ctx context.Context, op complexOp, b mat.CMatrix) (CSolution, error) {
	_, axis := tree.Axes(op.real())
	return op.apply(f.form.location, axis, b, func(b dense.Mat) (solved, error) {
		return f.form.solve(ctx, op.real(), b)
	})
}

// Method returns how the matrix's real form was factored.
func (f *CFactors) Method() FactorMethod { return f.form.Method() }

// Stored returns the count of real numbers in the factors.
func (f *CFactors) Stored() int { return f.form.Stored() }

// Solve solves A·X = B.
func (f *CFactors) Solve(ctx context.Context, b mat.CMatrix) (CSolution, error) {
	return f.solve(ctx, plain, b)
}

// SolveTrans solves Aᵀ·X = B, with no conjugation.
func (f *CFactors) SolveTrans(ctx context.Context, b mat.CMatrix) (CSolution, error) {
	return f.solve(ctx, transposed, b)
}

// SolveConjTrans solves Aᴴ·X = B.
func (f *CFactors) SolveConjTrans(ctx context.Context, b mat.CMatrix) (CSolution, error) {
	return f.solve(ctx, conjugateTransposed, b)
}

// SolveVec returns the x for which A·x = b.
func (f *CFactors) SolveVec(ctx context.Context, b []complex128) ([]complex128, error) {
	solution, err := f.Solve(ctx, complexColumn(b))
	if err != nil {
		return nil, err
	}
	return solution.X.RawCMatrix().Data, nil
}

// LogDet returns log|det A| and the determinant's phase, det A/|det A|.
// The phase takes an elimination of its own, which costs more than the factorisation did.
func (f *CFactors) LogDet(ctx context.Context) (logDet float64, sign complex128, err error) {
	loc := f.form.location
	res, err := loc.do(ctx, job.Request{Op: job.ComplexLogDet}, nil, f.form.handle)
	order := loc.userTree().Sign()
	return res.LogDet, complex(order*res.SignRe, order*res.SignIm), err
}

// LogDetError estimates the absolute error of log|det A|, and of the phase.
func (f *CFactors) LogDetError(ctx context.Context) (float64, error) { return f.form.LogDetError(ctx) }

// Cond estimates the condition number in the 2-norm.
func (f *CFactors) Cond(ctx context.Context) (float64, error) { return f.form.Cond(ctx) }

// Close frees the factors.
func (f *CFactors) Close() error { return f.form.Close() }
