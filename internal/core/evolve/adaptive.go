package evolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// A step is this much shorter than its error suggests, and changes by at most these factors.
	safety, mostShrinking, mostGrowth = 0.9, 0.2, 5
	// Hairer's exponents of this step's error and of the last one's, which keep the steps smooth where stability limits them.
	errorExponent, lastErrorExponent = -0.17, 0.04
	// An entry under this share of its variable's largest is held to that share's tolerance.
	smallShare = 1e-3
	// A variable that is 0 everywhere has no size to measure an error by. A step of this share of the output's, or of the tolerance's if that is less, leaves 0 on trust.
	trustedShare = 1e-6
	// A root takes a base for 0 if it is negative by so many tolerances of the largest variable so far.
	rootSlack = 10
	// tiny and huge stand for tolerances of 0 and of infinity.
	tiny, huge = 1e-290, 1e290
)

// adaptive is a leg of Runge–Kutta steps under way.
type adaptive struct {
	*rungeKutta
	*machine
	s *State
	// fields and outputs are those of the step's program.
	fields, outputs [][]float64
	scalars         []float64
	// sizes has each variable's largest.
	sizes []float64
}

// try is one attempt at a step.
type try struct {
	h float64
	// switches says that it ends at a switch, and isCut that something other than its error set its length.
	switches, isCut bool
	// isLeast says that it cannot be shorter. It may then cross a jump with an error that is small beside the other variables.
	isLeast bool
}

func (p *rungeKutta) advance(m *machine, s *State, leg Leg, record recorder) (Trouble, error) {
	u, release := m.drives(laterTimes)
	a := &adaptive{p, m, s, slices.Concat(m.unstacked(s.X), u), make([][]float64, p.group(errorGroup).Lo), nil, make([]float64, p.n)}
	for i := range a.outputs {
		if i >= p.group(resultGroup-1).Lo || slices.Contains(m.Record, i%p.n) {
			a.outputs[i] = m.vector()
		}
	}
	defer func() {
		s.X = m.stacked(a.fields[:2*p.n])
		m.release(slices.DeleteFunc(slices.Concat(a.fields[:2*p.n], a.outputs), func(v []float64) bool { return v == nil })...)
		release()
	}()
	trouble, err := a.resume()
	for tries := 0; err == nil && trouble.Ailment == None && s.Steps < leg.Until && tries < leg.Tries; tries++ {
		trouble, err = a.tryStep(leg, record)
	}
	return trouble, err
}

// resume measures the variables, and finds their rates unless the last step has left them.
func (a *adaptive) resume() (Trouble, error) {
	if a.s.Step == 0 || a.s.Switched == 1 {
		return a.findRates()
	}
	for k := range a.sizes {
		a.sizes[k] = a.kernels.Largest(a.fields[k])
	}
	return Trouble{}, a.r.AllReduce(a.shape, a.sizes, math.Max)
}

// findRates evaluates the rates at t = 0, or on the far side of a switch.
func (a *adaptive) findRates() (Trouble, error) {
	s, n, u := a.s, a.n, a.fields[2*a.n]
	if a.drive.mean(u, s.Time); s.Step == 0 && a.urgency != nil { // t = 0 may be a switch too
		s.Switched = 1
	}
	peaks, err := a.run(a.first, []float64{s.Time + float64(s.Switched)*a.nudge(s.Time), rootSlack * a.RTol * s.Largest}, append(a.fields[:n:n], u), a.fields[n:2*n])
	if err != nil {
		return Trouble{}, err
	}
	sizes, err := a.agree(peaks)
	if err != nil {
		return Trouble{}, err
	}
	if slices.Contains(sizes, math.Inf(1)) {
		return a.notFinite(a.first, peaks, s.Time, 0)
	}
	fastest := 0.0
	for k := range n {
		a.sizes[k], fastest = sizes[a.first.ofOutput[n+k]], max(fastest, sizes[a.first.ofOutput[k]])
	}
	if s.Largest = max(s.Largest, slices.Max(a.sizes)); s.Step == 0 {
		const firstShare = 0.01 // of the time in which the state would change by its own size
		if s.Step, s.LastError = firstShare*a.Step, 1; s.Largest > 0 {
			s.Step = firstShare * min(a.Step, s.Largest/fastest)
		}
	}
	return Trouble{}, nil
}

// plan returns the next try: as long as the error allows, but not past a switch, a bend of the input, or the run's end.
func (a *adaptive) plan() (t try, err error) {
	s := a.s
	nudge := a.nudge(s.Time)
	t.h, t.isLeast = max(s.Step, 4*nudge), s.Step <= 4*nudge
	stop := min(a.drive.nextBend(s.Time+nudge), float64(a.Steps)*a.Step) - s.Time
	if a.mayPulse {
		stop = min(stop, a.Step)
	}
	if stop < t.h+nudge {
		t.h, t.isCut = stop, true
	}
	if a.urgency == nil {
		return t, nil
	}
	peaks, err := a.run(a.urgency, []float64{s.Time + nudge}, nil, nil)
	if err != nil {
		return t, err
	}
	soonest, err := a.r.Largest(a.shape, peaks[a.urgency.ofOutput[0]].size)
	if until := nudge + 1/soonest; until < t.h+nudge/2 {
		t.h, t.switches, t.isCut = min(max(until, 2*nudge), max(stop, 0)), true, true
	}
	return t, err
}

