package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestNormMatchesGonumAtEveryScale(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for n := range 80 {
			for _, scale := range []float64{0, 1e-300, 1e-160, 1e-135, 1, 1e135, 1e155, 1e300} {
				x := uniformMat(rng, 1, n)
				x.Scale(scale)
				got, want := w.Norm(x.Row(0)), floats.Norm(x.Row(0), 2)
				if !(math.Abs(got-want) <= 16*roundoff*want) || got != w.Norm(guard(rng, x).Row(0)) {
					t.Fatalf("%d entries of size %g: got %g, want %g", n, scale, got, want)
				}
			}
		}
	})
}

func TestNormOfOneSpecialEntry(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, _ *rand.Rand) {
		for _, n := range []int{1, 3, 41} {
			for _, v := range []float64{math.NaN(), math.Inf(-1), -math.MaxFloat64, math.SmallestNonzeroFloat64} {
				x := make([]float64, n)
				x[n-1] = v
				if got := w.Norm(x); got != math.Abs(v) && (!math.IsNaN(got) || !math.IsNaN(v)) {
					t.Fatalf("%d entries ending in %g: got %g", n, v, got)
				}
			}
		}
	})
}
