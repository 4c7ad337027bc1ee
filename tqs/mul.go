package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Mul returns A·X.
func (a *Matrix) Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return a.mulGonum(ctx, dense.NoTrans, x)
}

// MulTrans returns Aᵀ·X.
func (a *Matrix) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return a.mulGonum(ctx, dense.Trans, x)
}

// MulVec returns A·x.
func (a *Matrix) MulVec(ctx context.Context, x []float64) ([]float64, error) {
	y, err := a.mul(ctx, dense.NoTrans, column(x))
	return y.Data, err
}

// MulComplex returns A·X for a complex X.
func (a *Matrix) MulComplex(ctx context.Context, x mat.CMatrix) (*mat.CDense, error) {
	parts, err := splitColumns(x)
	if err == nil {
		parts, err = a.mul(ctx, dense.NoTrans, parts)
	}
	if err != nil {
		return nil, err
	}
	return joinColumns(parts), nil
}

func (a *Matrix) mulGonum(ctx context.Context, op dense.Op, x mat.Matrix) (*mat.Dense, error) {
	vectors, err := view(x)
	if err == nil {
		vectors, err = a.mul(ctx, op, vectors)
	}
	if err != nil {
		return nil, err
	}
	return toGonum(vectors), nil
}

func (a *Matrix) mul(ctx context.Context, op dense.Op, x dense.Mat) (dense.Mat, error) {
	in, out := core.Axes(op)
	y, _, err := a.home.apply(ctx, job.Request{Op: job.Mul, Transpose: op}, a.handle, in, out, x)
	return y, err
}

// Dense returns all the entries.
func (a *Matrix) Dense(ctx context.Context) (*mat.Dense, error) {
	all, err := a.columns(ctx, 1)
	if err != nil {
		return nil, err
	}
	return toGonum(all), nil
}

// columns returns every step-th column.
func (a *Matrix) columns(ctx context.Context, step int) (dense.Mat, error) {
	const panelWidth = 256
	rows, cols := a.Dims()
	all, err := newDense(rows, cols/step)
	if err != nil {
		return all, err
	}
	for _, panel := range (core.Span{Hi: all.Cols}).Chunks(panelWidth) {
		units := dense.New(cols, panel.Len())
		for j := range units.Cols {
			units.Set(step*(panel.Lo+j), j, 1)
		}
		columns, err := a.mul(ctx, dense.NoTrans, units)
		if err != nil {
			return all, err
		}
		dense.Copy(all.ColView(panel.Lo, panel.Len()), columns)
	}
	return all, nil
}
