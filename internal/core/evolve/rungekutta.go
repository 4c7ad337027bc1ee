package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// rungeKutta holds the programs of an adaptive step, for n variables.
type rungeKutta struct {
	// first has the fields x and u. Its scalars are the time, and the slack of roots. It gives the rates, and measures x.
	first *program
	// step has the fields x, its rates, and u at each stage's time. Its scalars are the same two, then h, those times, and each variable's absolute tolerance.
	// It gives n of each: the rates of the six later stages, the new x, and the errors over their tolerances. Last come the
	// changes of the rates and of x between the last two stages, whose ratio is near the largest eigenvalue if that limits the step.
	step *program
	// urgency has the time alone. It is nil if nothing switches in time.
	urgency *program
	// mayPulse says that the rates have t, or a switch on the state. A long step could then pass over something with no error to show for it.
	mayPulse bool
	n        int
}

// group returns the places of the n outputs of step with some number: that of a later stage, or one of the two after them.
func (p *rungeKutta) group(number int) tree.Span {
	return tree.Span{Lo: number * p.n, Hi: (number + 1) * p.n}
}

const resultGroup, errorGroup, changeGroup = stages - 1, stages, stages + 1

func newRungeKutta(s *expr.System, c Course) *rungeKutta {
	n, times := len(s.Names), laterTimes
	const slackAt, stepAt, timesAt = 1, 2, 3
	x, h, formulas := fieldsOf(s, 0, n), s.Input(expr.Scalar, stepAt), withLenientRoots(s, s.Input(expr.Scalar, slackAt))
	p := &rungeKutta{first: compile(s.Graph, true, slices.Concat(kept(formulas), measured(x))), mayPulse: mayPulse(s), n: n}
	rates := [][]expr.ID{fieldsOf(s, n, n)}
	combined := func(base expr.ID, weights []float64, k int) expr.ID {
		for stage, weight := range weights {
			base = s.MulAdd(s.Times(weight, h), rates[stage][k], base)
		}
		return base
	}
	var (
		outputs       []output
		state, before []expr.ID
		in            func(expr.ID) expr.ID
	)
	for stage, weights := range stageWeights() {
		state, before = make([]expr.ID, n), state
		for k := range state {
			state[k] = combined(x[k], weights, k)
		}
		time := min(stage, times-1)
		in = at(s, state, s.Input(expr.Scalar, timesAt+time), s.Input(expr.Field, 2*n+time))
		next := make([]expr.ID, n)
		for k, f := range formulas {
			next[k] = in(f)
			outputs = append(outputs, output{next[k], k, stage == stages-2 || slices.Contains(c.Record, k)})
		}
		rates = append(rates, next)
	}
	ratios, changes := make([]expr.ID, n), make([]expr.ID, 2)
	for k := range ratios {
		// No step can be more accurate than the rounding of its rate, which is all there is to a variable that has settled at 0.
		const roundings = 4
		least := s.MulAdd(s.Times(roundings*dense.Eps, h), in(spread(s, formulas[k], s.Abs)), s.Input(expr.Scalar, timesAt+times+k))
		weight := s.Div(expr.One, s.MulAdd(s.Number(c.RTol), s.Max(s.Abs(x[k]), s.Abs(state[k])), least))
		ratios[k] = s.Mul(weight, combined(expr.Zero, errorWeights(), k))
		changes[0] = s.Max(changes[0], s.Abs(s.Mul(weight, s.Sub(rates[stages-1][k], rates[stages-2][k]))))
		changes[1] = s.Max(changes[1], s.Abs(s.Mul(weight, s.Sub(state[k], before[k]))))
	}
	p.step = compile(s.Graph, true, slices.Concat(outputs, kept(state), measured(ratios), []output{{term: changes[0]}, {term: changes[1]}}))
	if soon := urgency(s, false); soon != expr.Zero {
		p.urgency = compile(s.Graph, true, measured([]expr.ID{soon}))
	}
	return p
}

func (p *rungeKutta) programs() []*program {
	return []*program{p.first, p.step, p.urgency}
}
