package build

import (
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

func TestPointsAreSplitAlikeOnAnyNumberOfThreads(t *testing.T) {
	sources := coretest.GaussianRows(2*tree.LeastShared+1, 2, 1)
	others := coretest.GaussianRows(999, 2, 2)
	// A copy of the sources is cut as targets are, which the sources themselves skip.
	for _, targets := range [][2]dense.Mat{{sources.Clone(), sources}, {others, others}} {
		want, got := coretest.Must(tree.OfPoints(t.Context(), targets[0], sources, 50, 1, 0)), coretest.Must(tree.OfPoints(t.Context(), targets[1], sources, 50, 3, 0))
		if got.CheckSameNodes(want) != nil || !got.Layout(tree.Row).Equal(want.Layout(tree.Row)) || !got.Layout(tree.Col).Equal(want.Layout(tree.Col)) {
			t.Errorf("%d targets: the trees differ", targets[0].Rows)
		}
		points := [2]dense.Mat{targets[1], sources}
		if !slices.Equal(NewGeometry(got, points, 3).Order[tree.Col], NewGeometry(want, points, 1).Order[tree.Col]) {
			t.Errorf("%d targets: the cells differ", targets[0].Rows)
		}
	}
}
