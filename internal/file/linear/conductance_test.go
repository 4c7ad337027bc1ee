package linear

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// The weights span so many decades that another order of their sums would give other bits.
func TestRowsOneAtATimeAreThoseOfTheTriplets(t *testing.T) {
	for seed := range 24 {
		r, b, n := testkit.NewRand(seed), NewBuilder(seed%2 == 0), 1+3*seed
		for k := range n {
			if b.Node(strconv.Itoa(k), 1); seed%3 == 0 {
				b.Leak[k] = r.Float64()
			}
		}
		for range r.IntN(30 * n) {
			b.Edge(r.IntN(n), r.IntN(n), math.Pow(10, 12*r.Float64()))
		}
		k := testkit.Must(b.Finish(&text.Source{})).Conductance
		triplets := k.Triplets()
		for e := range triplets.V {
			triplets.V[e] *= -1
		}
		on := testkit.Must(tree.OfGraph(t.Context(), k, tree.Effort(seed%4), 0))
		checkRows(t, on, k.Negated(), triplets)
		checkRows(t, on, k.Laplacian(), k.Laplacian())
		checkRows(t, on, k.Adjacency(), k.Adjacency())
		if len(triplets.V) != k.Len() {
			t.Errorf("seed %d: %d of %d entries", seed, len(triplets.V), k.Len())
		}
	}
}

func checkRows(t *testing.T, on *tree.Tree, a tree.Fixed, entries tree.Sparse) {
	t.Helper()
	n, _ := a.Dims()
	want, row := testkit.Must(on.SparseRows(entries)), 0
	for got := range on.FixedRows(a).Within(on.Whole()) {
		if !slices.Equal(got, want.Row(row)) {
			t.Fatalf("%T of %d nodes: row %d is %v, want %v", a, n, row, got, want.Row(row))
		}
		row++
	}
	if row != n {
		t.Errorf("%T has %d of %d rows", a, row, n)
	}
}

func TestCountsThatWouldOverflowAreRefused(t *testing.T) {
	src := &text.Source{Name: "vast.csv"}
	filetest.WantRefusal(t, "", CheckCounts(src, math.MaxInt32, 0), "2³¹ nodes or edges")
	filetest.WantRefusal(t, "", CheckCounts(src, 2, math.MaxInt32), "2³¹ nodes or edges")
	if err := CheckCounts(src, math.MaxInt32-1, math.MaxInt32-1); err != nil {
		t.Error(err)
	}
}
