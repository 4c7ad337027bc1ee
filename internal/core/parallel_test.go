package core

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestColumnsAreNormalisedAlikeOnAnyNumberOfThreads(t *testing.T) {
	const rows = leastShared + 1
	shape := must(NewTree(TreeSpec{Parent: []int{-1}, Size: [2][]int{{rows}, {rows}}})).Whole()
	var results [][]float64
	for _, threads := range []int{1, 5} {
		r, x := &Run{Ctx: t.Context(), Pool: NewPool(threads, 0)}, gaussianRows(rows, 3, 3)
		x.Set(rows-1, 1, 1e200)
		norms := must(r.columnNorms(shape, x))
		for j, norm := range norms {
			if want := floats.Norm(x.ColView(j, 1).Clone().Data, 2); !(math.Abs(norm-want) < 1e-13*want) {
				t.Errorf("%d threads: column %d has the norm %v, not %v", threads, j, want, norm)
			}
		}
		r.divideColumns(x, norms)
		results = append(results, x.Data)
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the bits differ")
	}
}
