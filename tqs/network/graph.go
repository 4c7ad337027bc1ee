package network

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// graph is what A's entries say of where things go: node j feeds node i where A[i,j] is not zero.
type graph struct {
	// Node j feeds targets[starts[j]:starts[j+1]].
	starts  []int
	targets []int32
	// zeroColumn marks the nodes that lose nothing but what they pass on, and zeroRow those at rest when all states are equal.
	zeroColumn, zeroRow []bool
}

// decimalRounding is the relative error of a number that was written with 15 digits, as spreadsheets and R do.
const decimalRounding = 32 * dense.Eps

// sum adds up in twice the precision.
type sum struct{ rounded, lost float64 }

func (s *sum) add(v float64) {
	rounded, lost := dense.TwoSum(s.rounded, v)
	s.rounded, s.lost = rounded, s.lost+lost
}

func (s sum) value() float64 { return s.rounded + s.lost }

// A tolerance says how far from zero a line of so many entries may sum and still have no leak, relative to their magnitudes.
type tolerance func(entries int) float64

// exactSums suits an edge list or a cell, whose leaks are entries of their own.
func exactSums(int) float64 { return 0 }

// roundedSums suits a matrix whose diagonal was added up and written down by another program.
func roundedSums(entries int) float64 { return decimalRounding + math.Sqrt(float64(entries))*dense.Eps }

// newGraph returns nil if no row or column sums to zero, since no part can then be closed.
func newGraph(a tqs.Sparse, tol tolerance) *graph {
	g := &graph{zeroColumn: zeroLines(a, tree.Col, tol), zeroRow: zeroLines(a, tree.Row, tol)}
	if !slices.Contains(g.zeroColumn, true) && !slices.Contains(g.zeroRow, true) {
		return nil
	}
	// starts[j] is first the end of j's list, which is filled backwards.
	g.starts = make([]int, g.size()+1)
	a.DoNonZero(func(i, j int, v float64) {
		if i != j && v != 0 {
			g.starts[j]++
		}
	})
	for j := range g.size() {
		g.starts[j+1] += g.starts[j]
	}
	g.targets = make([]int32, g.starts[g.size()])
	a.DoNonZero(func(i, j int, v float64) {
		if i != j && v != 0 {
			g.starts[j]--
			g.targets[g.starts[j]] = int32(i)
		}
	})
	return g
}

// zeroLines marks the rows or columns of a square matrix that sum to zero.
func zeroLines(a tqs.Sparse, axis tree.Axis, tol tolerance) []bool {
	n, _ := a.Dims()
	lines := make([]struct {
		sum
		size    float64
		entries int
	}, n)
	a.DoNonZero(func(i, j int, v float64) {
		line := &lines[[...]int{tree.Row: i, tree.Col: j}[axis]]
		line.add(v)
		line.size, line.entries = min(line.size+math.Abs(v), math.MaxFloat64), line.entries+1
	})
	zero := make([]bool, n)
	for k, line := range lines {
		zero[k] = math.Abs(line.value()) <= tol(line.entries)*line.size
	}
	return zero
}

func (g *graph) size() int { return len(g.zeroColumn) }

func (g *graph) fedBy(node int) []int32 { return g.targets[g.starts[node]:g.starts[node+1]] }

// reach marks the nodes where v is not zero, and all that lie downstream of them with no held node on the way.
func (g *graph) reach(v []float64, held []int) []bool {
	seen := make([]bool, g.size())
	for _, node := range held {
		seen[node] = true
	}
	var pending []int32
	for node, value := range v {
		if value != 0 && !seen[node] {
			seen[node], pending = true, append(pending, int32(node))
		}
	}
	for len(pending) > 0 {
		node := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, next := range g.fedBy(int(node)) {
			if !seen[next] {
				seen[next], pending = true, append(pending, next)
			}
		}
	}
	for _, node := range held {
		seen[node] = false
	}
	return seen
}

// components numbers the strongly connected components, by Tarjan's algorithm. It keeps its own stack, since paths may be very long.
func (g *graph) components() (of []int32, count int) {
	const open = -1
	type visit struct {
		node, order int32
		next        int // in targets
	}
	var (
		path    []visit
		waiting []int32 // visited, and in no component yet
		visited int32
	)
	of = slices.Repeat([]int32{open}, g.size())
	low := make([]int32, g.size()) // the least order that a node is known to reach; 0 before its visit
	enter := func(node int32) {
		visited++
		low[node], path, waiting = visited, append(path, visit{node, visited, g.starts[node]}), append(waiting, node)
	}
	for root := range of {
		if low[root] == 0 {
			enter(int32(root))
		}
		for len(path) > 0 {
			at := &path[len(path)-1]
			if at.next < g.starts[at.node+1] {
				target := g.targets[at.next]
				if low[target] == 0 {
					enter(target) // and come back to this edge
				} else if at.next++; of[target] == open {
					low[at.node] = min(low[at.node], low[target])
				}
				continue
			}
			if low[at.node] == at.order {
				for of[at.node] == open {
					of[waiting[len(waiting)-1]], waiting = int32(count), waiting[:len(waiting)-1]
				}
				count++
			}
			path = path[:len(path)-1]
		}
	}
	return of, count
}
