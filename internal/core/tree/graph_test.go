package tree

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomEntries has weights of either sign that span so many powers of two, some zeros, and any diagonal.
func randomEntries(seed uint64, span int) *Coordinates {
	r := rand.New(rand.NewPCG(seed, 0))
	a := &Coordinates{Rows: 1 + r.IntN(40), Cols: 1 + r.IntN(40)}
	for range r.IntN(120) {
		i, j, v := r.IntN(a.Rows), r.IntN(a.Cols), math.Ldexp(float64(r.IntN(3)-1), r.IntN(span))
		if i == j {
			v = r.NormFloat64()
		}
		a.I, a.J, a.V = append(a.I, i), append(a.J, j), append(a.V, v)
	}
	return a
}

func TestEachEndOfAnEdgeHasTheHeftOfItsLargestEntry(t *testing.T) {
	for seed := range uint64(50) {
		a, largest := randomEntries(seed, 20), map[[2]int]float64{}
		a.DoNonZero(func(i, j int, v float64) {
			largest[[2]int{i, j}] = max(largest[[2]int{i, j}], math.Abs(v))
		})
		g := newGraph(a)
		var want []uint16
		for v := range g.len() {
			for _, u := range g.neighbours(v) {
				want = append(want, heftOf(max(largest[[2]int{v, int(u)}], largest[[2]int{int(u), v}])))
			}
		}
		if got := g.hefts(a); !slices.Equal(got, want) {
			t.Fatalf("seed %d: the hefts are %v, want %v", seed, got, want)
		}
	}
}

func TestBreadthFirstIsHeaviestFirstAmongEqualEdges(t *testing.T) {
	for seed := range uint64(50) {
		a := randomEntries(seed, 1)
		g := newGraph(a)
		if got, want := g.spanningForest(g.breadthFirst), g.spanningForest(g.heaviestFirst(g.hefts(a))); !isEven(a) || !slices.Equal(got, want) {
			t.Fatalf("seed %d: even is %v, and the parents are %v, want %v", seed, isEven(a), got, want)
		}
	}
	if isEven(&Coordinates{2, 2, []int{0, 1}, []int{1, 0}, []float64{1, 2}}) {
		t.Error("1 and 2 have one heft")
	}
}
