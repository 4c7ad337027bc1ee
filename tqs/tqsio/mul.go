package tqsio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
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
	var y *Array
	rows, cols := a.Dims()
	err = a.refinedProduct(ctx, in.Rows, func() (err error) {
		y, err = a.form.mul(ctx, in.Array, o, oriented(o, rows, cols, cols))
		return err
	}, func() (operand, result []float64, _ error) { return in.columnNorms(), y.columnNorms(), nil })
	if err != nil {
		return nil, err
	}
	in.label(y)
	return y, nil
}

// MulTo sets dst = A·X, where all three are real, as [tqs.Matrix.MulTo] does. It leaves dst's names as they are.
func (a *Matrix) MulTo(ctx context.Context, dst, x *Array) error {
	in, err := a.operand(x, false)
	if err == nil {
		_, err = dst.toFile()
	}
	if err != nil {
		return err
	}
	if a.Real() == nil || in.Imag != nil || dst.Imag != nil || len(dst.Real) == 0 {
		return fault.Inputf("MulTo takes real operands and a result that is not empty; use Mul")
	}
	return a.refinedProduct(ctx, in.Rows, func() error { return a.Real().MulTo(ctx, mat.NewDense(dst.Rows, dst.Cols, dst.Real), in.Gonum()) },
		func() (operand, result []float64, _ error) { return in.columnNorms(), dst.columnNorms(), nil })
}

// productNorms returns those of the columns of x and of y = A·x.
type productNorms func() (x, y []float64, err error)

// refinedProduct multiplies an operand of so many rows, again after each finer build, and warns if the last has few digits.
func (a *Matrix) refinedProduct(ctx context.Context, rows int, multiply func() error, norms productNorms) error {
	var relative float64
	err := Refine(ctx, []*Matrix{a}, func() (_ float64, err error) {
		if err = multiply(); err == nil {
			relative, err = a.productError(ctx, rows, norms)
		}
		return relative, err
	})
	if err != nil {
		return a.explain(err)
	}
	a.warn(relative, "the product is far smaller than ‖A‖·‖x‖")
	return nil
}

// productError estimates the relative error that a's own leaves in the worst column of y = A·x.
// It is 0 unless the product has magnified a's far beyond the √n that a random x would.
func (a *Matrix) productError(ctx context.Context, rows int, norms productNorms) (relative float64, err error) {
	absolute, err := a.absoluteError(ctx)
	if absolute == 0 || err != nil {
		return 0, err
	}
	x, y, err := norms()
	for j := 0; err == nil && j < len(x); j++ {
		if x[j] > 0 {
			relative = max(relative, min(absolute*x[j]/y[j], 1))
		}
	}
	if relative <= 10*math.Sqrt(float64(rows))*a.RelativeError() {
		return 0, err
	}
	return relative, nil
}

func (a *Matrix) absoluteError(ctx context.Context) (float64, error) {
	if a.absoluteOf != a.form {
		absolute, err := a.form.AbsoluteError(ctx)
		if err != nil {
			return 0, err
		}
		a.absolute, a.absoluteOf = absolute, a.form
	}
	return a.absolute, nil
}

func (x *Array) columnNorms() []float64 {
	norms := make([]float64, x.Cols)
	for _, part := range [][]float64{x.Real, x.Imag} {
		for j := 0; j < x.Cols && len(part) > 0; j++ {
			norms[j] = math.Hypot(norms[j], norm(blas64.Vector{N: x.Rows, Inc: x.Cols, Data: part[j:]}))
		}
	}
	return norms
}

// norm sums the squares as they are where that is safe, since scaling them takes a division for each.
func norm(v blas64.Vector) float64 {
	const least, most = 1e-200, 1e200
	if squares := blas64.Dot(v, v); least < squares && squares < most {
		return math.Sqrt(squares)
	}
	return blas64.Nrm2(v)
}
