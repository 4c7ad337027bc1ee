package form

import (
	"cmp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// numbering ties a piece's rows or columns to their places in the whole tree's sweep order.
type numbering struct {
	shape *tree.Shape
	axis  tree.Axis
	// below has the places that lie under each ghost, and all those under the piece's top.
	below []tree.Span
	all   tree.Span
	// places is by the piece's own number, and nil if the piece is the whole tree.
	places []int
}

func newNumbering(r *sweep.Run, s *tree.Shape, axis tree.Axis) (*numbering, error) {
	n := &numbering{shape: s, axis: axis, below: make([]tree.Span, len(s.Ghosts)), all: tree.Span{Hi: s.Count(axis)}}
	if s.IsWhole() {
		return n, nil
	}
	return n, r.Relay(s, func(counts []dense.Mat) dense.Mat {
		for i, count := range counts {
			n.below[i].Hi = int(count.At(0, 0))
			n.all.Hi += n.below[i].Hi
		}
		return rowOf([]int{n.all.Hi})
	}, func(first dense.Mat) (firsts []dense.Mat) {
		if !first.Empty() {
			n.all = tree.Span{Lo: int(first.At(0, 0)), Hi: int(first.At(0, 0)) + n.all.Hi}
		}
		n.places = make([]int, 0, s.Count(axis))
		for k, next := 0, n.all.Lo; k < s.Len(); k++ {
			if s.IsGhost[k] {
				under := &n.below[len(firsts)]
				*under, firsts = tree.Span{Lo: next, Hi: next + under.Hi}, append(firsts, rowOf([]int{next}))
				next = under.Hi
			}
			for range s.Size(axis, k) {
				n.places, next = append(n.places, next), next+1
			}
		}
		return firsts
	})
}

// rowOf makes a message of whole numbers, which float64 holds exactly.
func rowOf(numbers []int) dense.Mat {
	row := dense.New(1, len(numbers))
	for i, v := range numbers {
		row.Data[i] = float64(v)
	}
	return row
}

func numbersOf(row dense.Mat) []int {
	numbers := make([]int, row.Rows*row.Cols)
	for i := range numbers {
		numbers[i] = int(row.Data[i])
	}
	return numbers
}

func (n *numbering) place(own int) int {
	if n.places == nil {
		return own
	}
	return n.places[own]
}

// ghost returns the first of the ghosts whose subtree does not end before a place.
func (n *numbering) ghost(place int) int {
	i, _ := slices.BinarySearchFunc(n.below, place+1, func(under tree.Span, end int) int { return cmp.Compare(under.Hi, end) })
	return i
}

// own returns the piece's own number for a place, if it has one.
func (n *numbering) own(place int) (int, bool) {
	if len(n.below) == 0 || !n.all.Has(place) {
		return place - n.all.Lo, n.all.Has(place)
	}
	starts, i := n.shape.Starts[n.axis], n.ghost(place)
	if i == len(n.below) {
		return starts[n.shape.Len()] - (n.all.Hi - place), true
	}
	return starts[n.shape.Ghosts[i]] - (n.below[i].Lo - place), place < n.below[i].Lo
}

// ends returns the place at which each node's subtree ends.
func (n *numbering) ends() []int {
	s, below := n.shape, n.below
	if s.IsWhole() {
		return s.Starts[n.axis][1:]
	}
	ends := make([]int, s.Len())
	for k, next := 0, n.all.Lo; k < s.Len(); k++ {
		if next += s.Size(n.axis, k); s.IsGhost[k] {
			next, below = below[0].Hi, below[1:]
		}
		ends[k] = next
	}
	return ends
}

// starts returns the place at which each node's subtree starts, given where they end.
func (n *numbering) starts(ends []int) []int {
	starts := make([]int, len(ends))
	for k := range starts {
		if kids := n.shape.Children(k); len(kids) > 0 {
			starts[k] = starts[kids[0]]
		} else if starts[k] = n.all.Lo; k > 0 {
			starts[k] = ends[k-1]
		}
	}
	return starts
}
