package core

import (
	"math"
	"slices"
)

// GraphTree returns a tree for a checked sparse matrix, in which node i owns row i and column i:
// the matrix's own graph if that has no loop, or else the cheaper of two spanning forests.
// Components are joined by edges that come to have rank 0.
func GraphTree(a Sparse) (*Tree, error) {
	rows, cols := a.Dims()
	g := newGraph(a)
	sizes := func(count int) []int {
		size := make([]int, g.len())
		copy(size, filled(count, 1))
		return size
	}
	var best *Tree
	least := math.Inf(1)
	// Breadth first keeps loops short in networks; depth first follows a band.
	for _, search := range []func(root int, parent []int){g.breadthFirst, g.depthFirst} {
		parent, components := g.spanningForest(search)
		t, err := NewTree(parent, sizes(rows), sizes(cols), nil)
		if err != nil || len(g.neighbour) == 2*(g.len()-components) {
			return t, err
		}
		if cost := g.cost(t); cost < least {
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

// cost bounds the numbers stored on t, taking as an edge's rank the count of the graph's edges routed over it.
func (g graph) cost(t *Tree) float64 {
	s, cost := t.whole, 0.0
	crossing := make([]int, s.Len())
	// Following open from a passed node leads to its lowest ancestor that is not yet passed.
	open := make([]int, s.Len())
	for k := range s.Len() {
		for _, neighbour := range g.neighbours(t.node[k]) {
			meet := t.position[neighbour]
			for meet < k {
				if next := open[meet]; next < k {
					open[meet] = open[next]
				}
				meet = open[meet]
			}
			if crossing[k]++; t.position[neighbour] < k {
				crossing[meet] -= 2
			}
		}
		open[k] = s.parent[k]
		ports := 1
		for _, c := range s.Children(k) {
			crossing[k] += crossing[c]
			ports += crossing[c]
		}
		cost += math.Pow(float64(ports+crossing[k]), 2)
	}
	return cost
}
