package tree

import "slices"

// elimination is an order in which to eliminate a graph's vertices. Those that go together form a supernode, named by its first, the pivot.
type elimination struct {
	pivots []int32 // in order
	// By vertex: itself for a pivot, or else a vertex of the same supernode.
	with []int32
	// By pivot: a vertex of a later supernode that its fill goes to, or −1; and how many later vertices that fill joins.
	parent, border []int32
	// left counts each vertex's neighbours that are not peeled, and is −1 once it is peeled itself.
	left []int32
}

// peeled eliminates leaves until none is left, which makes no fill. Only loops and the paths between them remain.
func (g graph) peeled() *elimination {
	n := g.len()
	e := &elimination{make([]int32, 0, n), make([]int32, n), make([]int32, n), make([]int32, n), make([]int32, n)}
	// Until a vertex is peeled, its parent is the exclusive or of its neighbours, which for a leaf is the one neighbour.
	for v := range n {
		e.with[v], e.left[v] = int32(v), int32(len(g.neighbours(v)))
		for _, u := range g.neighbours(v) {
			e.parent[v] ^= u
		}
	}
	for start := range int32(n) {
		for v := start; v >= 0 && (e.left[v] == 0 || e.left[v] == 1); v = e.parent[v] {
			e.pivots, e.border[v], e.left[v] = append(e.pivots, v), e.left[v], -1
			if e.border[v] == 0 {
				e.parent[v] = -1
			} else {
				e.parent[e.parent[v]] ^= v
				e.left[e.parent[v]]--
			}
		}
	}
	return e
}

// pivotOf returns the pivot of a vertex's supernode.
func (e *elimination) pivotOf(v int32) int32 {
	for e.with[v] != v {
		e.with[v] = e.with[e.with[v]]
		v = e.with[v]
	}
	return v
}

// trapezoid counts the entries in the rows of a triangular factor that belong to one supernode.
func trapezoid(size, border int32) float64 {
	return float64(size) * (float64(size+1)/2 + float64(border))
}

// worthMerging reports whether the dense kernels repay a share of zeros in a supernode of some size.
func worthMerging(size int32, zeros float64) bool {
	const small, smallZeros, medium, mediumZeros, largeZeros = 16, 0.45, 48, 0.1, 0.05
	return (size <= small && zeros <= smallZeros) || (size <= medium && zeros <= mediumZeros) || zeros <= largeZeros
}

// amalgamate merges supernodes into their parents where that stores few zeros.
func (e *elimination) amalgamate() {
	size, nonzeros := make([]int32, len(e.with)), make([]float64, len(e.with))
	for v := range e.with {
		size[e.pivotOf(int32(v))]++
	}
	for _, p := range e.pivots {
		nonzeros[p] = trapezoid(size[p], e.border[p])
	}
	for _, child := range e.pivots {
		if e.parent[child] < 0 {
			continue
		}
		p := e.pivotOf(e.parent[child])
		if both := size[child] + size[p]; worthMerging(both, 1-(nonzeros[child]+nonzeros[p])/trapezoid(both, e.border[p])) {
			e.with[child], size[p], nonzeros[p] = p, both, nonzeros[child]+nonzeros[p]
		}
	}
}

// spec makes each supernode a node, numbered from the root. Further roots hang from the first as a binary heap.
func (e *elimination) spec(rows, cols int) Spec {
	turn := make([]int32, len(e.with))
	for i, p := range e.pivots {
		turn[p] = int32(i)
	}
	_, vertices := Group(len(e.pivots), func(add func(int, int32)) {
		for v := range int32(len(e.with)) {
			add(int(turn[e.pivotOf(v)]), v)
		}
	})
	e.amalgamate()
	spec, node := Spec{AtRoot: true}, turn
	var roots []int
	for _, p := range slices.Backward(e.pivots) {
		if e.with[p] != p {
			continue
		}
		node[p] = int32(len(spec.Parent))
		switch {
		case e.parent[p] >= 0:
			spec.Parent = append(spec.Parent, int(node[e.pivotOf(e.parent[p])]))
		case len(roots) == 0:
			spec.Parent, roots = append(spec.Parent, -1), append(roots, 0)
		default:
			spec.Parent, roots = append(spec.Parent, roots[(len(roots)-1)/2]), append(roots, int(node[p]))
		}
	}
	for axis, count := range []int{rows, cols} {
		if axis == int(Col) && rows == cols {
			spec.Size[Col], spec.Order[Col] = spec.Size[Row], spec.Order[Row]
			break
		}
		var at []int
		at, spec.Order[axis] = Group(len(spec.Parent), func(add func(int, int)) {
			for _, v := range vertices {
				if int(v) < count {
					add(int(node[e.pivotOf(v)]), int(v))
				}
			}
		})
		spec.Size[axis] = make([]int, len(spec.Parent))
		for k := range spec.Parent {
			spec.Size[axis][k] = at[k+1] - at[k]
		}
	}
	return spec
}
