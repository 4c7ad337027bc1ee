package tree

import "slices"

// elimination is an order in which to eliminate a graph's vertices.
type elimination struct {
	order      []int32
	supernodes []supernode // in order
	// left counts each vertex's neighbours that are not peeled, and is −1 once it is peeled itself.
	left []int32
}

// supernode is some vertices that go together.
type supernode struct {
	// border counts the later vertices that their fill joins. parent is one of the supernode that takes it over, or −1.
	size, border, parent int32
}

// peeled eliminates leaves until none is left, which makes no fill. Only loops and the paths between them remain.
func (g graph) peeled() *elimination {
	n := g.len()
	e := &elimination{make([]int32, 0, n), make([]supernode, 0, n), make([]int32, n)}
	// The exclusive or of a vertex's neighbours is, for a leaf, the one neighbour.
	joined := make([]int32, n)
	for v := range n {
		e.left[v] = int32(len(g.neighbours(v)))
		for _, u := range g.neighbours(v) {
			joined[v] ^= u
		}
	}
	peel := func(v int32) {
		e.order, e.supernodes, e.left[v] = append(e.order, v), append(e.supernodes, supernode{1, 0, -1}), -1
	}
	for v, count := range e.left {
		if count <= 1 {
			peel(int32(v))
		}
	}
	for i := 0; i < len(e.order); i++ {
		v := e.order[i]
		if u := joined[v]; u >= 0 && g.at[v+1] > g.at[v] {
			e.supernodes[i].border, e.supernodes[i].parent = 1, u
			joined[u] ^= v
			if e.left[u] < 0 {
				joined[u] = -1 // the last of its component
			} else if e.left[u]--; e.left[u] == 1 {
				peel(u)
			}
		}
	}
	return e
}

// trapezoid counts the entries in the rows of a triangular factor that belong to one supernode.
func trapezoid(size, border int32) float32 {
	return float32(size) * (float32(size+1)/2 + float32(border))
}

// worthMerging reports whether the dense kernels repay some zeros among the entries of a supernode of some size.
func worthMerging(size int32, zeros, entries float32) bool {
	const small, smallZeros, medium, mediumZeros, largeZeros = 16, 0.5, 48, 0.1, 0.05
	return (size <= small && zeros <= smallZeros*entries) || (size <= medium && zeros <= mediumZeros*entries) || zeros <= largeZeros*entries
}

// amalgamate merges supernodes into their parents where that stores few zeros. Those get the size 0, and each parent becomes a supernode's number.
func (e *elimination) amalgamate() (of []int32) {
	of, nonzeros, order := make([]int32, len(e.order)), make([]float32, len(e.supernodes)), e.order
	for k, s := range e.supernodes {
		for _, v := range order[:s.size] {
			of[v] = int32(k)
		}
		nonzeros[k], order = trapezoid(s.size, s.border), order[s.size:]
	}
	for k := range e.supernodes {
		child := &e.supernodes[k]
		if child.parent < 0 {
			continue
		}
		child.parent = of[child.parent]
		parent := &e.supernodes[child.parent]
		both, entries := nonzeros[k]+nonzeros[child.parent], trapezoid(child.size+parent.size, parent.border)
		if worthMerging(child.size+parent.size, entries-both, entries) {
			parent.size, child.size, nonzeros[child.parent] = parent.size+child.size, 0, both
		}
	}
	return of
}

// spec makes each supernode a node, numbered from the root. Further roots hang from the first as a binary heap.
func (e *elimination) spec(rows, cols int) Spec {
	of, node, spec := e.amalgamate(), e.left[:len(e.supernodes)], Spec{AtRoot: true}
	var roots []int
	for k, s := range slices.Backward(e.supernodes) {
		switch node[k] = int32(len(spec.Parent)); {
		case s.size == 0:
			node[k] = node[s.parent]
		case s.parent >= 0:
			spec.Parent = append(spec.Parent, int(node[s.parent]))
		case len(roots) == 0:
			spec.Parent, roots = append(spec.Parent, -1), append(roots, 0)
		default:
			spec.Parent, roots = append(spec.Parent, roots[(len(roots)-1)/2]), append(roots, int(node[k]))
		}
	}
	for v, k := range of {
		of[v] = node[k]
	}
	for axis, count := range []int{rows, cols} {
		if axis == int(Col) && rows == cols {
			spec.Size[Col], spec.Order[Col] = spec.Size[Row], spec.Order[Row]
			break
		}
		size, order := make([]int, len(spec.Parent)), make([]int, count)
		for _, k := range of[:count] {
			size[k]++
		}
		next := startsOf(size)
		for _, v := range e.order {
			if k := of[v]; int(v) < count {
				order[next[k]] = int(v)
				next[k]++
			}
		}
		spec.Size[axis], spec.Order[axis] = size, order
	}
	return spec
}
