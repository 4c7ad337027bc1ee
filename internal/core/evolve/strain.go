package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// mostStrain is where a fixed step begins to be far from the equations, even if it is stable.
const mostStrain = 0.5

// strains returns, for each variable, how much of a step of length h it gets from the parts of the Jacobian J that are not taken implicitly.
// Those are its own growth; its other products; and h²·|J_vw·J_wv| for each other variable w. Each counts less by the damping of those concerned.
func strains(s *expr.System, parts []linearised, h float64) ([]expr.ID, error) {
	n := len(parts)
	damping, strain := make([]expr.ID, n), make([]expr.ID, n)
	for v, l := range parts {
		damping[v] = s.MulAdd(s.Number(h), s.Abs(l.own), expr.One)
	}
	// through bounds how f_v depends on w by way of products. Their eigenvalues seldom come near their rows' sizes, which count half.
	through := func(v, w int) (bound expr.ID) {
		for _, id := range productsIn(s, s.Rates[v]) {
			if t := *s.At(id); v != w || id != parts[v].product {
				if slope := s.Derivative(t.Args()[0], s.Variable(w)); slope != expr.Zero {
					bound = s.MulAdd(s.Abs(s.Mul(s.Derivative(s.Rates[v], id), slope)), s.Times(0.5, sizesOf(s, int(t.Index))), bound)
				}
			}
		}
		return bound
	}
	pull := func(v, w int) expr.ID {
		return s.Div(s.Times(h, s.Add(s.Abs(s.Derivative(s.Rates[v], s.Variable(w))), through(v, w))), damping[v])
	}
	needs := make([]map[expr.ID]bool, n)
	for v := range parts {
		needs[v] = map[expr.ID]bool{}
		s.Walk(func(id expr.ID) {
			if s.At(id).Kind == expr.Field {
				needs[v][id] = true
			}
		}, s.Rates[v])
	}
	for v, l := range parts {
		strain[v] = s.Max(s.Times(h, l.own), s.Div(s.Times(h, through(v, v)), damping[v]))
		for w := v + 1; w < n; w++ {
			if needs[v][s.Variable(w)] && needs[w][s.Variable(v)] {
				strain[v] = s.Max(strain[v], s.Mul(pull(v, w), pull(w, v)))
			}
			if err := checkTerms(s); err != nil {
				return nil, err
			}
		}
		strain[v] = s.If(s.Less(expr.Zero, strain[v]), strain[v], expr.Zero) // and not NaN
	}
	return strain, nil
}

// checkStrain looks twice, since few runs need the place.
func (p *splitting) checkStrain(m *machine, fields [][]float64, t float64) (Trouble, error) {
	times := []float64{t + m.nudge(t)}
	peaks, err := m.run(p.strain, times, fields, nil)
	if err != nil {
		return Trouble{}, err
	}
	calm := !slices.ContainsFunc(p.strain.ofOutput, func(watch int) bool { return peaks[watch].size > mostStrain })
	if calm, err = m.r.Everywhere(m.shape, calm); calm || err != nil {
		return Trouble{}, err
	}
	defer func() { m.locates = false }()
	m.locates = true
	if peaks, err = m.run(p.strain, times, fields, nil); err != nil {
		return Trouble{}, err
	}
	return m.worst(Trouble{Ailment: Strained, Time: t, Step: m.Step}, p.strain, peaks, tree.Span{Hi: len(p.strain.ofOutput)})
}

// checkSwitches warns of two switches within one step, unless they are its two ends. They are the same at all nodes, so every piece finds them alike.
func (p *splitting) checkSwitches(m *machine, start, end float64) Trouble {
	nudge := m.nudge(end)
	after := func(t float64) float64 {
		m.bind(p.urgency, []float64{t}, nil, nil) // which works out the scalars, its output last
		return t + 1/m.scalars[len(m.scalars)-1]
	}
	if first := after(start - nudge); first < end {
		if second := after(first + nudge); second < end+nudge && second-first < m.Step-4*nudge {
			return Trouble{Ailment: Skipped, Time: start, Step: m.Step}
		}
	}
	return Trouble{}
}
