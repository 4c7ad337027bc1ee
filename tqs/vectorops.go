package tqs

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// MulVector returns A·X.
func (a *Matrix) MulVector(ctx context.Context, x *Vector) (*Vector, error) {
	y, _, err := a.location.applyToVector(ctx, job.Request{Op: job.Mul}, a.handle, tree.Col, x)
	return y, err
}

// MulTransVector returns Aᵀ·X.
func (a *Matrix) MulTransVector(ctx context.Context, x *Vector) (*Vector, error) {
	y, _, err := a.location.applyToVector(ctx, job.Request{Op: job.Mul, Transpose: dense.Trans}, a.handle, tree.Row, x)
	return y, err
}

// applyToVector runs a job that takes a vector along one axis, and leaves one along the other.
func (loc *location) applyToVector(ctx context.Context, req job.Request, operand job.Handle, in tree.Axis, x *Vector) (*Vector, job.Figures, error) {
	handles, done, err := loc.bringVectors(ctx, []*Vector{x}, in)
	if err != nil {
		return nil, job.Figures{}, err
	}
	defer done()
	res, err := loc.do(ctx, req, nil, operand, handles[0])
	if err != nil {
		return nil, job.Figures{}, err
	}
	return (&Vector{location: loc, axis: in.Other(), handle: res.handle, cols: x.cols, flat: x.flat}).settled(ctx), res.Figures, nil
}

// VectorSolution is a [Solution] whose X stays where the factors are.
type VectorSolution struct {
	X *Vector
	// These are as in a [Solution].
	Residual, Cond, Error, ExactResidual float64
	ExactRows                            int
	Method                               FactorMethod
	Iterations                           int
}

// SolveVector is [Factors.Solve] for a Vector.
func (f *Factors) SolveVector(ctx context.Context, b *Vector) (VectorSolution, error) {
	return f.solveVector(ctx, dense.NoTrans, b)
}

// SolveTransVector is [Factors.SolveTrans] for a Vector.
func (f *Factors) SolveTransVector(ctx context.Context, b *Vector) (VectorSolution, error) {
	return f.solveVector(ctx, dense.Trans, b)
}

func (f *Factors) solveVector(ctx context.Context, op dense.Op, b *Vector) (VectorSolution, error) {
	_, in := tree.Axes(op)
	x, figures, err := f.location.applyToVector(ctx, job.Request{Op: job.Solve, Transpose: op, Residual: true}, f.handle, in, b)
	if err != nil {
		return VectorSolution{}, err
	}
	s := solved{Figures: f.describe(figures)}
	if err := f.input.checkBy(&s, b.rows(), func(t source) (float64, int, error) { return t.vectorResidual(ctx, op, x, b) }); err != nil {
		x.discard()
		return VectorSolution{}, err
	}
	return VectorSolution{x, s.Residual, s.Cond, s.Error, s.exactResidual, s.exactRows, FactorMethod(s.Method), s.Iterations}, nil
}

// Add returns alpha·V + beta·W, which lives where V does.
func (v *Vector) Add(ctx context.Context, alpha, beta float64, w *Vector) (*Vector, error) {
	if err := checkFinite("a scalar", alpha, beta); err != nil {
		return nil, err
	}
	var sum *Vector
	err := v.meet(ctx, job.Request{Op: job.SumVectors, Scalars: [2]float64{alpha, beta}}, w, func(res result) {
		sum = (&Vector{location: v.location, axis: v.axis, handle: res.handle, cols: v.cols, flat: v.flat}).settled(ctx)
	})
	return sum, err
}

// Scale returns by·V.
func (v *Vector) Scale(ctx context.Context, by float64) (*Vector, error) { return v.Add(ctx, by, 0, v) }

// Dot returns the inner product of each column of V with the same column of W. Each term is
// rounded, to 0 if it is under 2.2e-308, and their sum is exact, so the bits do not depend on the workers.
func (v *Vector) Dot(ctx context.Context, w *Vector) (dots []float64, err error) {
	if err := v.meet(ctx, job.Request{Op: job.Dots}, w, func(res result) { dots = res.outputs[0].Vectors.Data }); err != nil {
		return nil, err
	}
	return finiteNumbers(dots)
}

// Norm returns the 2-norm of each column.
func (v *Vector) Norm(ctx context.Context) ([]float64, error) {
	res, err := v.location.do(ctx, job.Request{Op: job.Norms}, nil, v.handle)
	if err != nil {
		return nil, err
	}
	return finiteNumbers(res.outputs[0].Vectors.Data)
}

func finiteNumbers(numbers []float64) ([]float64, error) {
	if err := checkResult(column(numbers)); err != nil {
		return nil, err
	}
	return slices.Clip(numbers), nil
}

// meet runs a job on two vectors of one size.
func (v *Vector) meet(ctx context.Context, req job.Request, w *Vector, use func(result)) error {
	if err := cmp.Or(v.check(), w.check()); err != nil {
		return err
	}
	if v.rows() != w.rows() || v.cols != w.cols {
		return fault.Inputf("the vectors are %d×%d and %d×%d; give two of one size", v.rows(), v.cols, w.rows(), w.cols)
	}
	handles, done, err := v.location.bringVectors(ctx, []*Vector{v, w}, v.axis, v.axis)
	if err != nil {
		return err
	}
	defer done()
	res, err := v.location.do(ctx, req, nil, handles...)
	if err == nil {
		use(res)
	}
	return err
}
