package elementwise

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func uniform(rng *rand.Rand, n int, size float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = size * (2*rng.Float64() - 1)
	}
	return x
}

func TestGridDotIsNearTheExactSumAndAlikeInAnyParts(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, rng *rand.Rand) {
		for _, n := range append(lengths(), GridTerms) {
			size := math.Pow(10, float64(rng.IntN(200)-100))
			x, y, cut := uniform(rng, n, size), uniform(rng, n, 1), rng.IntN(n+1)
			g := GridFor(k.Largest(x) * k.Largest(y))
			steps := k.GridDot(g, x, y)
			if parts := k.GridDot(g, x[:cut], y) + (Kernels{}).GridDot(g, x[cut:], y[cut:]); parts != steps {
				t.Errorf("%d terms: %d steps, but %d in two parts", n, steps, parts)
			}
			product := func(a, b float64) *big.Rat {
				return new(big.Rat).Mul(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))
			}
			miss := new(big.Rat).Mul(big.NewRat(-steps, 1), product(g.Step(), 1))
			for i := range x {
				miss.Add(miss, product(x[i], y[i]))
			}
			if off, _ := miss.Float64(); math.Abs(off) > 2*math.Sqrt(float64(n))*0x1p-51*size {
				t.Errorf("%d terms of size %g: off by %g", n, size, off)
			}
		}
		full := slices.Repeat([]float64{math.Nextafter(1, 0)}, GridTerms)
		if g := GridFor(full[0]); float64(k.GridDot(g, full, full))*g.Step() < GridTerms-1e-9 {
			t.Error("the largest sum overflows")
		}
	})
}

func TestInPlaceKernelsMatchApply(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, rng *rand.Rand) {
		for _, n := range lengths() {
			x, y := uniform(rng, n, 1), uniform(rng, n, 1)
			got := slices.Clone(y)
			k.AddMultiple(got, 0.3, x)
			k.MulBy(got, x)
			for i := range got {
				if want := k.one(MulAdd, x[i], 0.3, y[i]) * x[i]; got[i] != want {
					t.Fatalf("entry %d of %d is %v, want %v", i, n, got[i], want)
				}
			}
		}
	})
}
