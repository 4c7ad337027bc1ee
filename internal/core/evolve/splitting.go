package evolve

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// splitting takes fixed steps, of one variable at a time, each linearly implicit.
//
// Backward Euler moves them in order. Crank–Nicolson moves the others half a step from last to first, the first a whole step,
// and the others half a step in order, which is symmetric and so of second order. The two half steps that meet at a whole time
// share a program, and with it all their terms in the first variable, such as a neuron's rates.
type splitting struct {
	// begin takes the first half steps. Its fields are the variables and u, and its scalar is the time. It is empty for backward Euler.
	begin *program
	// step has the fields of the begun variables, u in the step and u at its end; and the times in the step, at its end, and just after.
	// It gives the variables at the end, and then those but the first, begun again.
	step   *program
	strain *program
	// urgency has the time alone. It is nil if nothing switches at all nodes at once.
	urgency *program
	// begun is how many variables take half steps.
	begun int
}

// checkEvery is how many fixed steps lie between the looks at the strain and at the other pieces' findings. A look costs about a step.
const checkEvery = 8

func newSplitting(s *expr.System, c Course) (*splitting, error) {
	n, theta, others := len(s.Names), 1.0, c.Step
	if c.Method == CrankNicolson {
		theta, others = 0.5, c.Step/2
	}
	var (
		parts []linearised
		err   error
	)
	for k := 0; k < n && err == nil; k++ {
		parts, err = append(parts, linearise(s, k)), checkTerms(s)
	}
	move := func(state []expr.ID, k int, h float64, time, drive expr.ID) {
		if err == nil {
			state[k], err = parts[k].move(state, theta, h, time, drive), checkTerms(s)
		}
	}
	begin := func(state []expr.ID, time, drive expr.ID) []output {
		for k := n - 1; k > 0 && theta < 1; k-- {
			move(state, k, others, time, drive)
		}
		if theta == 1 {
			return nil
		}
		return kept(state)[1:]
	}
	begun := begin(fieldsOf(s, 0, n), s.Time(), s.Drive())
	state, atEnd := fieldsOf(s, 0, n), s.Input(expr.Field, n+1)
	move(state, 0, c.Step, s.Time(), s.Drive())
	for k := 1; k < n; k++ {
		move(state, k, others, s.Input(expr.Scalar, 1), atEnd)
	}
	outputs := slices.Concat(kept(state), begin(slices.Clone(state), s.Input(expr.Scalar, 2), atEnd))
	if err != nil {
		return nil, err
	}
	strain, err := strains(s, parts, c.Step)
	p := &splitting{begin: compile(s.Graph, true, begun), step: compile(s.Graph, true, outputs), strain: compile(s.Graph, true, measured(strain)), begun: len(begun)}
	if soon := urgency(s, true); soon != expr.Zero {
		p.urgency = compile(s.Graph, true, measured([]expr.ID{soon}))
	}
	return p, err
}

func (p *splitting) programs() []*program { return []*program{p.begin, p.step, p.strain, p.urgency} }

// finding is the first step at which something was not finite on this piece.
type finding struct {
	step  int
	peaks []peak
}

func (p *splitting) advance(m *machine, s *State, leg Leg, record recorder) (trouble Trouble, err error) {
	n, h := len(m.system.Names), m.Step
	// x has the variables at a whole time, and then the begun ones.
	x, next := m.unstacked(s.X), m.newVectors(n+p.begun)
	u, release := m.drives(2)
	defer func() {
		m.release(slices.Concat(x, next)...)
		release()
	}()
	var peaks []peak
	if m.drive.mean(u[1], float64(s.Steps)*h); s.Steps == 0 && p.begun > 0 {
		if peaks, err = m.run(p.begin, []float64{m.nudge(0)}, append(x[:n:n], u[1]), x[n:]); err == nil {
			trouble, err = m.notFinite(p.begin, peaks, 0, h)
		}
	}
	fields, times, first := make([][]float64, n+2), make([]float64, 3), finding{step: math.MaxInt}
	value := func(k, i int) float64 { return x[k][i] }
	for ; s.Steps < leg.Until && err == nil && trouble.Ailment == None; s.Steps++ {
		step := s.Steps + 1
		start, end := float64(s.Steps)*h, float64(step)*h
		isChecked := step%checkEvery == 0 || step&(step-1) == 0 || step == m.Steps
		if p.urgency != nil && s.Warning.Ailment == None {
			s.Warning = p.checkSwitches(m, start, end)
		}
		if isChecked && s.Warning.Ailment == None {
			if s.Warning, err = p.checkStrain(m, append(x[:n:n], u[1]), start); err != nil {
				break
			}
		}
		m.drive.mean(u[1], end)
		if times[0], times[1], times[2] = end-m.nudge(end), end-m.nudge(end), end+m.nudge(end); m.Method == CrankNicolson {
			times[0] = (start + end) / 2
			m.drive.mean(u[0], start, end)
		} else {
			m.drive.mean(u[0], end)
		}
		copy(fields, x[:n])
		copy(fields[1:], x[n:])
		copy(fields[n:], u)
		if peaks, err = m.run(p.step, times, fields, next); err != nil {
			break
		}
		if step < first.step && p.hasFailed(peaks, step == m.Steps) {
			first = finding{step, slices.Clone(peaks)}
		}
		if x, next = next, x; isChecked || step == leg.Until {
			trouble, err = p.report(m, first)
		}
		record(step, value)
	}
	s.X = m.stacked(x)
	return trouble, err
}

// hasFailed reports whether something was not finite. What the last step begins for the next does not count.
func (p *splitting) hasFailed(peaks []peak, isLast bool) bool {
	if !isLast {
		return firstInfinite(peaks) >= 0
	}
	return slices.ContainsFunc(p.step.ofOutput[:len(p.step.ofOutput)-p.begun], func(watch int) bool { return math.IsInf(peaks[watch].size, 1) })
}

// report names the first finding of any piece.
func (p *splitting) report(m *machine, first finding) (Trouble, error) {
	step := []float64{float64(first.step)}
	if err := m.r.AllReduce(m.shape, step, math.Min); err != nil || step[0] > tree.MaxSize {
		return Trouble{}, err
	}
	if float64(first.step) > step[0] {
		first.peaks = nil
	}
	return m.notFinite(p.step, first.peaks, step[0]*m.Step, m.Step)
}
