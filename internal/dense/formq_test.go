package dense

import (
	"math/rand/v2"
	"testing"
)

func TestFormQRestoresTheFactoredMatrix(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range [][2]int{{1, 1}, {2, 3}, {5, 12}, {23, 23}, {30, 129}} {
			rows, cols := s[0], s[1]
			a, whole, some := uniformMat(rng, rows, cols), New(cols, cols), guard(rng, uniformMat(rng, rows/2, cols))
			v, tau := factored(w, a)
			w.FormQ(v, tau, whole)
			w.FormQ(v, tau, some.Mat)
			l := tabulated(rows, cols, func(i, j int) float64 { return v.At(i, j) * float64(min(max(i-j+1, 0), 1)) })
			w.Gemm(NoTrans, NoTrans, 1, l, whole, -1, a)
			gap := max(largestGap(a, New(rows, cols)), largestGap(some.Mat, whole))
			if !(gap <= 4*roundoff*float64(cols)) || !some.holds(some.Clone()) {
				t.Errorf("%d×%d: off by %g, or written out of bounds", rows, cols, gap)
			}
		}
	})
}
