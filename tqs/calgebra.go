package tqs

import (
	"context"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Compress returns A with the least ranks that the tolerance allows.
func (a *CMatrix) Compress(ctx context.Context, options ...Option) (*CMatrix, error) {
	return asComplex(a.form.Compress(ctx, options...))
}

// Scale returns by·A, with the same ranks and [CMatrix.RelativeError].
func (a *CMatrix) Scale(ctx context.Context, by complex128) (*CMatrix, error) {
	if imag(by) == 0 {
		return asComplex(a.form.Scale(ctx, real(by)))
	}
	return asComplex(a.form.derive(ctx, job.Request{Op: job.ScaleComplex, Scalars: [2]float64{real(by), imag(by)}}, a.form.location.tree, nil))
}

// withScaled calls use with a real form and a real factor whose product is alpha·A.
func (a *CMatrix) withScaled(ctx context.Context, alpha complex128, use func(form *Matrix, factor float64) (*Matrix, error)) (*Matrix, error) {
	if a == nil {
		return nil, fault.Inputf("the second matrix is nil")
	}
	if imag(alpha) == 0 {
		return use(a.form, real(alpha))
	}
	scaled, err := a.Scale(ctx, alpha)
	if err != nil {
		return nil, err
	}
	defer scaled.form.discard()
	return use(scaled.form, 1)
}

// Add returns alpha·A + beta·B, compressed.
func (a *CMatrix) Add(ctx context.Context, alpha, beta complex128, b *CMatrix, options ...Option) (*CMatrix, error) {
	return asComplex(a.withScaled(ctx, alpha, func(a *Matrix, alpha float64) (*Matrix, error) {
		return b.withScaled(ctx, beta, func(b *Matrix, beta float64) (*Matrix, error) { return a.Add(ctx, alpha, beta, b, options...) })
	}))
}

// Product returns A·B, compressed.
func (a *CMatrix) Product(ctx context.Context, b *CMatrix, options ...Option) (*CMatrix, error) {
	return asComplex(b.withScaled(ctx, 1, func(b *Matrix, _ float64) (*Matrix, error) { return a.form.Product(ctx, b, options...) }))
}

// Exp returns the matrix exponential e^(t·A).
func (a *CMatrix) Exp(ctx context.Context, t complex128, options ...Option) (*CMatrix, error) {
	return asComplex(a.withScaled(ctx, t, func(a *Matrix, t float64) (*Matrix, error) { return a.Exp(ctx, t, options...) }))
}

// ConjTranspose returns Aᴴ, exactly.
func (a *CMatrix) ConjTranspose(ctx context.Context) (*CMatrix, error) {
	return asComplex(a.form.Transpose(ctx))
}

// Transpose returns Aᵀ, exactly and with no conjugation.
func (a *CMatrix) Transpose(ctx context.Context) (*CMatrix, error) {
	h, err := a.form.Transpose(ctx)
	if err != nil {
		return nil, err
	}
	defer h.discard()
	return asComplex(h.derive(ctx, job.Request{Op: job.Conjugate}, h.location.tree, nil))
}

// Inverse returns A⁻¹.
func (a *CMatrix) Inverse(ctx context.Context) (*CMatrix, error) {
	return asComplex(a.form.Inverse(ctx))
}

// Shift returns A + by·I, exactly.
func (a *CMatrix) Shift(ctx context.Context, by complex128) (*CMatrix, error) {
	return a.ShiftDiag(ctx, slices.Repeat([]complex128{by}, min(a.Dims())))
}

// ShiftDiag is [CMatrix.Shift] with a number for each diagonal entry.
func (a *CMatrix) ShiftDiag(ctx context.Context, by []complex128) (*CMatrix, error) {
	entries := new(CTriplets)
	entries.Rows, entries.Cols = a.Dims()
	for i, z := range by {
		entries.Add(i, i, z)
	}
	return asComplex(a.form.shift(ctx, len(by), realForm{entries}))
}

// Diag returns the diagonal.
func (a *CMatrix) Diag(ctx context.Context) ([]complex128, error) {
	entries, firstColumns := make([]complex128, min(a.Dims())), new(Triplets)
	firstColumns.Rows, firstColumns.Cols = a.form.Dims()
	for i := range 2 * len(entries) {
		firstColumns.Add(i, i-i%2, 1)
	}
	parts, err := a.form.sample(ctx, firstColumns)
	if err != nil {
		return nil, err
	}
	for i := range entries {
		entries[i] = complex(parts[2*i], parts[2*i+1])
	}
	return entries, nil
}

// Trace returns the sum of the diagonal.
func (a *CMatrix) Trace(ctx context.Context) (complex128, error) {
	entries, err := a.Diag(ctx)
	if err != nil {
		return 0, err
	}
	var sums [2]float64
	parts := make([]float64, len(entries))
	for part := range sums {
		for i, z := range entries {
			parts[i] = [...]float64{real(z), imag(z)}[part]
		}
		if sums[part], err = trace(parts); err != nil {
			return 0, err
		}
	}
	return complex(sums[0], sums[1]), nil
}

// FrobeniusNorm returns the root of the sum of the entries' squared moduli.
func (a *CMatrix) FrobeniusNorm(ctx context.Context) (float64, error) {
	twice, err := a.form.FrobeniusNorm(ctx)
	return twice / math.Sqrt2, err
}

// Norm2 estimates the largest singular value.
func (a *CMatrix) Norm2(ctx context.Context) (float64, error) { return a.form.Norm2(ctx) }

// AbsoluteError is [Matrix.AbsoluteError] for a complex matrix.
func (a *CMatrix) AbsoluteError(ctx context.Context) (float64, error) {
	return a.form.AbsoluteError(ctx)
}
