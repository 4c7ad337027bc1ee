package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mostGrowth bounds what elimination may subtract from a diagonal entry, relative to that entry. It is at most 1
// for definite and for diagonally dominant matrices. Within it each entry's backward error is a few roundings.
const mostGrowth = 4

// elimination is the LDU factorisation of a sparse matrix whose graph is its tree of scalar nodes. It has no fill.
// It is the fast path of ulv, which takes over when its pivots grow.
//
// A vector's slots are the piece's rows, then one for each ghost, then one for the top's parent.
type elimination struct {
	shape *Shape
	// By op and slot: the entry that joins the node to its parent in its column, over its pivot.
	multiplier [2][]float64
	inverse    []float64 // of the pivots
	parent     []int32
	// sides lists the edges other than those from the slot just before, by parent and then in the children's order.
	sides []edgeSlots
}

type edgeSlots struct{ child, parent int32 }

func opIndex(op dense.Op) int {
	if op == dense.Trans {
		return 1
	}
	return 0
}

func (e *elimination) slot(k int) int {
	if s := e.shape; s.ghost[k] {
		i, _ := slices.BinarySearch(s.ghosts, k)
		return s.Count(Row) + i
	}
	return e.shape.at[Row][k]
}

// isScalarGraph reports whether the piece is exact, with scalar nodes, ranks of at most 1 and no Trans.
func (p *Piece) isScalarGraph() bool {
	if p.Error != 0 || p.Count(Row) != p.Len()-len(p.ghosts) || p.Count(Col) != p.Count(Row) || p.Len() >= math.MaxInt32 || p.MaxRank() > 1 {
		return false
	}
	for k := range p.Len() {
		if p.ghost[k] {
			continue
		}
		n := p.scalarNode(k)
		if p.Size(Row, k) != 1 || p.Size(Col, k) != 1 || anyNonZero(n.up[:max(len(n.up)-1, 0)]) || anyNonZero(n.down[:max(len(n.down)-1, 0)]) {
			return false
		}
		for _, c := range p.Children(k) {
			if row := n.childRow(p, c); len(row) > 0 && anyNonZero(row[:len(row)-1]) {
				return false
			}
		}
	}
	return true
}

func anyNonZero(values []float64) bool {
	for _, v := range values {
		if v != 0 {
			return true
		}
	}
	return false
}

// scalarNode is a spinner of a node with ranks of at most 1, as plain rows. Each ends with the own port's entry.
type scalarNode struct{ up, down, inner, own []float64 }

func (p *Piece) scalarNode(k int) scalarNode {
	in, out := p.Size(Col, k), p.Size(Row, k)
	for _, c := range p.Children(k) {
		in, out = in+p.Up[c], out+p.Down[c]
	}
	data := p.Data[p.start[k]:p.start[k+1]]
	up, down := p.Up[k]*in, p.Up[k]*in+p.Down[k]*out
	return scalarNode{data[:up], data[up:down], data[down:], data[len(data)-min(in, len(data)):]}
}

// childRow takes the next child's row, which is empty if no state goes to that child.
func (n *scalarNode) childRow(p *Piece, c int) []float64 {
	row := n.inner[:p.Down[c]*(len(n.own)-p.Up[c])]
	n.inner = n.inner[len(row):]
	return row
}

func last(row []float64) float64 {
	if len(row) == 0 {
		return 0
	}
	return row[len(row)-1]
}

// eliminate returns nil if the matrix does not suit the fast path. It also returns the diagonal.
func (r *Run) eliminate(a *Piece) (*elimination, []float64, error) {
	unsuited := 0.0
	if !a.isScalarGraph() {
		unsuited = 1
	}
	if unsuited, err := r.largest(a.Shape, unsuited); err != nil || unsuited > 0 {
		return nil, nil, err
	}
	count := a.Len() + 1
	numbers := cutter(r.newMat(3, count).Data)
	e := &elimination{shape: a.Shape, multiplier: [2][]float64{numbers.next(1, count).Data, numbers.next(1, count).Data}, inverse: numbers}
	e.link()
	// Going up, an edge's two multipliers hold the child's Inp and Out over its pivot, and its inverse pivot is beside them.
	lower, upper, diagonal, grown := e.multiplier[0], e.multiplier[1], r.newMat(count, 1).Data, make([]bool, count)
	box := edgeNumbers{e, [][]float64{lower, upper, diagonal}}
	err := r.upRuns(a.Shape, "factor", box, func(_ *scratch, nodes Span) error {
		for k, slot := nodes.Lo, e.slot(nodes.Lo); k < nodes.Hi; k, slot = k+1, slot+1 {
			n, subtracted, size, port := a.scalarNode(k), 0.0, 0.0, 0
			for _, c := range a.Children(k) {
				child := e.slot(c)
				lower[child] *= n.own[port] * float64(a.Up[c])
				upper[child] *= last(n.childRow(a, c))
				term := lower[child] * (upper[child] * diagonal[child])
				subtracted, size, port = subtracted+term, size+math.Abs(term), port+a.Up[c]
			}
			pivot := last(n.own) - subtracted
			e.inverse[slot], diagonal[slot] = 1/pivot, pivot
			lower[slot], upper[slot] = last(n.up)/pivot, last(n.down)/pivot
			grown[slot] = !(size <= mostGrowth*math.Abs(last(n.own)) && finite(e.inverse[slot]) && finite(pivot))
		}
		return nil
	})
	if err == nil {
		err = r.downRuns(a.Shape, quiet, edgeNumbers{e, box.lists[:2]}, func(*scratch, Span) error { return nil })
	}
	if err != nil {
		return nil, nil, err
	}
	if slices.Contains(grown, true) {
		unsuited = 1
	}
	if unsuited, err := r.largest(a.Shape, unsuited); err != nil || unsuited > 0 {
		return nil, nil, err
	}
	for k := range a.Len() {
		if !a.ghost[k] {
			diagonal[e.slot(k)] = a.Data[a.start[k+1]-1]
		}
	}
	return e, diagonal[:a.Count(Row)], nil
}