// attempt runs the step's program.
func (a *adaptive) attempt(t try) ([]peak, error) {
	s := a.s
	isShort := t.isLeast || t.h <= min(trustedShare, a.RTol)*a.Step
	if a.scalars = append(a.scalars[:0], s.Time, rootSlack*a.RTol*s.Largest, t.h); isShort && s.Largest == 0 {
		a.scalars[1] = huge
	}
	for stage, part := range stageTimes() {
		time := s.Time + part*t.h
		a.drive.mean(a.fields[2*a.n+stage], time)
		if t.switches {
			time = min(time, s.Time+t.h-min(a.nudge(s.Time+t.h), t.h/2))
		}
		a.scalars = append(a.scalars, time)
	}
	for _, size := range a.sizes {
		tolerance := cmp.Or(a.ATol, max(a.RTol*smallShare*size, tiny))
		if size == 0 && isShort {
			tolerance = huge
		} else if t.isLeast {
			tolerance = max(tolerance, a.RTol*smallShare*s.Largest)
		}
		a.scalars = append(a.scalars, tolerance)
	}
	return a.run(a.step, a.scalars, a.fields, a.outputs)
}

func (a *adaptive) tryStep(leg Leg, record recorder) (Trouble, error) {
	s := a.s
	t, err := a.plan()
	if err != nil {
		return Trouble{}, err
	}
	peaks, err := a.attempt(t)
	if err != nil {
		return Trouble{}, err
	}
	sizes, err := a.agree(peaks)
	if err != nil {
		return Trouble{}, err
	}
	largest := func(outputs tree.Span) (size float64) {
		for _, watch := range a.step.ofOutput[outputs.Lo:outputs.Hi] {
			size = max(size, sizes[watch])
		}
		return size
	}
	isFinite, ratio := dense.Finite(largest(tree.Span{Hi: a.group(errorGroup).Lo})), largest(a.group(errorGroup))
	switch {
	case !isFinite && t.isLeast:
		return a.notFinite(a.step, peaks, s.Time, t.h)
	case ratio > 1 && t.isLeast:
		return a.blame(Stalled, t)
	case !isFinite || ratio > 1:
		if s.Step, s.Rejected = t.h*mostShrinking, s.Rejected+1; isFinite {
			s.Step = t.h * max(safety*math.Pow(ratio, -0.2), mostShrinking)
		}
		return a.checkPace(t, false)
	}
	if !a.recordWithin(t, leg, record) {
		return Trouble{}, nil
	}
	changes := a.step.ofOutput[a.group(changeGroup).Lo:]
	isStiff := t.h*sizes[changes[0]] > stiffProduct*sizes[changes[1]]
	if trouble, err := a.checkPace(t, isStiff); err != nil || trouble.Ailment != None {
		return trouble, err
	}
	for k := range a.n {
		a.sizes[k] = sizes[a.step.ofOutput[a.group(resultGroup).Lo+k]]
	}
	if a.accept(t, ratio); t.switches && s.Steps < a.Steps {
		return a.findRates()
	}
	return Trouble{}, nil
}

// recordWithin interpolates the output steps that a good try covers. It reports whether those were all
// within the leg. If not, the next leg must take the same step again, so the steps do not depend on the legs.
func (a *adaptive) recordWithin(t try, leg Leg, record recorder) bool {
	s, end := a.s, a.s.Time+t.h
	for ; s.Steps < a.Steps && float64(s.Steps+1)*a.Step <= end+a.nudge(end); s.Steps++ {
		if s.Steps == leg.Until {
			return false
		}
		weights := denseWeights(min((float64(s.Steps+1)*a.Step-s.Time)/t.h, 1))
		record(s.Steps+1, func(k, i int) float64 {
			change := weights[0] * a.fields[a.n+k][i]
			for stage, weight := range weights[1:] {
				change += weight * a.outputs[stage*a.n+k][i]
			}
			return a.fields[k][i] + t.h*change
		})
	}
	return true
}

func (a *adaptive) accept(t try, ratio float64) {
	s, n := a.s, a.n
	for k := range n {
		result, rate := &a.outputs[a.group(resultGroup).Lo+k], &a.outputs[a.group(resultGroup-1).Lo+k]
		a.fields[k], a.fields[n+k], *result, *rate = *result, *rate, a.fields[k], a.fields[n+k]
	}
	const leastError = 1e-4
	next := t.h * min(max(safety*math.Pow(ratio, errorExponent)*math.Pow(s.LastError, lastErrorExponent), mostShrinking), mostGrowth)
	if t.isCut && next > t.h {
		next = max(next, s.Step)
	}
	s.Time, s.Step, s.LastError, s.Largest, s.Taken = s.Time+t.h, next, max(ratio, leastError), max(s.Largest, slices.Max(a.sizes)), s.Taken+1
	if s.Switched = 0; t.switches {
		s.Switched = 1
	}
}

// blame tries a step again, to name the variable and the node with the largest error.
func (a *adaptive) blame(ailment Ailment, t try) (Trouble, error) {
	a.locates = true
	peaks, err := a.attempt(t)
	if err != nil {
		return Trouble{}, err
	}
	return a.worst(Trouble{Ailment: ailment, Time: a.s.Time, Step: t.h}, a.step, peaks, a.group(errorGroup))
}
