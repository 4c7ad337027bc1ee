package partition_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func treeOf(n int, parent func(k int) int) *tqs.Tree {
	nodes := []tqs.Node{{Parent: -1, Rows: 1, Cols: 1}}
	for k := 1; k < n; k++ {
		nodes = append(nodes, tqs.Node{Parent: parent(k), Rows: 1, Cols: 1})
	}
	return testkit.Must(tqs.NewTree(nodes))
}

func unitCost(int) float64 { return 1 }

// checkPlan requires connected pieces that hold each node once, and returns each worker's cost.
func checkPlan(t *testing.T, given *tqs.Tree, plan partition.Plan, workers int) []float64 {
	t.Helper()
	all := (*tree.Tree)(given)
	parent := func(k int) int {
		if p := all.Whole().Parent(all.Position(k)); p >= 0 {
			return all.Node(p)
		}
		return -1
	}
	pieceOf, loads := slices.Repeat([]int{-1}, all.Len()), make([]float64, workers)
	for i, piece := range plan.Pieces {
		loads[piece.Worker] += piece.Cost
		for _, k := range piece.Nodes {
			if pieceOf[k] >= 0 {
				t.Fatalf("node %d is in two pieces", k)
			}
			pieceOf[k] = i
		}
	}
	crossing := 0
	for k, piece := range pieceOf {
		if p := parent(k); p >= 0 && pieceOf[p] != piece {
			crossing++
		}
	}
	// Cutting c edges of a tree leaves c + 1 components, so the pieces are connected if there are as many.
	if slices.Contains(pieceOf, -1) || crossing != len(plan.Pieces)-1 || crossing != len(plan.Cuts) {
		t.Fatalf("%d pieces and %d cuts, but %d edges cross", len(plan.Pieces), len(plan.Cuts), crossing)
	}
	for _, cut := range plan.Cuts {
		a, b := cut.Nodes[0], cut.Nodes[1]
		if cut.Pieces != [2]int{pieceOf[a], pieceOf[b]} || parent(a) != b ||
			plan.Pieces[pieceOf[a]].Worker == plan.Pieces[pieceOf[b]].Worker {
			t.Fatalf("cut %v is not an edge between two workers", cut)
		}
	}
	return loads
}

func TestEvenCostsAndFewCuts(t *testing.T) {
	const n = 4095
	for name, c := range map[string]struct {
		given         *tqs.Tree
		cutsPerWorker int
	}{
		"balanced":    {treeOf(n, func(k int) int { return (k - 1) / 2 }), 4},
		"path":        {treeOf(n, func(k int) int { return k - 1 }), 1},
		"caterpillar": {treeOf(n, func(k int) int { return (k - 1) / 4 * 4 }), 2},
		"star":        {treeOf(n, func(int) int { return 0 }), 8},
	} {
		for _, workers := range []int{1, 2, 3, 4, 7, 16, 64} {
			plan := testkit.Must(partition.Split(c.given, workers, unitCost))
			loads := checkPlan(t, c.given, plan, workers)
			if share := float64((*tree.Tree)(c.given).Len()) / float64(workers); slices.Max(loads) > 1.1*share || slices.Min(loads) < 0.9*share {
				t.Errorf("%s on %d workers: loads %v", name, workers, loads)
			}
			if len(plan.Cuts) > c.cutsPerWorker*workers {
				t.Errorf("%s on %d workers: %d cuts", name, workers, len(plan.Cuts))
			}
		}
	}
}

func TestAHeavyNodeGetsAWorkerToItself(t *testing.T) {
	path := treeOf(301, func(k int) int { return k - 1 })
	loads := checkPlan(t, path, testkit.Must(partition.Split(path, 4, func(k int) float64 { return map[bool]float64{true: 1e6, false: 1}[k == 150] })), 4)
	if rest := loads[:3]; slices.Max(rest) > 1.1*slices.Min(rest) {
		t.Errorf("loads %v, want the other nodes shared evenly by three", loads)
	}
}

func TestRandomTreesAndMoreWorkersThanNodes(t *testing.T) {
	for seed := range 200 {
		r := testkit.NewRand(seed)
		given, workers := testkit.Must(tqs.NewTree(r.Nodes(1+r.IntN(30), 9, false))), 1+r.IntN(40)
		loads := checkPlan(t, given, testkit.Must(partition.Split(given, workers, nil)), workers)
		if busy := testkit.CountAbove(loads, 0); busy != min(workers, (*tree.Tree)(given).Len()) {
			t.Errorf("seed %d: %d of %d workers have some of %d nodes", seed, busy, workers, given.Len())
		}
	}
}

func TestBadArguments(t *testing.T) {
	given := treeOf(3, func(int) int { return 0 })
	_, noWorkers := partition.Split(given, 0, nil)
	_, noCost := partition.Split(given, 2, func(int) float64 { return 0 })
	if !errors.Is(noWorkers, tqs.ErrInput) || !errors.Is(noCost, tqs.ErrInput) {
		t.Errorf("got %v and %v, want input errors", noWorkers, noCost)
	}
}
