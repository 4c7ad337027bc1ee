package testkit

import (
	"context"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// DenseOperator is a matrix as a [tqs.Operator].
type DenseOperator struct{ mat.Matrix }

// Mul returns A·X.
func (a DenseOperator) Mul(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	return Product(a.Matrix, x), nil
}

// MulTrans returns Aᵀ·X.
func (a DenseOperator) MulTrans(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	return Product(a.T(), x), nil
}

// Counted counts the columns that an operator and its transpose are applied to.
type Counted struct {
	tqs.Operator
	Products int
}

// Mul returns A·X.
func (c *Counted) Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return c.Operator.Mul(ctx, c.count(x))
}

// MulTrans returns Aᵀ·X.
func (c *Counted) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return c.Operator.MulTrans(ctx, c.count(x))
}

func (c *Counted) count(x mat.Matrix) mat.Matrix {
	_, cols := x.Dims()
	c.Products += cols
	return x
}

// Toeplitz multiplies by a square Toeplitz matrix through FFTs, as the corner of a circulant one of twice the size.
type Toeplitz struct {
	fft      *fourier.FFT
	spectrum []complex128
}

// CauchyToeplitz returns the n×n matrix 1/(i − j − ½).
func CauchyToeplitz(n int) *Toeplitz {
	column := make([]float64, 2*n)
	for d := 1 - n; d < n; d++ {
		column[(d+2*n)%(2*n)] = 1 / (float64(d) - 0.5) / float64(2*n) // gonum's transforms are not normalised
	}
	fft := fourier.NewFFT(2 * n)
	return &Toeplitz{fft, fft.Coefficients(nil, column)}
}

// Dims returns the size.
func (a *Toeplitz) Dims() (rows, cols int) { return a.fft.Len() / 2, a.fft.Len() / 2 }

// Mul returns A·X.
func (a *Toeplitz) Mul(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	return a.convolve(x, func(c complex128) complex128 { return c }), nil
}

// MulTrans returns Aᵀ·X.
func (a *Toeplitz) MulTrans(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	return a.convolve(x, cmplx.Conj), nil
}

func (a *Toeplitz) convolve(x mat.Matrix, turn func(complex128) complex128) *mat.Dense {
	n, cols := x.Dims()
	y, padded, modes := mat.NewDense(n, cols, nil), make([]float64, 2*n), make([]complex128, n+1)
	for j := range cols {
		mat.Col(padded[:n], j, x)
		clear(padded[n:])
		for i := range a.fft.Coefficients(modes, padded) {
			modes[i] *= turn(a.spectrum[i])
		}
		y.SetCol(j, a.fft.Sequence(padded, modes)[:n])
	}
	return y
}

// OperatorError returns ‖A − T‖₂/‖T‖₂ by the power method, and 0 when the two are equal.
func OperatorError(ctx context.Context, a, want tqs.Operator) float64 {
	// With these many steps the estimates are within a few per cent.
	const steps = 15
	norm := func(mul, mulTrans func(x *mat.Dense) *mat.Dense) (size float64) {
		_, cols := want.Dims()
		x := NewRand(0).Gaussian(cols, 1)
		for range steps {
			for _, step := range []func(*mat.Dense) *mat.Dense{mul, mulTrans} {
				if size = mat.Norm(x, 2); size == 0 {
					return 0
				}
				x.Scale(1/size, x)
				x = step(x)
			}
		}
		return mat.Norm(x, 2)
	}
	mul := func(x *mat.Dense) *mat.Dense { return Must(want.Mul(ctx, x)) }
	mulTrans := func(x *mat.Dense) *mat.Dense { return Must(want.MulTrans(ctx, x)) }
	distance := norm(
		func(x *mat.Dense) *mat.Dense { return Difference(Must(a.Mul(ctx, x)), mul(x)) },
		func(x *mat.Dense) *mat.Dense { return Difference(Must(a.MulTrans(ctx, x)), mulTrans(x)) },
	)
	if distance == 0 {
		return 0
	}
	return distance / norm(mul, mulTrans)
}
