package eigen

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Scales are the sizes of D⁻¹·A·D⁻¹ by which a shift is chosen.
type Scales struct {
	// Norm is estimated from below, and to a few per cent if the shift that was asked for lies beyond it.
	Norm float64
	// Typical is the geometric mean of the sizes of the rows that are not zero, or else 0. A few stiff rows hardly move it.
	Typical float64
	// Centre is about the mean of the diagonal, and lies within the spectrum.
	Centre float64
	// Asymmetry is ‖A − Aᵀ‖/‖A‖, or 0 if that is only rounding.
	Asymmetry float64
}

// Survey measures a pencil whose eigenvalues near a number are wanted. It refuses an A that is not symmetric.
func Survey(r *sweep.Run, p Pencil, near float64) (z Scales, err error) {
	_, inverse := p.weights()
	shape, a := p.A.Shape, weighted(r, p.A, inverse)
	if z.Norm, err = apply.EstimateNorm(r, shape, a, apply.QuickNorm()); err == nil && math.Abs(near) > z.Norm {
		z.Norm, err = apply.EstimateNorm(r, shape, a, apply.CarefulNorm())
	}
	if err != nil {
		return z, err
	}
	if !dense.Finite(z.Norm) {
		return z, fault.Overflow("the largest eigenvalue")
	}
	x := sweep.Probes(shape, tree.Row, 1, 0)
	y, err := a(dense.NoTrans, x)
	if err != nil {
		return z, err
	}
	if z.Asymmetry, err = p.asymmetry(r, a, x, y); err != nil {
		return z, err
	}
	exponents := make([]float64, 2) // their sum and their count
	for _, v := range y.Data {
		if _, exponent := math.Frexp(v); v != 0 {
			exponents[0], exponents[1] = exponents[0]+float64(exponent), exponents[1]+1
		}
	}
	if err := r.AllReduce(shape, exponents, sweep.Plus); err != nil || exponents[1] == 0 {
		return z, err
	}
	z.Typical = math.Ldexp(1, min(int(math.Round(exponents[0]/exponents[1])), 1023))
	above, err := r.Dot(shape, x.Data, y.Data)
	if err != nil {
		return z, err
	}
	below, err := r.Dot(shape, x.Data, x.Data)
	z.Centre = above / below
	return z, err
}

// asymmetry is given y = a·x for a random x. If the transpose gives the same, it looks no further.
func (p Pencil) asymmetry(r *sweep.Run, a apply.Operator, x, y dense.Mat) (float64, error) {
	// Each half may be off by the form's error, which is estimated from below.
	const errorsApart = 4
	// The entries of a product such as Q·Λ·Qᵀ carry many roundings.
	const roundings = 1e-13
	if p.A.Symmetric {
		return 0, nil
	}
	other, err := a(dense.Trans, x)
	if err != nil {
		return 0, err
	}
	dense.AddScaled(other, -1, y)
	gap, err := r.LargestRatio(p.A.Shape, other, y)
	if err != nil || gap <= compress.AsymmetryNoise {
		return 0, err
	}
	if gap, err = compress.Asymmetry(r, p.A); err != nil {
		return 0, err
	}
	norm, err := apply.FiniteNorm(r, p.A, apply.QuickNorm())
	switch gap = compress.Relative(gap, norm); {
	case err != nil || gap <= compress.AsymmetryNoise:
		return 0, err
	case gap > errorsApart*p.A.Error+roundings:
		return 0, fault.Inputf("the matrix is not symmetric: ‖A − Aᵀ‖ is %.2g of ‖A‖, and only a symmetric one's eigenvalues can be found; "+
			"use (A + Aᵀ)/2 if the difference is noise, or give the symmetric K and M of M⁻¹·K as the matrix and its mass", gap)
	}
	return gap, nil
}
