package build

import (
	"cmp"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Side is left or right, along a line.
type Side int

// The sides.
const (
	Right Side = iota
	Left
)

// Line is a kernel in one dimension that is k(d) = hᵀ·Φ(d)·g for d ≥ 0, where Φ(a + b) = Φ(a)·Φ(b).
type Line interface {
	// Order is the size of Φ.
	Order() int
	// Transition sets dst, which starts at zero, to Φ(to − from).
	Transition(dst dense.Mat, from, to float64)
	// States sets column j of dst to what point x_j leaves at a place on one side of it: Φ(at − x_j)·g to its right, and Φ(x_j − at)ᵀ·h to its left.
	States(dst dense.Mat, side Side, at float64, points dense.Mat)
}

// An entry is rounded a few times at its two ends, and a little at each node on the way between them.
// Evenly spaced points repeat the same rounding at each node, so those add up in line.
const endsRounding, levelRounding = 3 * dense.Eps, dense.Eps / 4

// OnLine writes down the spinners of a kernel on a line, with no sampling. With [lo, hi] the hull of a subtree's points, its state is
//
//	[Σ Φ(hi − x)·g·v(x); Σ Φ(x − lo)ᵀ·h·v(x)],
//
// less a half if no outside point lies on that side. The state that comes back is read by the transposes.
// It returns nil if subtrees interleave, or if rounding alone is beyond the accuracy that is wanted.
func OnLine(r *sweep.Run, m *Sampled, line Line, want compress.Accuracy) (*form.Piece, error) {
	if want.Exact {
		return nil, nil
	}
	b := &lineBuild{Sampled: m, line: line, order: line.Order(), hulls: make([]hull, m.Len()), sides: make([]sides, m.Len())}
	if err := r.Up(m.Shape, sweep.Quiet, sweep.Slots(func(e int) dense.Mat { return dense.Wrap(1, len(hull{}), b.hulls[e][:]) }), b.findHull); err != nil {
		return nil, err
	}
	height, err := r.Largest(m.Shape, b.hulls[m.Top()].height())
	rounding := endsRounding + height*levelRounding
	if err != nil || rounding > want.Tol {
		return nil, err
	}
	if err := r.Down(m.Shape, sweep.Quiet, sweep.Slots(func(e int) dense.Mat { return dense.Wrap(1, len(sides{}), b.sides[e][:]) }), b.findSides); err != nil {
		return nil, err
	}
	ranks := make([]int, m.Len())
	for k, s := range b.sides {
		ranks[k] = int(s[Right]+s[Left]) * b.order
	}
	a, err := form.Allocate(r, m.Shape, ranks, ranks, form.Storage{Symmetric: m.Symmetric})
	if err != nil {
		for k, rank := range ranks {
			_ = r.Foresee(rank, m.Subtree[tree.Col][k].Len(), m.Count(tree.Col)) // so that the refusal knows the ranks
		}
		return nil, err
	}
	if err := form.FillInStage(r, "write down", a, b.fill); err != nil {
		return nil, err
	}
	a.Error = rounding
	if fits, err := keepsRankLimit(r, a, want); fits || err != nil {
		return a, err
	}
	exact, err := compress.NewTarget(r, a.Shape, apply.OperatorOf(r, a), want.Seed)
	if err != nil {
		return nil, err
	}
	return compress.InPlace(r, a, exact, want, rounding)
}

// hull is the message up: a subtree's last and first coordinates, by Side, and its height. That is +Inf if any of its subtrees interleave.
type hull [3]float64

func (h *hull) height() float64 { return h[2] }
func (h *hull) isEmpty() bool   { return h[Left] > h[Right] }

// sideOf returns the side on which a point lies, if it is not inside.
func (h *hull) sideOf(x float64) Side {
	if x >= h[Right] {
		return Right
	}
	return Left
}

// sides is the message down: 1 for each Side on which a subtree has outside points.
type sides [2]float64

type lineBuild struct {
	*Sampled
	line  Line
	order int
	hulls []hull
	sides []sides
}

// axes lists those whose points differ.
func (b *lineBuild) axes() []tree.Axis {
	if b.Shared {
		return []tree.Axis{tree.Col}
	}
	return []tree.Axis{tree.Col, tree.Row}
}

func (b *lineBuild) findHull(_ *sweep.Scratch, k int) error {
	lo, hi, height := math.Inf(1), math.Inf(-1), 0.0
	kids := b.Children(k)
	for i, c := range kids {
		h := &b.hulls[c]
		lo, hi, height = min(lo, h[Left]), max(hi, h[Right]), max(height, h.height()+1)
		for _, earlier := range kids[:i] {
			if other := &b.hulls[earlier]; other[Right] > h[Left] && h[Right] > other[Left] {
				height = math.Inf(1)
			}
		}
	}
	for _, axis := range b.axes() {
		own := b.ownPoints(axis, k)
		for i := range own.Rows {
			x := own.Data[i*own.Stride]
			if x < lo {
				lo = x
			}
			if x > hi {
				hi = x
			}
			for _, c := range kids {
				if b.hulls[c][Left] < x && x < b.hulls[c][Right] {
					height = math.Inf(1)
				}
			}
		}
	}
	b.hulls[k] = hull{hi, lo, height}
	return nil
}

// sideOfSibling returns the side of child c on which another child lies. Two that are one and the same point go by their numbers.
func (b *lineBuild) sideOfSibling(c, other int) Side {
	mayBeRight, mayBeLeft := b.hulls[other][Left] >= b.hulls[c][Right], b.hulls[other][Right] <= b.hulls[c][Left]
	if mayBeRight && (!mayBeLeft || other > c) {
		return Right
	}
	return Left
}

// findSides marks exactly the halves that fill will use, so ties cannot fall between the two.
func (b *lineBuild) findSides(_ *sweep.Scratch, k int) error {
	for _, c := range b.Children(k) {
		if b.hulls[c].isEmpty() {
			continue
		}
		b.sides[c] = b.sides[k]
		for _, other := range b.Children(k) {
			if other != c && !b.hulls[other].isEmpty() {
				b.sides[c][b.sideOfSibling(c, other)] = 1
			}
		}
		for _, axis := range b.axes() {
			own := b.ownPoints(axis, k)
			for i := range own.Rows {
				b.sides[c][b.hulls[c].sideOf(own.At(i, 0))] = 1
			}
		}
	}
	return nil
}

// half returns where a side's half starts in the state of k's subtree.
func (b *lineBuild) half(k int, side Side) int { return int(side) * int(b.sides[k][Right]) * b.order }

func (b *lineBuild) fill(w *sweep.Scratch, k int, sp *form.Spinner) error {
	own := sp.OwnPort()
	rows, cols := b.ownPoints(tree.Row, k), b.ownPoints(tree.Col, k)
	b.fillUp(w, k, sp.Up, sp.InAt, cols)
	for port, c := range b.Children(k) {
		if b.hulls[c].isEmpty() {
			continue
		}
		for from, other := range b.Children(k)[:port] {
			if !b.hulls[other].isEmpty() {
				side := b.sideOfSibling(c, other)
				b.carry(w, sp.Block(port, from).View(b.half(c, side), b.half(other, Left-side), b.order, b.order), Left-side, b.hulls[other][Left-side], b.hulls[c][side])
				if !b.Symmetric {
					dense.CopyT(sp.Block(from, port), sp.Block(port, from))
				}
			}
		}
		if rows.Rows > 0 {
			reached := w.Temp(sp.InSize(port), rows.Rows)
			b.reach(reached, c, rows)
			dense.CopyT(sp.Block(own, port), reached)
		}
		if !b.Symmetric {
			b.reach(sp.Block(port, own), c, cols)
		}
	}
	if !b.Symmetric {
		down := w.Temp(sp.Down.Cols, sp.Down.Rows)
		down.Zero()
		b.fillUp(w, k, down, sp.OutAt, rows)
		dense.CopyT(sp.Down, down)
	}
	if rows.Rows == 0 || cols.Rows == 0 {
		return nil
	}
	if !b.Symmetric {
		return fill(b.Entries, sp.OwnBlock(), rows, cols)
	}
	// Only the lower half counts, and two calls spare a quarter of the entries.
	top, block := min((rows.Rows/2+form.StripRows-1)/form.StripRows*form.StripRows, rows.Rows), sp.OwnBlock()
	return cmp.Or(fill(b.Entries, block.View(0, 0, top, top), rows.RowView(0, top), cols.RowView(0, top)),
		fill(b.Entries, block.RowView(top, rows.Rows-top), rows.RowView(top, rows.Rows-top), cols))
}

// fillUp sets S[parent, inner ports], whose ports start at some columns, for a node's own points along one axis.
func (b *lineBuild) fillUp(w *sweep.Scratch, k int, up dense.Mat, starts []int, points dense.Mat) {
	kids := b.Children(k)
	for _, side := range [...]Side{Right, Left} {
		if b.sides[k][side] == 0 {
			continue
		}
		half, end := up.RowView(b.half(k, side), b.order), b.hulls[k][side]
		for port, c := range kids {
			if !b.hulls[c].isEmpty() {
				b.carry(w, half.ColView(starts[port]+b.half(c, side), b.order), side, b.hulls[c][side], end)
			}
		}
		if points.Rows > 0 {
			b.line.States(half.ColView(starts[len(kids)], points.Rows), side, end, points)
		}
	}
}

// carry sets dst, which starts at zero, to what moves a state towards one side: Φ(to − from) to the right, and Φ(from − to)ᵀ to the left.
func (b *lineBuild) carry(w *sweep.Scratch, dst dense.Mat, towards Side, from, to float64) {
	if towards == Right {
		b.line.Transition(dst, from, to)
		return
	}
	transition := w.Temp(b.order, b.order)
	transition.Zero()
	b.line.Transition(transition, to, from)
	dense.CopyT(dst, transition)
}

// reach sets dst to the states that some points leave at the nearer end of child c's hull.
func (b *lineBuild) reach(dst dense.Mat, c int, points dense.Mat) {
	dst.Zero()
	h := &b.hulls[c]
	for first, end := 0, 0; first < points.Rows; first = end {
		side := h.sideOf(points.At(first, 0))
		for end < points.Rows && h.sideOf(points.At(end, 0)) == side {
			end++
		}
		b.line.States(dst.View(b.half(c, side), first, b.order, end-first), Left-side, h[side], points.RowView(first, end-first))
	}
}
