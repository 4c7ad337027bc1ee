package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Factors is a factorisation of a square matrix, for any number of solves. It is an orthogonal (ULV) one,
// or elimination where checks show that to be accurate: for most approximations, and for sparse trees.
// It lives where its matrix does, never changes, and is safe for concurrent use.
type Factors struct {
	home    *home
	handle  job.Handle
	figures job.Figures
}

// Solution is the result of a solve or of a least-squares problem.
type Solution struct {
	X *mat.Dense
	// Residual is the largest ‖A·x − b‖/‖b‖ of any column.
	Residual float64
	// Cond is a rough estimate of the condition number, after any balancing of rows and columns.
	// The solution's relative error is about Cond times the matrix's, or times 2e-16 if that is more.
	Cond float64
}

// Factor factors a square matrix. It returns a [SingularError] when the matrix is singular
// to working precision, or to within its [Matrix.RelativeError].
func (a *Matrix) Factor(ctx context.Context) (*Factors, error) {
	if err := checkSquare(a.Tree().core(), "can be factored"); err != nil {
		return nil, err
	}
	res, err := a.home.do(ctx, job.Request{Op: job.Factor}, nil, a.handle)
	if err != nil {
		return nil, err
	}
	return &Factors{a.home, res.handle, res.Figures}, nil
}

// Solve solves A·X = B. The backward error ‖A·x − b‖/(‖A‖·‖x‖ + ‖b‖) of each column is under 1e-14, or it fails.
func (f *Factors) Solve(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.NoTrans, b)
}

// SolveTrans solves Aᵀ·X = B.
func (f *Factors) SolveTrans(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.Trans, b)
}

// SolveVec returns the x for which A·x = b. It is quicker than [Factors.Solve], since it finds no residual if the factors
// did well on random solves. For an approximation, the backward error may then be near 1e-13, far below the matrix's own.
func (f *Factors) SolveVec(ctx context.Context, b []float64) ([]float64, error) {
	x, _, err := f.home.apply(ctx, job.Request{Op: job.Solve}, f.handle, core.Row, core.Col, column(b))
	return x.Data, err
}

func (f *Factors) solveGonum(ctx context.Context, op dense.Op, b mat.Matrix) (Solution, error) {
	vectors, err := view(b)
	if err != nil {
		return Solution{}, err
	}
	x, figures, err := f.solve(ctx, op, vectors)
	if err != nil {
		return Solution{}, err
	}
	return Solution{toGonum(x), figures.Residual, figures.Cond}, nil
}

func (f *Factors) solve(ctx context.Context, op dense.Op, b dense.Mat) (dense.Mat, job.Figures, error) {
	out, in := core.Axes(op)
	x, figures, err := f.home.apply(ctx, job.Request{Op: job.Solve, Transpose: op, Residual: true}, f.handle, in, out, b)
	figures.Cond = f.figures.Cond
	return x, figures, err
}

// SolveComplex solves A·X = B for a complex B, with the real factors.
func (f *Factors) SolveComplex(ctx context.Context, b mat.CMatrix) (CSolution, error) {
	parts, err := splitColumns(b)
	if err != nil {
		return CSolution{}, err
	}
	x, figures, err := f.solve(ctx, dense.NoTrans, parts)
	if err != nil {
		return CSolution{}, err
	}
	return CSolution{joinColumns(x), figures.Residual, figures.Cond}, nil
}

// LogDet returns log|det A| and the determinant's sign, 1 or −1.
func (f *Factors) LogDet(ctx context.Context) (logDet, sign float64, err error) {
	res, err := f.home.do(ctx, job.Request{Op: job.LogDet}, nil, f.handle)
	return res.LogDet, res.SignRe * f.home.tree.Sign(), err
}

// Cond estimates the condition number ‖A‖₂·‖A⁻¹‖₂ from below, usually to a few per cent.
func (f *Factors) Cond(ctx context.Context) (float64, error) {
	res, err := f.home.do(ctx, job.Request{Op: job.Cond}, nil, f.handle)
	return res.Cond, err
}

// Close frees the factors, as [Matrix.Close] frees a matrix.
func (f *Factors) Close() error { return f.handle.Close() }
