// Package partition cuts a tree into connected pieces and shares them out among workers.
//
// Each worker gets a run of nodes in sweep order, and the connected parts of its run are its
// pieces. So costs come out even on any tree, a cut edge always joins two different workers,
// and a worker's spinners are one stretch of a .tqs file. A balanced tree gives a worker
// a few pieces, and so does a star, whose hub is split; a path gives it one or two.
package partition

import (
	"math"
	"slices"
	"sort"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Piece is a connected part of a tree.
type Piece struct {
	// Worker holds the piece, and counts from 0.
	Worker int
	// Nodes are the tree's node numbers. Those from its Len on are the empty nodes that split its hubs.
	Nodes []int
	// Cost is the sum of the nodes' costs.
	Cost float64
}

// Cut is an edge between two pieces.
type Cut struct {
	// Nodes are the edge's ends and Pieces their places in the plan. The second
	// of each is the one nearer the tree's centre, where sweeps turn round.
	Nodes, Pieces [2]int
}

// Plan is a tree, cut up.
type Plan struct {
	Pieces []Piece
	Cuts   []Cut
}

// slack is the part of its share by which a worker's run may move to cut fewer edges.
const slack = 0.03

// Split cuts a tree for some workers; those beyond the number of nodes get nothing.
// cost gives a node's work, which must be positive. If it is nil, the work is the size that
// the node's spinner would have with ranks like the tree's block sizes; otherwise a node that splits a hub costs 1.
func Split(t *tqs.Tree, workers int, cost func(node int) float64) (Plan, error) {
	if t == nil || workers < 1 {
		return Plan{}, fault.Inputf("a partition needs a tree and at least one worker, not %d", workers)
	}
	swept := (*tree.Tree)(t)
	nominal := cost == nil
	if nominal {
		cost = nominalCost(swept)
	}
	costs, total := make([]float64, swept.Len()), 0.0
	for k := range costs {
		if costs[k] = 1; swept.Node(k) < swept.Users() || nominal {
			costs[k] = cost(swept.Node(k))
		}
		if total += costs[k]; !(costs[k] > 0) || math.IsInf(total, 0) {
			return Plan{}, fault.Inputf("node %q has cost %v; costs must be positive and have a finite sum", swept.Name(swept.Node(k)), costs[k])
		}
	}
	workers = min(workers, swept.Len())
	return pieces(swept, costs, boundaries(swept.Whole(), capped(costs, workers), workers)), nil
}

func nominalCost(t *tree.Tree) func(node int) float64 {
	s := t.Whole()
	size, owners := 0, 0
	for k := range s.Len() {
		if n := max(s.Size(tree.Row, k), s.Size(tree.Col, k)); n > 0 {
			size, owners = size+n, owners+1
		}
	}
	rank := max(1, 0.75*float64(size)/float64(max(owners, 1)))
	return func(node int) float64 {
		k := t.Position(node)
		degree := float64(len(s.Children(k)) + 1)
		return 1 + (float64(s.Size(tree.Row, k))+degree*rank)*(float64(s.Size(tree.Col, k))+degree*rank) - degree*rank*rank
	}
}

// capped lowers the cost of a node that outweighs a worker's share, such as one large block,
// to that share. It then gets a worker to itself, and the others still share the rest evenly.
func capped(costs []float64, workers int) []float64 {
	sorted, rest := slices.Clone(costs), 0.0
	slices.Sort(sorted)
	sums := make([]float64, len(sorted))
	for i, c := range sorted {
		rest += c
		sums[i] = rest
	}
	last := len(sorted) - 1
	for workers > 1 && sorted[last] > sums[last]/float64(workers) {
		last, workers = last-1, workers-1
	}
	for i, c := range costs {
		sorted[i] = min(c, sums[last]/float64(workers))
	}
	return sorted
}

// boundaries returns the position at which each worker's run ends.
func boundaries(s *tree.Shape, costs []float64, workers int) []int {
	n := s.Len()
	// The cost of the nodes before each position, and how many of them have a parent from it on.
	before, crossing := make([]float64, n+1), make([]int, n+1)
	for k, c := range costs {
		before[k+1], crossing[k+1] = before[k]+c, crossing[k]+1-len(s.Children(k))
	}
	ends, start, share := make([]int, 0, workers), 0, before[n]/float64(workers)
	for left := workers; left > 1; left-- {
		target := share * float64(len(ends)+1)
		miss := func(end int) float64 { return math.Abs(before[end] - target) }
		first, last := start+1, n-left+1
		best := min(max(sort.SearchFloat64s(before, target), first), last)
		if best > first && miss(best-1) < miss(best) {
			best--
		}
		for end := max(sort.SearchFloat64s(before, target-slack*share), first); end <= last && miss(end) <= slack*share; end++ {
			if crossing[end] < crossing[best] || (crossing[end] == crossing[best] && miss(end) < miss(best)) {
				best = end
			}
		}
		ends, start = append(ends, best), best
	}
	return append(ends, n)
}

// pieces finds the connected parts of each run, from the centre outwards.
func pieces(t *tree.Tree, costs []float64, ends []int) Plan {
	var plan Plan
	pieceOf, worker := make([]int, t.Len()), len(ends)-1
	for k := t.Len() - 1; k >= 0; k-- {
		if worker > 0 && k < ends[worker-1] {
			worker--
		}
		parent := t.Whole().Parent(k)
		if parent >= 0 && parent < ends[worker] {
			pieceOf[k] = pieceOf[parent]
		} else {
			pieceOf[k], plan.Pieces = len(plan.Pieces), append(plan.Pieces, Piece{Worker: worker})
			if parent >= 0 {
				plan.Cuts = append(plan.Cuts, Cut{[2]int{t.Node(k), t.Node(parent)}, [2]int{pieceOf[k], pieceOf[parent]}})
			}
		}
		piece := &plan.Pieces[pieceOf[k]]
		piece.Nodes, piece.Cost = append(piece.Nodes, t.Node(k)), piece.Cost+costs[k]
	}
	return plan
}
