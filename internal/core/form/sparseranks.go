package form

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// An entry between two nodes is carried by its column, whose entry of x travels to the row's node, or by its row, whose partial sum
// travels from the column's node. An edge's rank is the count of carriers that cross it.

// carries returns the test of whether an entry of node k's lines along an axis is left to the line that it meets there.
//
// The later node in sweep order carries, so on an elimination tree the states speak only of ancestors.
// By length, a far longer line carries instead: a full row would otherwise draw every entry of x along the tree.
func (s *Sparse) carries(r *sweep.Run, axis tree.Axis) (func(k, line int, slot int32) bool, error) {
	const long, farLonger = 16, 2
	lines := s.Lines[axis]
	ends := lines.ends()
	later := func(k, _ int, slot int32) bool { return lines.Place(slot) >= ends[k] }
	if !s.byLength {
		return later, nil
	}
	lengths, at := make([]float64, lines.owned()), s.Lines[axis.Other()].At
	for j := range lengths {
		lengths[j] = float64(at[j+1] - at[j])
	}
	lengths, err := lines.Extended(r, lengths)
	return func(k, line int, slot int32) bool {
		own, other := float64(lines.At[line+1]-lines.At[line]), lengths[slot]
		if max(own, other) > max(long, farLonger*min(own, other)) {
			return other > own && !lines.isOwn(k, slot)
		}
		return later(k, line, slot)
	}, err
}

// isOwn reports whether node k owns a slot.
func (h *Halo) isOwn(k int, slot int32) bool {
	starts := h.shape.Starts[h.axis]
	return starts[k] <= int(slot) && int(slot) < starts[k+1]
}

// ranks routes the entries in the cheaper way.
func (s *Sparse) ranks(r *sweep.Run, shape *tree.Shape) (*Ranks, error) {
	plain, err := s.routedRanks(r, shape)
	if err != nil || plain.Pattern.Nested {
		return plain, err
	}
	s.byLength = true
	other, err := s.routedRanks(r, shape)
	if err != nil {
		return nil, err
	}
	other.Pattern.Nested = false
	saved := []float64{0}
	for k := range shape.Len() {
		if !shape.IsGhost[k] {
			saved[0] += float64(plain.Up[k] + plain.Down[k] - other.Up[k] - other.Down[k])
		}
	}
	if err := r.AllReduce(shape, saved, sweep.Plus); saved[0] > 0 || err != nil {
		return other, err
	}
	s.byLength = false
	return plain, nil
}

func (s *Sparse) routedRanks(r *sweep.Run, shape *tree.Shape) (*Ranks, error) {
	xUp, xDown, err := s.crossers(r, shape, tree.Row)
	sumsDown, sumsUp := xUp, xDown
	if err == nil && !s.IsSymmetric() {
		sumsDown, sumsUp, err = s.crossers(r, shape, tree.Col)
	}
	if err != nil {
		return nil, err
	}
	nested, err := r.Everywhere(shape, slices.Max(xUp)+slices.Max(sumsDown) == 0)
	if err != nil {
		return nil, err
	}
	up := tree.Added(xUp, sumsUp)
	if s.IsSymmetric() {
		return newSparseRanks(shape, up, up, s.pattern(shape, nested))
	}
	return newSparseRanks(shape, up, tree.Added(xDown, sumsDown), s.pattern(shape, nested))
}

func (s *Sparse) pattern(shape *tree.Shape, nested bool) *Pattern {
	p, at, starts := &Pattern{make([]int, shape.Len()), nested}, s.Lines[tree.Row].At, shape.Starts[tree.Row]
	for k := range p.Nonzeros {
		p.Nonzeros[k] = at[starts[k+1]] - at[starts[k]]
	}
	return p
}

