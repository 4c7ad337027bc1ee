package phylo

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// maxChildren keeps a node's spinner, which has a block for each pair of neighbours, small.
const maxChildren = 8

// Covariance returns the covariance of unit Brownian motion among the tips: entry (i, j) is the
// distance from the root to their last common ancestor. Every rank is 1. Each tip is a node with
// one row and one column, and the other nodes are empty.
//
// In b = A·x, the state going up an edge is the sum of x below it, and the state going
// down is what the rest of x adds to every b below it.
func (t *Tree) Covariance(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
	nodes, depth := t.resolve()
	tree, err := tqs.NewTree(nodes)
	if err == nil {
		tree, err = tree.WithNames(t.Tips, t.Tips)
	}
	if err != nil {
		return nil, err
	}
	one, scalar := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, nil)
	block := func(node, to, from int) mat.Matrix {
		if parent := nodes[node].Parent; parent >= 0 && (to == parent || from == parent) {
			return one
		}
		scalar.Set(0, 0, depth[node])
		return scalar
	}
	return tqs.FromSpinners(ctx, tree, func(_, _ int) int { return 1 }, block, options...)
}

// resolve returns the nodes and their depths, with large polytomies split by edges of no length.
func (t *Tree) resolve() (nodes []tqs.Node, depth []float64) {
	nodes, depth = make([]tqs.Node, len(t.clades)), slices.Clone(t.depth)
	children := make([]int, len(nodes))
	for k, c := range t.clades {
		if nodes[k] = (tqs.Node{Name: c.label, Parent: c.parent}); c.isTip {
			nodes[k].Rows, nodes[k].Cols = 1, 1
		}
		if c.parent >= 0 {
			children[c.parent]++
		}
	}
	if slices.Max(children) <= maxChildren {
		return nodes, depth
	}
	names, broods := make(nameSet, len(nodes)), map[int][]int{}
	for k, c := range t.clades {
		if names.add(c.label, k); c.parent >= 0 && children[c.parent] > maxChildren {
			broods[c.parent] = append(broods[c.parent], k)
		}
	}
	for hub := range t.clades {
		for brood := broods[hub]; len(brood) > maxChildren; {
			var forks []int
			for group := range slices.Chunk(brood, maxChildren) {
				for _, child := range group {
					nodes[child].Parent = len(nodes)
				}
				forks = append(forks, len(nodes))
				nodes, depth = append(nodes, tqs.Node{Name: names.invent("node", len(nodes)+1), Parent: hub}), append(depth, depth[hub])
			}
			brood = forks
		}
	}
	return nodes, depth
}
