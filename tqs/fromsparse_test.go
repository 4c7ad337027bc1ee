package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestSparseIsExactOnAnyTree(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, r testkit.Rand) {
		tree := must(tqs.NewTree(r.Nodes(1+r.IntN(20), 3, false)))
		rows, cols := tree.Dims()
		entries, want := &tqs.Triplets{Rows: rows, Cols: cols}, mat.NewDense(rows, cols, nil)
		for range r.IntN(3 * rows) {
			i, j, v := r.IntN(rows), r.IntN(cols), r.NormFloat64()
			entries.Add(i, j, v)
			want.Set(i, j, want.At(i, j)+v)
		}
		for _, on := range []*tqs.Tree{tree, nil} {
			if a := must(tqs.FromSparse(t.Context(), entries, on)); !mat.Equal(must(a.Dense(t.Context())), want) || a.RelativeError() != 0 {
				t.Errorf("the matrix came back changed")
			}
		}
	})
}

func TestForestHasRankOneOnItsEdgesAndZeroBetweenComponents(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(60, 1, false)
		m := testkit.Identity(len(nodes))
		for k, node := range nodes {
			if node.Parent >= 0 && r.IntN(4) > 0 {
				m.Set(k, node.Parent, 2)
				m.Set(node.Parent, k, float64(r.IntN(2)))
			}
		}
		for edge := range must(tqs.FromSparse(t.Context(), testkit.Triplets(m), nil)).Ranks() {
			if want := int(min(m.At(edge.To, edge.From), 1)); edge.Rank != want {
				t.Errorf("edge %v, want rank %d", edge, want)
			}
		}
	})
}

func TestBandKeepsItsWidth(t *testing.T) {
	band := mat.NewBandDense(500, 500, 3, 2, testkit.NewRand(0).Gaussian(500, 6).RawMatrix().Data)
	if a := must(tqs.FromSparse(t.Context(), band, nil)); a.MaxRank() != 3 {
		t.Errorf("largest rank %d, want 3", a.MaxRank())
	}
}

func TestDiagonalMakesNoHub(t *testing.T) {
	const n = 50000
	tree, children := must(tqs.GraphTree(&tqs.Triplets{Rows: n, Cols: n})), map[int]int{}
	for k := range n {
		if children[tree.Node(k).Parent]++; children[tree.Node(k).Parent] > 2 {
			t.Fatalf("node %d has more than two children", tree.Node(k).Parent)
		}
	}
}

func TestSparseIsCompressedOnlyToMeetMaxRank(t *testing.T) {
	ones := mat.NewDense(12, 12, nil)
	ones.Apply(func(int, int, float64) float64 { return 1 }, ones)
	a := must(tqs.FromSparse(t.Context(), testkit.Triplets(ones), must(tqs.SSS(12, 12, 1)), tqs.MaxRank(2)))
	wantClose(t, "Dense", must(a.Dense(t.Context())), ones, 1e-14)
	if a.MaxRank() != 1 {
		t.Errorf("largest rank %d, want 1", a.MaxRank())
	}
}

func TestBadSparseInput(t *testing.T) {
	for mention, entries := range map[string]*tqs.Triplets{
		"entry (2, 0) lies outside": {2, 2, []int{2}, []int{0}, []float64{1}},
		"-Inf at row 1, column 0":   {2, 2, []int{1}, []int{0}, []float64{math.Inf(-1)}},
		"sum of the repeated":       {2, 2, []int{1, 1}, []int{0, 0}, []float64{1e308, 1e308}},
		"one of each":               {2, 2, []int{1}, nil, []float64{1}},
		"cannot be -1×2":            {Rows: -1, Cols: 2},
		"nil":                       nil,
	} {
		_, err := tqs.FromSparse(t.Context(), entries, nil)
		wantInputError(t, err, mention)
	}
}
