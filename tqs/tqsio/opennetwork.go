package tqsio

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// openNetwork builds L + leak, or the A of the dynamics. On another matrix's tree, the nodes take that one's order.
func (c *config) openNetwork(ctx context.Context, path string, n *linear.Model) (*Matrix, error) {
	entries, names, capacity := tqs.Sparse(n.Conductance), n.Names, unlessOnes(n.Capacity)
	if c.Dynamics {
		entries = n.Rates()
	}
	if place := placesIn(c.Fit, n); place != nil {
		entries, names, capacity = reordered{entries, place}, moved(names, place), moved(capacity, place)
	}
	a, err := c.buildNetwork(ctx, path, entries, names, tqs.GraphTreeContext)
	if err == nil && !c.Dynamics {
		a.isConductance, a.capacity = true, capacity
	}
	return a, err
}

// placesIn returns each node's row in a tree, or nil unless the tree has the same names in another order.
func placesIn(tree *tqs.Tree, n *linear.Model) []int {
	if tree == nil {
		return nil
	}
	theirs, _ := tree.Names()
	if len(theirs) != len(n.Names) || slices.Equal(theirs, n.Names) {
		return nil
	}
	place := slices.Repeat([]int{-1}, len(theirs))
	for row, name := range theirs {
		node, found := n.Index(name)
		if !found || place[node] >= 0 || n.Names[node] != name {
			return nil
		}
		place[node] = row
	}
	return place
}

func moved[T any](values []T, place []int) []T {
	result := slices.Clone(values)
	for i, v := range values {
		result[place[i]] = v
	}
	return result
}

// reordered has a matrix's row and column i at place[i].
type reordered struct {
	tqs.Sparse
	place []int
}

func (r reordered) DoNonZero(visit func(i, j int, v float64)) {
	r.Sparse.DoNonZero(func(i, j int, v float64) { visit(r.place[i], r.place[j], v) })
}
