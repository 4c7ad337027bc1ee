package solve

import (
	"cmp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// substitution is one solve with an elimination. x has every slot; b has the piece's rows, and counts times weight unless that is nil.
type substitution struct {
	*elimination
	rising, falling []float64
	x, b, weight    []float64
}

// solveInPlace sets x to op(A)⁻¹·b. They may be the same.
func solveInPlace(r *sweep.Run, e *elimination, op dense.Op, x, b, weight []float64) error {
	s := substitution{e, e.multiplier[opIndex(op)], e.multiplier[opIndex(!op)], x, b, weight}
	if err := r.UpRuns(e.shape, sweep.Quiet, sweep.Slots(func(edge int) dense.Mat { return dense.Wrap(1, 1, x[e.slot(edge):]) }), s.rise); err != nil {
		return err
	}
	return s.descend(r)
}

// descend is the way down.
func (s *substitution) descend(r *sweep.Run) error {
	s.x[s.shape.Len()] = 0
	return r.DownRuns(s.shape, sweep.Quiet, sweep.Slots(func(edge int) dense.Mat { return dense.Wrap(1, 1, s.x[s.parent[s.slot(edge)]:]) }), s.fall)
}

// sidesFrom returns the side edges whose parents have this slot or a later one.
func (e *elimination) sidesFrom(slot int) []edgeSlots {
	first, _ := slices.BinarySearchFunc(e.sides, int32(slot), func(edge edgeSlots, slot int32) int { return cmp.Compare(edge.parent, slot) })
	return e.sides[first:]
}

// followsChild reports whether the slot before node k's is that of its child.
func (e *elimination) followsChild(k int) bool {
	return k > 0 && e.shape.Parent(k-1) == k && e.shape.Size(tree.Row, k-1) > 0
}

// rise takes a bushy piece edge by edge, with no branch to guess wrong.
func (s *substitution) rise(_ *sweep.Scratch, nodes tree.Span) error {
	if !s.isBushy() {
		s.riseRows(nodes)
		return nil
	}
	x, rising, starts := s.x, s.rising, s.shape.Starts[tree.Row]
	copy(x[starts[nodes.Lo]:], s.b[starts[nodes.Lo]:starts[nodes.Hi]])
	for i := starts[nodes.Lo]; s.weight != nil && i < starts[nodes.Hi]; i++ {
		x[i] *= s.weight[i]
	}
	clear(x[s.rows+nodes.Lo-starts[nodes.Lo] : s.rows+nodes.Hi-starts[nodes.Hi]])
	edges := s.shape.Edges(nodes)
	for _, edge := range s.sides[edges.Lo:edges.Hi] {
		x[edge.parent] -= float64(rising[edge.child] * x[edge.child])
	}
	return nil
}

// riseRows keeps the term of the child just before in a register, since that chain sets the pace.
// The conversions forbid fused operations, so that a term rounds alike wherever a run starts.
func (s *substitution) riseRows(nodes tree.Span) {
	lo, x, rising := s.slot(nodes.Lo), s.x, s.rising
	carried := 0.0
	if s.followsChild(nodes.Lo) {
		carried = float64(rising[lo-1] * x[lo-1])
	}
	sides, parent, weight := s.sidesFrom(lo), s.parent, s.weight
	for i, y := range s.b[lo : lo+nodes.Len()] {
		slot := lo + i
		if weight != nil {
			y = float64(y * weight[slot])
		}
		for ; len(sides) > 0 && int(sides[0].parent) == slot; sides = sides[1:] {
			y -= float64(rising[sides[0].child] * x[sides[0].child])
		}
		y -= carried
		if x[slot], carried = y, 0; int(parent[slot]) == slot+1 {
			carried = float64(rising[slot] * y)
		}
	}
}

// fall counts on the inverse of an empty node being 0.
func (s *substitution) fall(_ *sweep.Scratch, nodes tree.Span) error {
	if !s.isBushy() {
		s.fallRows(nodes)
		return nil
	}
	x, parent, inverse, falling := s.x, s.parent, s.inverse, s.falling
	for _, slot := range slices.Backward(s.slots[nodes.Lo:nodes.Hi]) {
		x[slot] = x[slot]*inverse[slot] - falling[slot]*x[parent[slot]]
	}
	return nil
}

func (s *substitution) fallRows(nodes tree.Span) {
	lo, x := s.slot(nodes.Lo), s.x
	hi := lo + nodes.Len()
	own, parent, inverse, falling := x[lo:hi], s.parent[lo:hi], s.inverse[lo:hi], s.falling[lo:hi]
	after := x[parent[len(own)-1]]
	for i := len(own) - 1; i >= 0; i-- {
		if p := int(parent[i]); p != lo+i+1 {
			after = x[p]
		}
		after = own[i]*inverse[i] - falling[i]*after
		own[i] = after
	}
}

// substitute returns the piece's rows of op(A)⁻¹·B, column by column.
func (e *elimination) substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	column := dense.Wrap(b.Rows, 1, r.NewMat(e.shape.Len()+1, 1).Data)
	work := column.Data[:e.shape.Len()+1]
	if b.Cols == 1 && b.Stride == 1 {
		return column, solveInPlace(r, e, op, work, b.Data, nil)
	}
	x := r.NewMat(b.Rows, b.Cols)
	for j := range b.Cols {
		dense.Copy(column, b.ColView(j, 1))
		if err := solveInPlace(r, e, op, work, work, nil); err != nil {
			return x, err
		}
		dense.Copy(x.ColView(j, 1), column)
	}
	return x, nil
}
