package core

import (
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

func TestPointsAreSplitAlikeOnAnyNumberOfThreads(t *testing.T) {
	sources := gaussianRows(2*leastShared+1, 2, 1)
	others := gaussianRows(999, 2, 2)
	// A copy of the sources is cut as targets are, which the sources themselves skip.
	for _, targets := range [][2]dense.Mat{{sources.Clone(), sources}, {others, others}} {
		want, got := must(PointTree(t.Context(), targets[0], sources, 50, 1, 0)), must(PointTree(t.Context(), targets[1], sources, 50, 3, 0))
		if got.CheckSameNodes(want) != nil || !got.Layout(Row).Equal(want.Layout(Row)) || !got.Layout(Col).Equal(want.Layout(Col)) {
			t.Errorf("%d targets: the trees differ", targets[0].Rows)
		}
		points := [2]dense.Mat{targets[1], sources}
		if !slices.Equal(got.Geometry(points, 3).Order[Col], want.Geometry(points, 1).Order[Col]) {
			t.Errorf("%d targets: the cells differ", targets[0].Rows)
		}
	}
}
