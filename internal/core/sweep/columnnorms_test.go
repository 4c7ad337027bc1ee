package sweep

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

func TestColumnsAreNormalisedAlikeOnAnyNumberOfThreads(t *testing.T) {
	const rows = tree.LeastShared + 1
	shape := coretest.Must(tree.New(tree.Spec{Parent: []int{-1}, Size: [2][]int{{rows}, {rows}}})).Whole()
	var results [][]float64
	for _, threads := range []int{1, 5} {
		r, x := &Run{Ctx: t.Context(), Pool: NewPool(threads, 0)}, coretest.GaussianRows(rows, 3, 3)
		x.Set(rows-1, 1, 1e200)
		norms := coretest.Must(r.ColumnNorms(shape, x))
		for j, norm := range norms {
			if want := floats.Norm(x.ColView(j, 1).Clone().Data, 2); !(math.Abs(norm-want) < 1e-13*want) {
				t.Errorf("%d threads: column %d has the norm %v, not %v", threads, j, want, norm)
			}
		}
		r.DivideColumns(x, norms)
		results = append(results, x.Data)
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the bits differ")
	}
}
