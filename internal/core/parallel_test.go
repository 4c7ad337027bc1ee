package core

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

func gaussianRows(rows, cols int, seed uint64) dense.Mat {
	x, random := dense.New(rows, cols), rand.New(rand.NewPCG(seed, 0))
	for i := range x.Data {
		x.Data[i] = random.NormFloat64()
	}
	return x
}

func TestPointsAreSplitAlikeOnAnyNumberOfThreads(t *testing.T) {
	sources := gaussianRows(2*leastShared+1, 2, 1)
	others := gaussianRows(999, 2, 2)
	// A copy of the sources is cut as targets are, which the sources themselves skip.
	for _, targets := range [][2]dense.Mat{{sources.Clone(), sources}, {others, others}} {
		want, got := must(PointTree(t.Context(), targets[0], sources, 50, 1, 0)), must(PointTree(t.Context(), targets[1], sources, 50, 3, 0))
		if !slices.Equal(got.parent, want.parent) || !got.Layout(Row).Equal(want.Layout(Row)) || !got.Layout(Col).Equal(want.Layout(Col)) {
			t.Errorf("%d targets: the trees differ", targets[0].Rows)
		}
		points := [2]dense.Mat{targets[1], sources}
		if !slices.Equal(got.Geometry(points, 3).Order[Col], want.Geometry(points, 1).Order[Col]) {
			t.Errorf("%d targets: the cells differ", targets[0].Rows)
		}
	}
}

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
