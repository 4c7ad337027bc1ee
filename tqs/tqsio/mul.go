package tqsio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// Mul returns A·X, with A oriented by o. If x has names, so has the result.
func (a *Matrix) Mul(ctx context.Context, x *Array, o Orientation) (*Array, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	in, err := a.operand(x, o != Plain)
	if err != nil {
		return nil, err
	}
	var (
		y        *Array
		relative float64
	)
	rows, cols := a.Dims()
	err = Refine(ctx, []*Matrix{a}, func() (_ float64, err error) {
		if y, err = a.form.mul(ctx, in.Array, o, oriented(o, rows, cols, cols)); err == nil {
			relative, err = a.productError(ctx, in.Array, y)
		}
		return relative, err
	})
	if err != nil {
		return nil, a.explain(err)
	}
	a.warn(relative, "the product is far smaller than ‖A‖·‖x‖")
	in.label(y)
	return y, nil
}

// productError estimates the relative error that a's own leaves in the worst column of y = A·x.
// It is 0 unless the product has magnified a's far beyond the √n that a random x would.
func (a *Matrix) productError(ctx context.Context, x, y *Array) (relative float64, err error) {
	absolute, err := a.form.AbsoluteError(ctx)
	if absolute == 0 || err != nil {
		return 0, err
	}
	sizes := y.columnNorms()
	for j, size := range x.columnNorms() {
		if size > 0 {
			relative = max(relative, min(absolute*size/sizes[j], 1))
		}
	}
	if relative <= 10*math.Sqrt(float64(x.Rows))*a.RelativeError() {
		return 0, nil
	}
	return relative, nil
}

func (x *Array) columnNorms() []float64 {
	norms := make([]float64, x.Cols)
	for _, part := range [][]float64{x.Real, x.Imag} {
		for j := 0; j < x.Cols && len(part) > 0; j++ {
			norms[j] = math.Hypot(norms[j], blas64.Nrm2(blas64.Vector{N: x.Rows, Inc: x.Cols, Data: part[j:]}))
		}
	}
	return norms
}
