package solve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// scalarResidual finds rest = b − op(A)·x from the matrix's own spinners, in the slots of its elimination.
// A product would first lay out its states, which takes longer than the solve and this together do.
// The conversions forbid fused operations, so that a term rounds alike on either side of a cut.
type scalarResidual struct {
	*elimination
	a *form.Piece
	// On the way down, Passed has the value that each empty node passes on.
	form.LinkRows
}

// residual is relativeResidual, column by column.
func (f *scalarFactors) residual(r *sweep.Run, op dense.Op, x, b dense.Mat) (worst float64, err error) {
	// shrink makes room for the terms of a row, which can overflow though their sum does not.
	const shrink = 0x1p-512
	list := func() []float64 { return r.NewMat(f.shape.Len()+1, 1).Data }
	spare := f.spare.Swap(nil)
	if spare == nil {
		spare = &[2][]float64{list(), list()}
	}
	defer f.spare.Store(spare)
	s := scalarResidual{f.elimination, f.a, form.LinkRows{Op: op, Rest: list(), Passed: spare[0], Coupling: spare[1]}}
	for j := range b.Cols {
		x, b := x.ColView(j, 1), b.ColView(j, 1)
		if x.Stride != 1 || b.Stride != 1 {
			x, b = x.Clone(), b.Clone()
		}
		ratio, err := s.ratio(r, x, b)
		if err == nil && !dense.Finite(ratio) {
			x, b = x.Clone(), b.Clone()
			x.Scale(shrink)
			b.Scale(shrink)
			ratio, err = s.ratio(r, x, b)
		}
		if err != nil {
			return 0, err
		}
		worst = max(worst, ratio)
	}
	return worst, nil
}

// ratio returns ‖rest‖/‖b‖ for columns with no padding.
func (s *scalarResidual) ratio(r *sweep.Run, x, b dense.Mat) (float64, error) {
	s.X, s.B = x.Data[:s.rows], b.Data[:s.rows]
	if err := r.UpRuns(s.shape, sweep.Quiet, edgeNumbers{s.elimination, [][]float64{s.Passed, s.Coupling}}, s.rise); err != nil {
		return 0, err
	}
	s.Passed[s.shape.Len()] = 0
	fromParent := sweep.StackedSlots{
		func(edge int) dense.Mat { return dense.Wrap(1, 1, s.Coupling[s.slot(edge):]) },
		func(edge int) dense.Mat { return dense.Wrap(1, 1, s.value(int(s.parent[s.slot(edge)]))) },
	}
	if err := r.DownRuns(s.shape, sweep.Quiet, fromParent, s.fall); err != nil {
		return 0, err
	}
	return r.LargestRatio(s.shape, dense.Wrap(s.rows, 1, s.Rest), b)
}

// rise takes from each row its diagonal's term and its children's.
func (s *scalarResidual) rise(_ *sweep.Scratch, nodes tree.Span) error {
	if len(s.rowless) == 0 {
		nodes.Lo = s.a.RiseLinks(&s.LinkRows, nodes)
	}
	links, passed, coupling, transposed := s.a.Links(nodes.Lo), s.Passed, s.Coupling, s.Op == dense.Trans
	for k := nodes.Lo; k < nodes.Hi; k++ {
		kids, sum := s.shape.Children(k), 0.0
		links.Next(len(kids))
		for port, c := range kids {
			child, link := s.slot(c), links.Child(port)
			if transposed {
				link.Up, link.Down = link.Down, link.Up
			}
			sum += float64(link.Up * passed[child])
			coupling[child] *= link.Down
		}
		slot := s.slot(k)
		if slot >= s.rows {
			passed[slot], coupling[slot] = sum, 1
			continue
		}
		diagonal, own := links.Own()
		if transposed {
			own.Up, own.Down = own.Down, own.Up
		}
		x := s.X[slot]
		passed[slot], coupling[slot], s.Rest[slot] = own.Up*x, own.Down, s.B[slot]-(float64(diagonal*x)+sum)
	}
	return nil
}

// value returns a list that starts with what a slot's children multiply by their couplings.
func (s *scalarResidual) value(slot int) []float64 {
	if slot < len(s.X) {
		return s.X[slot:]
	}
	return s.Passed[slot:]
}

// fall takes from each row its parent's term.
func (s *scalarResidual) fall(_ *sweep.Scratch, nodes tree.Span) error {
	s.backward(nodes, s.fallRows, func(slot int) { s.Passed[slot] = s.Coupling[slot] * s.value(int(s.parent[slot]))[0] })
	return nil
}

func (s *scalarResidual) fallRows(nodes tree.Span) {
	if nodes.Len() == 0 {
		return
	}
	lo, x := s.slot(nodes.Lo), s.X
	rest, coupling := s.Rest[lo:][:nodes.Len()], s.Coupling[lo:][:nodes.Len()]
	for i, parent := range s.parent[lo:][:nodes.Len()] {
		values := x
		if int(parent) >= len(x) {
			values = s.Passed
		}
		rest[i] -= float64(coupling[i] * values[parent])
	}
}

// empties returns the empty nodes among some.
func (e *elimination) empties(nodes tree.Span) []int {
	lo, _ := slices.BinarySearch(e.rowless, nodes.Lo)
	hi, _ := slices.BinarySearch(e.rowless, nodes.Hi)
	return e.rowless[lo:hi]
}

// backward visits the empty nodes among some, and the runs of rows between them, from the last to the first.
func (e *elimination) backward(nodes tree.Span, rows func(tree.Span), empty func(slot int)) {
	for _, k := range slices.Backward(e.empties(nodes)) {
		rows(tree.Span{Lo: k + 1, Hi: nodes.Hi})
		empty(e.slot(k))
		nodes.Hi = k
	}
	rows(nodes)
}
