package evolve

import (
	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// spread bounds, to first order, how far e moves at a node if each term is off by own(term). A neighbour is taken to be like the node.
func spread(s *expr.System, e expr.ID, own func(id expr.ID) expr.ID) expr.ID {
	bounds := map[expr.ID]expr.ID{}
	s.Walk(func(id expr.ID) {
		t := *s.At(id)
		if t.Reach&^expr.OnColumns == 0 {
			return
		}
		bound := own(id)
		for i, arg := range t.Args() {
			if t.Kind == expr.Product {
				bound = s.MulAdd(sizesOf(s, int(t.Index)), bounds[arg], bound)
			} else if bounds[arg] != expr.Zero {
				bound = s.MulAdd(s.Abs(s.Partial(id, i)), bounds[arg], bound)
			}
		}
		bounds[id] = bound
	}, e)
	return s.FiniteOrZero(bounds[e])
}

// withLenientRoots returns the rates with 0 under each root or fractional power whose base is negative by no more than an
// error of slack in the variables explains. The stages of a step that starts from 0 dip below it, however short the step is.
func withLenientRoots(s *expr.System, slack expr.ID) (rates []expr.ID) {
	replaced := map[expr.ID]expr.ID{}
	in := s.Substitution(replaced)
	s.Walk(func(id expr.ID) {
		t := *s.At(id)
		if t.Kind != expr.Apply || t.Op != elementwise.Sqrt && t.Op != elementwise.Pow || s.At(t.Args()[0]).Reach&expr.OnFields == 0 {
			return
		}
		base := in(t.Args()[0])
		sensitivity := spread(s, base, func(part expr.ID) expr.ID {
			if s.At(part).Kind == expr.Field {
				return expr.One
			}
			return expr.Zero
		})
		lenient := s.If(s.Less(base, s.Neg(s.Mul(slack, sensitivity))), base, s.Max(base, expr.Zero))
		if t.Op == elementwise.Sqrt {
			replaced[id] = s.Apply(t.Op, lenient)
			return
		}
		power := in(t.Args()[1])
		replaced[id] = s.Apply(t.Op, s.If(s.Equal(power, s.Apply(elementwise.Floor, power)), base, lenient), power)
	}, s.Rates...)
	for _, f := range s.Rates {
		rates = append(rates, in(f))
	}
	return rates
}
