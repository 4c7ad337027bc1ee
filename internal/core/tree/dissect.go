package tree

import "context"

const (
	// dissectionLeaf is the size of a part that is not worth separating.
	dissectionLeaf = 4
	// dissectionDepth bounds the work on a graph that yields only lopsided separators.
	dissectionDepth = 100
)

// grouping is a tree whose nodes own groups of a graph's vertices.
type grouping struct {
	graph
	parent, size, order []int
	placed              []bool
	level               []int // of each vertex in the search under way, from 1; 0 outside it
}

func newGrouping(g graph) *grouping {
	return &grouping{graph: g, placed: make([]bool, g.len()), level: make([]int, g.len())}
}

// add makes a node of some vertices, and returns its number.
func (p *grouping) add(parent int, vertices []int) int {
	for _, v := range vertices {
		p.placed[v] = true
	}
	p.parent, p.size, p.order = append(p.parent, parent), append(p.size, len(vertices)), append(p.order, vertices...)
	return len(p.parent) - 1
}

// spec gives vertex i row i and column i, where the matrix has them.
func (p *grouping) spec(rows, cols int) Spec {
	spec := Spec{Parent: p.parent}
	for axis, count := range []int{rows, cols} {
		sizes, order, rest := make([]int, len(p.size)), make([]int, 0, count), p.order
		for k, size := range p.size {
			for _, v := range rest[:size] {
				if v < count {
					sizes[k], order = sizes[k]+1, append(order, v)
				}
			}
			rest = rest[size:]
		}
		spec.Size[axis], spec.Order[axis] = sizes, order
	}
	return spec
}

// levels returns the unplaced component of a vertex by distance from one of its far ends.
// The caller clears p.level for it afterwards.
func (p *grouping) levels(vertex int) (component []int, levels [][]int) {
	for pass := range 2 {
		if pass > 0 {
			p.forget(component)
			vertex = component[len(component)-1]
		}
		component, p.level[vertex] = append(component[:0], vertex), 1
		for i := 0; i < len(component); i++ {
			for _, v := range p.neighbours(component[i]) {
				if !p.placed[v] && p.level[v] == 0 {
					component, p.level[v] = append(component, v), p.level[component[i]]+1
				}
			}
		}
	}
	for lo, i := 0, 1; i <= len(component); i++ {
		if i == len(component) || p.level[component[i]] != p.level[component[lo]] {
			levels, lo = append(levels, component[lo:i]), i
		}
	}
	return component, levels
}

func (p *grouping) forget(component []int) {
	for _, v := range component {
		p.level[v] = 0
	}
}

// levelSets returns a path with a node for each level of each component, on which the matrix is block tridiagonal.
func (g graph) levelSets() *grouping {
	p := newGrouping(g)
	for v := range g.len() {
		if !p.placed[v] {
			_, levels := p.levels(v)
			for _, level := range levels {
				p.add(len(p.parent)-1, level)
			}
		}
	}
	return p
}

// dissection returns a tree of nested separators. If ctx ends, the tree lacks some vertices.
func (g graph) dissection(ctx context.Context) *grouping {
	type part struct {
		vertices      []int
		parent, depth int
	}
	p := newGrouping(g)
	claimed := make([]int, g.len()) // the depth of the part that each vertex was last passed on to
	for parts := []part{{Counting(g.len()), p.add(-1, nil), 0}}; len(parts) > 0 && ctx.Err() == nil; parts = parts[1:] {
		for _, v := range parts[0].vertices {
			if p.placed[v] || claimed[v] > parts[0].depth {
				continue
			}
			component, levels := p.levels(v)
			separator := component
			if len(component) > dissectionLeaf && len(levels) > 2 && parts[0].depth < dissectionDepth {
				separator = p.separator(len(component), levels)
			}
			p.forget(component)
			next := part{component, p.add(parts[0].parent, separator), parts[0].depth + 1}
			for _, v := range component {
				claimed[v] = next.depth
			}
			parts = append(parts, next)
		}
		parts[0] = part{}
	}
	return p
}

// separator returns those vertices of one level that touch the next: of the level
// where they are fewest for the product of the sizes of the two sides.
func (p *grouping) separator(total int, levels [][]int) (best []int) {
	least, passed := 0.0, len(levels[0])
	var touching []int
	for _, level := range levels[1 : len(levels)-1] {
		touching = touching[:0]
		for _, v := range level {
			for _, u := range p.neighbours(v) {
				if p.level[u] > p.level[v] {
					touching = append(touching, v)
					break
				}
			}
		}
		passed += len(level)
		if ratio := float64(len(touching)) / float64(passed-len(touching)) / float64(total-passed); best == nil || ratio < least {
			best, least = append(best[:0], touching...), ratio
		}
	}
	return best
}
