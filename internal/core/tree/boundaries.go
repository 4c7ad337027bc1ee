package tree

import (
	"math"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Circle returns made-up points for the user's rows and columns: round a circle in depth-first order, so that each side of every edge is an arc.
func (t *Tree) Circle() [2]dense.Mat {
	rows, cols := t.Dims()
	points := [2]dense.Mat{dense.New(rows, 2), dense.New(cols, 2)}
	at, children := childLists(t.parent)
	passed := 0
	for stack := []int{t.Root()}; len(stack) > 0; {
		node := stack[len(stack)-1]
		stack = append(stack[:len(stack)-1], children[at[node]:at[node+1]]...)
		k := t.position[node]
		arc := t.whole.Size(Row, k) + t.whole.Size(Col, k)
		for axis, points := range points {
			index := t.Index(Axis(axis), k)
			for i, user := range index {
				// The stack takes the last child first, so each node's own indices run backwards too.
				along := float64(passed) + float64(arc)*(1-(float64(i)+0.5)/float64(len(index)))
				points.Row(user)[0], points.Row(user)[1] = math.Sincos(2 * math.Pi * along / float64(rows+cols))
			}
		}
		passed += arc
	}
	return points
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
