package tree

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// graph is the symmetric pattern of a matrix, without its diagonal. Vertex i stands for row i and column i.
type graph struct {
	at        []int
	neighbour []int32 // in rising order
}

func newGraph(a Sparse) graph {
	rows, cols := a.Dims()
	n := max(rows, cols, 1)
	at := make([]int, n+2)
	EachBatch(a, func(is, js []int, values []float64) {
		for k, v := range values {
			if i, j := is[k], js[k]; i != j && v != 0 {
				at[i+2]++
				at[j+2]++
			}
		}
	})
	accumulate(at)
	all := budget.List[int32](at[n+1])
	EachBatch(a, func(is, js []int, values []float64) {
		for k, v := range values {
			if i, j := is[k], js[k]; i != j && v != 0 {
				all[at[i+1]], all[at[j+1]] = int32(j), int32(i)
				at[i+1]++
				at[j+1]++
			}
		}
	})
	kept := 0
	for v := range n {
		list, last := all[at[v]:at[v+1]], int32(-1)
		if at[v] = kept; !slices.IsSorted(list) {
			slices.Sort(list)
		}
		for _, u := range list {
			if all[kept] = u; u != last {
				kept, last = kept+1, u
			}
		}
	}
	// A symmetric matrix has listed each neighbour twice.
	if at[n] = kept; 2*kept <= len(all) {
		all = append(budget.List[int32](kept)[:0], all[:kept]...)
	}
	return graph{at[:n+1], all[:kept]}
}

// heftBits is the bits of a float64 that make a heft: its exponent, and one more.
const heftBits = 12

// heftOf returns a number that grows with the logarithm of |v|.
func heftOf(v float64) uint16 { return uint16(math.Float64bits(v) << 1 >> (64 - heftBits)) }

// isEven reports whether all entries off the diagonal have one heft, as those of a graph with no weights do.
func isEven(a Sparse) bool {
	least, most := uint16(math.MaxUint16), uint16(0)
	EachBatch(a, func(is, js []int, values []float64) {
		for k, v := range values {
			if is[k] != js[k] && v != 0 {
				least, most = min(least, heftOf(v)), max(most, heftOf(v))
			}
		}
	})
	return least >= most
}

// hefts returns, for each end of each edge, the heft of its larger entry.
func (g graph) hefts(a Sparse) []uint16 {
	hefts := make([]uint16, len(g.neighbour))
	EachBatch(a, func(is, js []int, values []float64) {
		for k, v := range values {
			later, earlier := max(is[k], js[k]), min(is[k], js[k])
			if later == earlier {
				continue
			}
			if at, found := slices.BinarySearch(g.neighbours(later), int32(earlier)); found {
				at += g.at[later]
				hefts[at] = max(hefts[at], heftOf(v))
			}
		}
	})
	// The earlier end needs no search: a vertex's later neighbours come to it in the order of its list, and next[u] is the place of the next.
	next := make([]int, g.len())
	for v := range next {
		at := g.at[v]
		for ; at < g.at[v+1] && int(g.neighbour[at]) < v; at++ {
			u := g.neighbour[at]
			hefts[next[u]] = hefts[at]
			next[u]++
		}
		next[v] = at
	}
	return hefts
}

func (g graph) len() int                 { return len(g.at) - 1 }
func (g graph) neighbours(v int) []int32 { return g.neighbour[g.at[v]:g.at[v+1]] }

// unreached is the parent of a vertex that has none yet.
const unreached = -2

// spanningForest hangs the components' roots from each other as a binary heap, so that none becomes a hub.
func (g graph) spanningForest(search func(root int, parent []int)) (parent []int) {
	parent = filled(g.len(), unreached)
	var roots []int
	for v := range parent {
		if parent[v] != unreached {
			continue
		}
		parent[v] = -1
		if len(roots) > 0 {
			parent[v] = roots[(len(roots)-1)/2]
		}
		roots = append(roots, v)
		if len(g.neighbours(v)) > 0 {
			search(v, parent)
		}
	}
	return parent
}

func (g graph) breadthFirst(root int, parent []int) {
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		for _, u := range g.neighbours(queue[0]) {
			if parent[u] == unreached {
				parent[u] = queue[0]
				queue = append(queue, int(u))
			}
		}
	}
}

// heaviestFirst returns Prim's search, with a queue for each heft. Among equal edges it goes breadth first, which keeps loops short.
func (g graph) heaviestFirst(hefts []uint16) func(root int, parent []int) {
	type edge struct{ from, to int32 }
	queues, offered := make([][]edge, 1<<heftBits), make([]uint16, g.len())
	return func(v int, parent []int) {
		for top, waiting := 0, 0; ; {
			for i, u := range g.neighbours(v) {
				if heft := hefts[g.at[v]+i]; heft >= offered[u] && parent[u] == unreached {
					queues[heft], offered[u] = append(queues[heft], edge{int32(v), u}), heft+1
					top, waiting = max(top, int(heft)), waiting+1
				}
			}
			for ; parent[v] != unreached; waiting-- {
				if waiting == 0 {
					return
				}
				for len(queues[top]) == 0 {
					top--
				}
				next := queues[top][0]
				v, queues[top] = int(next.to), queues[top][1:]
				if parent[v] == unreached {
					parent[v], waiting = int(next.from), waiting-1
					break
				}
			}
		}
	}
}

// depth returns the most edges between the first vertex of a component and another, which is at least half the diameter.
func (g graph) depth() (most int32) {
	distance, queue := make([]int32, g.len()), make([]int32, 0, g.len())
	for root := range distance {
		if distance[root] > 0 {
			continue
		}
		distance[root], queue = 1, append(queue, int32(root))
		for ; len(queue) > 0; queue = queue[1:] {
			for _, u := range g.neighbours(int(queue[0])) {
				if distance[u] == 0 {
					distance[u], queue = distance[queue[0]]+1, append(queue, u)
					most = max(most, distance[queue[0]])
				}
			}
		}
	}
	return most
}
