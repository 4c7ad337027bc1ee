package tree

import (
	"math"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Arcs lays the nodes round a circle in depth-first order, so that each side of every edge is an arc.
// It returns where each node's own arc starts, by position, counted in rows and columns.
func (t *Tree) Arcs() []int {
	at, children := childLists(t.parent)
	arcs, passed := make([]int, t.Len()), 0
	for stack := []int{t.Root()}; len(stack) > 0; {
		node := stack[len(stack)-1]
		stack = append(stack[:len(stack)-1], children[at[node]:at[node+1]]...)
		k := t.position[node]
		arcs[k], passed = passed, passed+t.whole.Size(Row, k)+t.whole.Size(Col, k)
	}
	return arcs
}

// OnCircle sets dst to made-up points for the piece's rows or columns, given the Arcs of its nodes.
func (s *Shape) OnCircle(dst dense.Mat, axis Axis, arcs []int) {
	for k, start := range arcs {
		own, arc := s.OwnRows(axis, k, dst), s.Size(Row, k)+s.Size(Col, k)
		for i := range own.Rows {
			// The walk takes the last child first, so each node's own indices run backwards too.
			along := float64(start) + float64(arc)*(1-(float64(i)+0.5)/float64(own.Rows))
			own.Row(i)[0], own.Row(i)[1] = math.Sincos(2 * math.Pi * along / float64(s.Total[Row]+s.Total[Col]))
		}
	}
}

// Boundary takes the two ends of every subtree on a few random walks from the root to a leaf.
func (t *Tree) Boundary(axis Axis) (places []int) {
	// These many meet subtrees of every size on a balanced tree, and cost little on a long path.
	const walks, steps = 8, 64
	s, random := t.whole, rand.New(rand.NewPCG(1, 1))
	ranges := t.SubtreeRanges(s, axis)
	for range walks {
		for k, step := s.Top(), 0; step < steps && ranges[k].Len() > 0; step++ {
			places = append(places, ranges[k].Lo, ranges[k].Hi-1)
			kids := s.Children(k)
			if len(kids) == 0 {
				break
			}
			k = kids[random.IntN(len(kids))]
		}
	}
	return places
}