func (e *elimination) link() {
	s := e.shape
	e.parent = make([]int32, s.Len())
	e.parent[e.slot(s.Top())] = int32(s.Len())
	for k := range s.Len() {
		parent := e.slot(k)
		for _, c := range s.Children(k) {
			child := e.slot(c)
			if e.parent[child] = int32(parent); child != parent-1 || c != k-1 {
				e.sides = append(e.sides, edgeSlots{int32(child), int32(parent)})
			}
		}
	}
}

// edgeNumbers is a mailbox for one number from each of some lists, by slot.
type edgeNumbers struct {
	e     *elimination
	lists [][]float64
}

func (b edgeNumbers) get(edge int) dense.Mat {
	m := dense.New(1, len(b.lists))
	for i, list := range b.lists {
		m.Data[i] = list[b.e.slot(edge)]
	}
	return m
}

func (b edgeNumbers) put(edge int, m dense.Mat) error {
	for i, list := range b.lists {
		list[b.e.slot(edge)] = m.Data[i]
	}
	return nil
}

// solveInPlace overwrites x, which has every slot, with op(A)⁻¹·b. b has the piece's rows, times weight if that is not nil.
func (r *Run) solveInPlace(e *elimination, op dense.Op, x, b, weight []float64) error {
	s, rising, falling := e.shape, e.multiplier[opIndex(op)], e.multiplier[opIndex(!op)]
	one := func(slot int) dense.Mat { return dense.Wrap(1, 1, x[slot:]) }
	err := r.upRuns(s, quiet, slots(func(edge int) dense.Mat { return one(e.slot(edge)) }), func(_ *scratch, nodes Span) error {
		lo := e.slot(nodes.Lo)
		side, _ := slices.BinarySearchFunc(e.sides, int32(lo), func(edge edgeSlots, slot int32) int { return cmp.Compare(edge.parent, slot) })
		// The term of the child just before stays in a register, since it is the chain that sets the pace.
		carried := 0.0
		if k := nodes.Lo; k > 0 && s.parent[k-1] == k && !s.ghost[k-1] {
			carried = float64(rising[lo-1] * x[lo-1])
		}
		sides, parent := e.sides[side:], e.parent
		for slot := lo; slot < lo+nodes.Len(); slot++ {
			y := b[slot]
			if weight != nil {
				y *= weight[slot]
			}
			for ; len(sides) > 0 && int(sides[0].parent) == slot; sides = sides[1:] {
				y -= float64(rising[sides[0].child] * x[sides[0].child])
			}
			y -= carried
			if x[slot], carried = y, 0; int(parent[slot]) == slot+1 {
				carried = float64(rising[slot] * y)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.downRuns(s, quiet, slots(func(edge int) dense.Mat { return one(int(e.parent[e.slot(edge)])) }), func(_ *scratch, nodes Span) error {
		lo := e.slot(nodes.Lo)
		if nodes.Hi == s.Len() && s.HasRoot() {
			x[s.Len()] = 0
		}
		after, parent, inverse := x[e.parent[lo+nodes.Len()-1]], e.parent, e.inverse
		for slot := lo + nodes.Len() - 1; slot >= lo; slot-- {
			if p := int(parent[slot]); p != slot+1 {
				after = x[p]
			}
			after = x[slot]*inverse[slot] - falling[slot]*after
			x[slot] = after
		}
		return nil
	})
}

// eliminationSolve returns the piece's rows of op(A)⁻¹·B, column by column.
func (r *Run) eliminationSolve(e *elimination, op dense.Op, b dense.Mat) (dense.Mat, error) {
	column := dense.Wrap(b.Rows, 1, r.newMat(e.shape.Len()+1, 1).Data)
	work := column.Data[:e.shape.Len()+1]
	if b.Cols == 1 && b.Stride == 1 {
		return column, r.solveInPlace(e, op, work, b.Data, nil)
	}
	x := r.newMat(b.Rows, b.Cols)
	for j := range b.Cols {
		dense.Copy(column, b.ColView(j, 1))
		if err := r.solveInPlace(e, op, work, work, nil); err != nil {
			return x, err
		}
		dense.Copy(x.ColView(j, 1), column)
	}
	return x, nil
}
