package tree

import (
	"cmp"
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// OfGraph returns a tree for a checked sparse matrix. A graph with no loop is its own tree, in which node i owns
// row i and column i, and components are joined by edges that come to have rank 0. A graph with loops gets
// the cheapest of two spanning forests, its level sets, and a nested dissection.
func OfGraph(ctx context.Context, a Sparse, memory budget.Limit) (best *Tree, err error) {
	rows, cols := a.Dims()
	if err := Fits(memory, max(rows, cols), rows, cols); err != nil {
		return nil, err
	}
	g := newGraph(a)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	forest := func(search func(root int, parent []int)) (spec Spec, components int) {
		spec.Parent, components = g.spanningForest(search)
		for axis, count := range []int{rows, cols} {
			spec.Size[axis] = make([]int, g.len())
			copy(spec.Size[axis], filled(count, 1))
		}
		return spec, components
	}
	// Breadth first keeps loops short in networks; depth first follows a band.
	wide, components := forest(g.breadthFirst)
	if len(g.neighbour) == 2*(g.len()-components) {
		return New(wide)
	}
	// Each candidate is made when its turn comes, so that few are in memory at once.
	candidates := []func() Spec{
		func() Spec { return wide },
		func() Spec {
			deep, _ := forest(g.depthFirst)
			return deep
		},
		func() Spec { return g.levelSets().spec(rows, cols) },
		func() Spec { return g.dissection(ctx).spec(rows, cols) },
	}
	least := 0.0
	for _, candidate := range candidates {
		spec := candidate()
		if err := cmp.Or(ctx.Err(), Fits(memory, len(spec.Parent), rows, cols)); err != nil {
			return nil, err
		}
		t, err := New(spec)
		if err != nil {
			return nil, err
		}
		_, cost, err := t.cheapestRouting(ctx, a)
		if err != nil {
			return nil, err
		}
		if best == nil || cost < least {
			best, least = t, cost
		}
	}
	return best, nil
}

// graph is the symmetric pattern of a matrix, without its diagonal.
type graph struct{ at, neighbour []int }

func newGraph(a Sparse) graph {
	rows, cols := a.Dims()
	n := max(rows, cols, 1)
	at, neighbour := group(n, func(add func(int, int)) {
		a.DoNonZero(func(i, j int, v float64) {
			if i != j && v != 0 {
				add(i, j)
				add(j, i)
			}
		})
	})
	kept := neighbour[:0]
	for k := range n {
		list := neighbour[at[k]:at[k+1]]
		slices.Sort(list)
		at[k] = len(kept)
		kept = append(kept, slices.Compact(list)...)
	}
	at[n] = len(kept)
	return graph{at, kept}
}

func (g graph) len() int               { return len(g.at) - 1 }
func (g graph) neighbours(k int) []int { return g.neighbour[g.at[k]:g.at[k+1]] }

const unreached = -2

// spanningForest hangs the components' roots from each other as a binary heap, so that none becomes a hub.
func (g graph) spanningForest(search func(root int, parent []int)) (parent []int, components int) {
	parent = filled(g.len(), unreached)
	var roots []int
	for k := range parent {
		if parent[k] != unreached {
			continue
		}
		parent[k] = -1
		if len(roots) > 0 {
			parent[k] = roots[(len(roots)-1)/2]
		}
		roots = append(roots, k)
		if len(g.neighbours(k)) > 0 {
			search(k, parent)
		}
	}
	return parent, len(roots)
}

func (g graph) breadthFirst(root int, parent []int) {
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		for _, j := range g.neighbours(queue[0]) {
			if parent[j] == unreached {
				parent[j] = queue[0]
				queue = append(queue, j)
			}
		}
	}
}

func (g graph) depthFirst(root int, parent []int) {
	type frame struct{ node, next int }
	for path := []frame{{root, 0}}; len(path) > 0; {
		top := &path[len(path)-1]
		list := g.neighbours(top.node)
		if top.next == len(list) {
			path = path[:len(path)-1]
			continue
		}
		j := list[top.next]
		if top.next++; parent[j] == unreached {
			parent[j] = top.node
			path = append(path, frame{j, 0})
		}
	}
}
