package tqs

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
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

// MulTransVec returns Aᵀ·x.
func (a *Matrix) MulTransVec(ctx context.Context, x []float64) ([]float64, error) {
	y, err := a.mul(ctx, dense.Trans, column(x))
	return y.Data, err
}

// MulTo sets dst = A·X, which is the quickest way to repeat a product: in this process it makes no new vectors.
// dst must have the result's size and share no entry with X. After an error it holds rubbish.
func (a *Matrix) MulTo(ctx context.Context, dst *mat.Dense, x mat.Matrix) error {
	y, vectors, err := viewBoth(dst, x)
	if err != nil {
		return err
	}
	return a.mulTo(ctx, y, vectors)
}

// MulVecTo is [Matrix.MulTo] for one vector.
func (a *Matrix) MulVecTo(ctx context.Context, dst, x []float64) error {
	return a.mulTo(ctx, column(dst), column(x))
}

func (a *Matrix) mulTo(ctx context.Context, y, x dense.Mat) error {
	if err := a.location.checkDestination("product", tree.Row, y, x); err != nil {
		return err
	}
	if err := checkOperand(a.location.tree, tree.Col, x.Rows); err != nil {
		return err
	}
	return a.mulInto(ctx, dense.NoTrans, y, x)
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
	in, out := tree.Axes(op)
	if err := cmp.Or(checkOperand(a.location.tree, in, x.Rows), a.location.checkRoom(out, x.Cols)); err != nil {
		return dense.Mat{}, err
	}
	y := dense.New(a.location.tree.Whole().Count(out), x.Cols)
	if err := a.mulInto(ctx, op, y, x); err != nil {
		return dense.Mat{}, err
	}
	return y, nil
}

// mulInto takes operands of the right sizes. In this process the nodes read and write them where they lie.
func (a *Matrix) mulInto(ctx context.Context, op dense.Op, y, x dense.Mat) error {
	loc := a.location
	in, out := tree.Axes(op)
	input := loc.vectorInputs(in, x)
	if loc.settings.Site == nil {
		input = func(*tree.Shape) (job.Input, error) {
			return &job.InPlace{X: loc.tree.InPlace(in, x), Y: loc.tree.InPlace(out, y)}, nil
		}
	}
	res, err := loc.do(ctx, job.Request{Op: job.Mul, Transpose: op}, input, a.handle)
	if err != nil {
		return err
	}
	if loc.settings.Site != nil {
		loc.scatter(out, y, res)
	}
	// Through a square node's own block, an entry of x that is not finite spoils y. So x need not be read for that alone.
	if err := checkResult(y); err != nil || !loc.tree.HasSquareNodes() {
		return cmp.Or(loc.checkVectors(in, x), err)
	}
	return nil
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
	// The unit vectors are made a panel at a time, so that they take far less room than the result.
	const panelWidth = 256
	rows, cols := a.Dims()
	all, err := newDense(rows, cols/step)
	if err != nil {
		return all, err
	}
	for _, panel := range (tree.Span{Hi: all.Cols}).Chunks(panelWidth) {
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
