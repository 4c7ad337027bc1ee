package frontal

import (
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/coretest"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Two leaves of one row each meet all 10 rows of the root. Their factors are small beside their Schur complements.
func TestExpectedCountsFrontsAndWaitingComplements(t *testing.T) {
	shape := coretest.Must(tree.NewShape(tree.Outline{Parent: []int{2, 2, -1}, Rows: []int{1, 1, 10}, Cols: []int{1, 1, 10}}))
	rows := &tree.SparseRows{Shape: shape, RowAt: []int{0}}
	for i := range 12 {
		for j := range 12 {
			if i+j != 1 {
				rows.Entries = append(rows.Entries, tree.Entry{Col: j, Value: float64(1 + i)})
			}
		}
		rows.RowAt = append(rows.RowAt, len(rows.Entries))
	}
	a := coretest.Must(form.FromRows(&sweep.Run{Ctx: t.Context(), Pool: sweep.NewPool(1, 0)}, rows))
	// At the root: each leaf's 21 factors and 100 waiting entries, and its own front and factors.
	if got, want := Expected(a), 2*(21+100)+100+100.0; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
