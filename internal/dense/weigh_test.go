package dense

import (
	"math/rand/v2"
	"testing"
)

func TestFoldAndScalingAgainstTheirFormulas(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, rows := range kernelSizes {
			for _, cols := range append([]int{500}, kernelSizes...) {
				a, signs := uniformMat(rng, rows, cols), make([]float64, cols)
				for j := range signs {
					signs[j] = float64(2*rng.IntN(2) - 1)
				}
				for _, width := range []int{1, 13, 96} {
					want, shift := uniformMat(rng, rows, width), rng.IntN(300)
					dst := guard(rng, want)
					w.Fold(dst.Mat, guard(rng, a).Mat, signs, shift)
					for i := range rows {
						for j, v := range a.Row(i) {
							want.Row(i)[(shift+j)%width] += signs[j] * v
						}
					}
					if !dst.holds(want) {
						t.Errorf("Fold is wrong on %d×%d into %d", rows, cols, width)
					}
				}
				byRow, byColumn, got := uniformMat(rng, 1, rows).Data, uniformMat(rng, 1, cols).Data, guard(rng, a)
				w.ScaleRowsAndColumns(got.Mat, byRow, byColumn)
				if !got.holds(tabulated(rows, cols, func(i, j int) float64 { return a.At(i, j) * (byRow[i] * byColumn[j]) })) {
					t.Errorf("ScaleRowsAndColumns is wrong on %d×%d", rows, cols)
				}
			}
		}
	})
}
