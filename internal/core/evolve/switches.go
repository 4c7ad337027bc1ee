package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// urgency returns one over the time until the next switch that does not depend on the state, or 0 if none is coming. An adaptive
// step must stop there, or it could pass over a pulse unseen. The time is exact for a condition that is linear in t.
// For any other it is Newton's guess, cut short by the curvature, so that the steps close in on the switch and do not overshoot.
// onlyPlain leaves out those, and any that differ by node.
func urgency(s *expr.System, onlyPlain bool) (most expr.ID) {
	// over returns a/b where that is a positive number, and otherwise 0.
	over := func(a, b expr.ID) expr.ID {
		return s.If(b, s.If(s.Less(expr.Zero, s.Div(a, b)), s.Div(a, b), expr.Zero), expr.Zero)
	}
	s.Walk(func(id expr.ID) {
		t := *s.At(id)
		if t.Kind != expr.Apply || t.Reach&^expr.OnColumns != expr.OnScalars {
			return
		}
		// Each gap is 0 at a switch.
		var gaps []expr.ID
		switch args := t.Args(); t.Op {
		case elementwise.Less, elementwise.LessEqual, elementwise.Min, elementwise.Max:
			gaps = []expr.ID{s.Sub(args[0], args[1])}
		case elementwise.Abs:
			gaps = args
		case elementwise.Floor:
			past := s.Sub(args[0], id)
			gaps = []expr.ID{past, s.Sub(past, expr.One)}
		}
		for _, gap := range gaps {
			slope := s.Derivative(gap, s.Time())
			if onlyPlain && (t.Reach != expr.OnScalars || s.At(slope).Kind != expr.Number) {
				continue
			}
			// Rounding may keep a gap at 0 for a while, and the switch may come only after that.
			closing := s.If(gap, over(s.Neg(slope), gap), over(s.Abs(slope), s.Times(dense.Eps, s.Abs(t.Args()[0]))))
			bending := s.Apply(elementwise.Sqrt, over(s.Abs(s.Derivative(slope, s.Time())), s.Abs(gap)))
			most = s.Max(most, s.Add(closing, bending))
		}
	}, s.Rates...)
	return s.If(s.Equal(most, most), most, expr.Zero)
}

func mayPulse(s *expr.System) (may bool) {
	s.Walk(func(id expr.ID) {
		t := s.At(id)
		isSwitch := t.Kind == expr.Apply && slices.Contains([]elementwise.Op{elementwise.Less, elementwise.LessEqual, elementwise.Floor, elementwise.Abs, elementwise.Min, elementwise.Max}, t.Op)
		may = may || t.Kind == expr.Scalar || isSwitch && t.Reach&expr.OnFields != 0
	}, s.Rates...)
	return may
}
