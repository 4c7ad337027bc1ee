package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Factors is an orthogonal (ULV) factorisation of a square matrix, for any number of solves.
// It lives where its matrix does, never changes, and is safe for concurrent use.
type Factors struct {
	home    *home
	handle  job.Handle
	figures job.Figures
}

// Solution is the result of a solve. Its backward error ‖A·x − b‖/(‖A‖·‖x‖ + ‖b‖)
// was checked to be under 1e-14 in every column.
type Solution struct {
	X *mat.Dense
	// Residual is the largest ‖A·x − b‖/‖b‖ of any column.
	Residual float64
}

// Factor factors a square matrix. It returns a [SingularError] when the matrix is singular
// to working precision, or to within its [Matrix.RelativeError].
func (a *Matrix) Factor(ctx context.Context) (*Factors, error) {
	if rows, cols := a.Dims(); rows != cols {
		return nil, fault.Inputf("the matrix is %d×%d, and only a square one can be factored", rows, cols)
	}
	res, err := a.home.do(ctx, job.Request{Op: job.Factor}, nil, a.handle)
	if err != nil {
		return nil, err
	}
	return &Factors{a.home, res.handle, res.Figures}, nil
}

// Solve solves A·X = B.
func (f *Factors) Solve(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.NoTrans, b)
}

// SolveTrans solves Aᵀ·X = B.
func (f *Factors) SolveTrans(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.Trans, b)
}

// SolveVec returns the x for which A·x = b.
func (f *Factors) SolveVec(ctx context.Context, b []float64) ([]float64, error) {
	x, _, err := f.solve(ctx, dense.NoTrans, column(b))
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
	return Solution{toGonum(x), figures.Residual}, nil
}

func (f *Factors) solve(ctx context.Context, op dense.Op, b dense.Mat) (dense.Mat, job.Figures, error) {
	out, in := core.Axes(op)
	return f.home.apply(ctx, job.Request{Op: job.Solve, Transpose: op}, f.handle, in, out, b)
}

// Close frees the factors, as [Matrix.Close] frees a matrix.
func (f *Factors) Close() error { return f.handle.Close() }
