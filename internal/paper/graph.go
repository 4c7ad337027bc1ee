package paper

import "slices"

// Graph is the rooted tree G(r) of section 3.1, with the sizes of section 3.2.
type Graph struct {
	// Parent is -1 at the root.
	Parent []int
	// M and N count each node's rows and columns, which follow one another by node.
	M, N []int
}

func (g Graph) nodes(keep func(i int) bool) (set []int) {
	for i := range g.Parent {
		if keep(i) {
			set = append(set, i)
		}
	}
	return set
}

func (g Graph) children(i int) []int { return g.nodes(func(w int) bool { return g.Parent[w] == i }) }

func (g Graph) siblings(i int) []int {
	return g.nodes(func(v int) bool { return v != i && g.Parent[v] == g.Parent[i] })
}

// descendants include i.
func (g Graph) descendants(i int) []int {
	set := []int{i}
	for next := 0; next < len(set); next++ {
		set = append(set, g.children(set[next])...)
	}
	return set
}

func (g Graph) complement(set []int) []int {
	return g.nodes(func(i int) bool { return !slices.Contains(set, i) })
}

// byLevel lists the nodes of levels 1 to L, in that order.
func (g Graph) byLevel() []int { return g.descendants(slices.Index(g.Parent, -1))[1:] }

// offset returns the first row or column of node i.
func offset(sizes []int, i int) (sum int) {
	for _, size := range sizes[:i] {
		sum += size
	}
	return sum
}
