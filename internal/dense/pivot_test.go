package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPivotedLQIsTheLQOfGreedilyOrderedRows(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, rows := range kernelSizes {
			for _, cols := range kernelSizes {
				for _, scale := range []float64{1, 0x1p-900, 0x1p+900} {
					a, cutoff := withSpectrum(rng, rows, cols, spectra["thirds"]), 1e-7
					scaled, order, again := a.Clone(), make([]int, rows), make([]int, rows)
					scaled.Scale(scale)
					padded := guard(rng, scaled)
					rank, dropped := w.PivotedLQ(scaled, cutoff*scale, order)
					spoilBuffers(w)
					if w.PivotedLQ(padded.Mat, cutoff*scale, again); !padded.holds(scaled) || !slices.Equal(order, again) {
						t.Fatalf("%d×%d: the strides matter", rows, cols)
					}
					want := tabulated(rows, cols, func(i, j int) float64 { return a.At(order[i], j) })
					for k := range rank + 1 {
						most := 0.0
						for i := k; i < rows; i++ {
							most = max(most, w.Norm(want.Row(i)[k:]))
						}
						got := dropped
						if k < rank {
							got = math.Abs(scaled.At(k, k))
						}
						if !(math.Abs(got/scale-most) <= 1e-14) || (most <= cutoff) != (k == rank) {
							t.Fatalf("%d×%d, step %d of %d: %g is left, want %g", rows, cols, k, rank, got/scale, most)
						}
						if k < rank {
							v, tau := factored(w, want.View(k, k, 1, cols-k))
							w.ApplyQRight(Trans, v, tau, want.View(k, k, rows-k, cols-k))
							got := scaled.View(k, k, rows-k, 1).Clone()
							got.Scale(math.Copysign(1, got.At(0, 0)) * math.Copysign(1, want.At(k, k)) / scale)
							if gap := largestGap(got, want.View(k, k, rows-k, 1)); !(gap <= 1e-14) {
								t.Fatalf("%d×%d: column %d of L is off by %g", rows, cols, k, gap)
							}
						}
					}
				}
			}
		}
	})
}