// crossers counts the carriers of the lines along an axis that cross each edge: those that are owned below it, and above it.
//
// A carrier crosses the edges of the least subtree that joins its owner to the nodes that want it. In post-order, each
// of those nodes adds one to the edges above it and takes one away from where it meets the one before.
func (s *Sparse) crossers(r *sweep.Run, shape *tree.Shape, axis tree.Axis) (ownedBelow, ownedAbove []int, err error) {
	lines, starts := s.Lines[axis], shape.Starts[axis]
	carries, err := s.carries(r, axis)
	if err != nil {
		return nil, nil, err
	}
	eachCarrier := func(k int, visit func(slot int)) {
		for i := starts[k]; i < starts[k+1]; i++ {
			for _, slot := range lines.Slot[lines.At[i]:lines.At[i+1]] {
				if carries(k, i, slot) {
					visit(int(slot))
				}
			}
		}
	}
	var wanted []int
	for k := 0; len(lines.foreign) > 0 && k < shape.Len(); k++ {
		eachCarrier(k, func(slot int) {
			if slot >= lines.owned() {
				wanted = append(wanted, lines.Place(int32(slot)))
			}
		})
	}
	cut, _, err := lines.cross(r, wanted)
	if err != nil {
		return nil, nil, err
	}
	lines.toSlots(cut)
	c, owned := newCarriers(shape, lines.owned()+len(lines.foreign)), make([]int, shape.Len())
	for k, ghost := 0, 0; k < shape.Len(); k++ {
		c.node = k
		if shape.IsGhost[k] {
			for _, slot := range slices.Concat(cut.rising[ghost], cut.falling[ghost]) {
				c.touch(slot)
			}
			owned[k], ghost = len(cut.rising[ghost]), ghost+1
		}
		for slot := shape.Starts[axis.Other()][k]; slot < shape.Starts[axis.Other()][k+1]; slot++ {
			c.touch(slot)
			owned[k]++
		}
		eachCarrier(k, c.touch)
		c.open[k] = shape.Parent(k)
	}
	ended := c.ends(slices.Concat(cut.rising[len(shape.Ghosts)], cut.falling[len(shape.Ghosts)]))
	for k, parent := range shape.Parents {
		if parent >= 0 {
			owned[parent], ended[parent], c.touched[parent] = owned[parent]+owned[k], ended[parent]+ended[k], c.touched[parent]+c.touched[k]
		}
		owned[k], c.touched[k] = owned[k]-ended[k], c.touched[k]-owned[k]
	}
	return owned, c.touched, nil
}

// carriers follows them through the nodes in post-order.
type carriers struct {
	node int
	// spread has, by slot, 1 more than the last node that touched it and than the top of the least subtree that joins all so far.
	spread []struct{ last, top int32 }
	// Summed over a subtree, touched counts the carriers that it has. Following open from a passed node leads to its lowest ancestor that is not.
	touched, open []int
}

func newCarriers(s *tree.Shape, slots int) *carriers {
	return &carriers{spread: make([]struct{ last, top int32 }, slots), touched: make([]int, s.Len()), open: make([]int, s.Len())}
}

func (c *carriers) touch(slot int) {
	k, spread := c.node, &c.spread[slot]
	meet := int(spread.last) - 1
	switch {
	case meet == k:
		return
	case meet < 0:
		meet = k
	default:
		for meet < k {
			if next := c.open[meet]; next < k {
				c.open[meet] = c.open[next]
			}
			meet = c.open[meet]
		}
		c.touched[meet]--
	}
	c.touched[k]++
	spread.last, spread.top = int32(k+1), max(spread.top, int32(meet+1))
}

// ends counts the carriers whose subtrees have their top at each node, given those that go on above the piece.
func (c *carriers) ends(beyond []int) []int {
	for _, slot := range beyond {
		c.spread[slot].top = 0
	}
	ended := make([]int, len(c.open))
	for _, spread := range c.spread {
		if spread.top > 0 {
			ended[spread.top-1]++
		}
	}
	return ended
}
