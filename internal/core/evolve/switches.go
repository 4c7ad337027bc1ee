package evolve

import (
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// urgency returns one over the time until the next switch that does not depend on the state, or 0 if none is coming. An adaptive
// step must stop there, or it could pass over a pulse unseen. The time is exact for a condition that is linear in t, and Newton's guess for any other.
func urgency(s *expr.System) (most expr.ID) {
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
			closing := s.Neg(s.Div(s.Derivative(gap, s.Time()), gap))
			most = s.Max(most, s.If(gap, s.If(s.Less(expr.Zero, closing), closing, expr.Zero), expr.Zero))
		}
	}, s.Rates...)
	return s.If(s.Equal(most, most), most, expr.Zero)
}
