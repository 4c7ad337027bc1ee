package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	sirText = `
i' = beta*s*W(i) - gamma*i
s' = -beta*s*W(i)
s(0) = 1 - i`
	infectionRate, recoveryRate = 0.05, 0.2 // a day
	epidemicDays, seededNodes   = 60, 10

	scipyRTol, scipyATol = 1e-6, 1e-9
	referenceRTol        = 1e-10
	// epidemicLimit is wide because SciPy bounds the mean of the errors, which leaves the hubs' large.
	epidemicLimit = 1e-2
)

// epidemic compares with SciPy's RK45 on an SIR epidemic on the scale-free graph, from a few nodes through its peak and decline.
// An error is the largest of any variable and node, on the day of the peak and on the last, against our run at a far smaller
// tolerance. SciPy has usual tolerances, and we the loosest on a ladder whose error is no larger. Each side is timed once.
func (b *bench) epidemic(ctx context.Context) error {
	const name, memoryLimit = "epidemic", 1 << 30
	o := newOutbreak(b.nodes(1_000_000, 1000))
	if err := o.makeMatrix(ctx); err != nil {
		return err
	}
	if err := o.findReference(ctx); err != nil {
		return err
	}
	theirs, theirsWithMatrix, err := b.solveIVP(ctx, o)
	if err != nil {
		return err
	}
	allowed := epidemicLimit
	if theirs.missing == "" {
		if allowed, err = theirs.check(); err != nil {
			return err
		}
	}
	ours, rtol, err := o.loosest(ctx, allowed)
	if err != nil {
		return err
	}
	var memory footprint
	o.w = nil
	oursWithMatrix, err := returning(func() ([]float64, error) {
		if err := o.makeMatrix(ctx); err != nil {
			return nil, err
		}
		return o.integrate(ctx, rtol)
	}, o.largestError).watched(&memory).once(ctx, name+": with the matrix")
	if err != nil {
		return err
	}
	work := fmt.Sprintf("%s: %d days with the peak on day %d, N = %d, in %d tries at rtol %.0e", name, epidemicDays, o.peakDay, len(o.seeds), o.tries, rtol)
	if err := b.races(ctx, epidemicLimit, heat{work, 0.5, ours, theirs},
		heat{name + ": the same with the making of the matrix", 0.5, oursWithMatrix, theirsWithMatrix}); err != nil {
		return err
	}
	return b.withinMemory(ctx, name, memory.peak, memoryLimit)
}

// solveIVP times the peer from its own matrix, and from triplets.
func (b *bench) solveIVP(ctx context.Context, o *outbreak) (alone, withMatrix side, err error) {
	p, err := b.pythonPeer(ctx, "SciPy's solve_ivp", "epidemic.py", "scipy", "python3-scipy")
	if err != nil {
		return alone, withMatrix, err
	}
	if err := p.start(asFloats(o.contacts.I), asFloats(o.contacts.J), o.contacts.V, o.seeds,
		[]float64{infectionRate, recoveryRate, scipyRTol, scipyATol}, []float64{float64(o.peakDay), epidemicDays}); err != nil {
		return alone, withMatrix, err
	}
	defer p.stop()
	making, err := p.side("matrix", func([]float64) float64 { return 0 }).once(ctx, p.name)
	if err == nil {
		alone, err = p.side("integrate", o.largestError).once(ctx, p.name)
	}
	withMatrix = alone
	withMatrix.fixed += making.fixed
	return alone, withMatrix, err
}

// outbreak is the epidemic's workload. A state is i and then s.
type outbreak struct {
	contacts *tqs.Triplets
	seeds    []float64
	w        *tqs.Matrix
	// reference has the states on peakDay and on the last day.
	peakDay   int
	reference []float64
	tries     int // of the last run
}

func newOutbreak(n int) *outbreak {
	o := &outbreak{contacts: &tqs.Triplets{Rows: n, Cols: n}, seeds: make([]float64, n)}
	testkit.ScaleFreeWorkload(n).DoNonZero(func(i, j int, v float64) {
		if i != j {
			o.contacts.Add(i, j, -v)
		}
	})
	for _, node := range testkit.NewRand(7).Perm(n)[:min(seededNodes, n/2)] {
		o.seeds[node] = 1
	}
	return o
}

// makeMatrix does as tqsio.OpenGraph for a matrix that is only multiplied.
func (o *outbreak) makeMatrix(ctx context.Context) error {
	t, err := tree.OfGraph(ctx, o.contacts, tree.NoElimination, 0)
	if err == nil {
		o.w, err = tqs.FromSparse(ctx, o.contacts, (*tqs.Tree)(t), tqs.Threads(1))
	}
	return err
}

// follow runs the epidemic, and shows visit the state on each of some rising days.
func (o *outbreak) follow(ctx context.Context, rtol float64, days []int, visit func(day int, state []float64)) error {
	run, err := tqs.Evolve(ctx, tqs.Equations{
		Text: sirText, W: o.w, Set: map[string]float64{"beta": infectionRate, "gamma": recoveryRate}, Start: o.seeds,
		Step: 1, Steps: epidemicDays, Method: tqs.RungeKutta, RTol: rtol, Record: []string{"i", "s"},
	})
	if err != nil {
		return err
	}
	_, err = run.Start(ctx)
	for k := 0; k < len(days) && err == nil; k++ {
		err = run.Run(ctx, days[k]-run.Steps(), days[k], func(_ float64, state []float64) error {
			visit(days[k], state)
			return nil
		})
	}
	o.tries = tries(run)
	return errors.Join(err, run.Close())
}

// tries counts a run's adaptive steps, taken or not.
func tries(run *tqs.Evolution) int { return run.Summary().Taken + run.Summary().Rejected }

func (o *outbreak) findReference(ctx context.Context) error {
	n, most, days := len(o.seeds), 0.0, make([]int, epidemicDays)
	for k := range days {
		days[k] = k + 1
	}
	o.reference = make([]float64, 4*n)
	return o.follow(ctx, referenceRTol, days, func(day int, state []float64) {
		if infected := floats.Sum(state[:n]); day == epidemicDays {
			copy(o.reference[2*n:], state)
		} else if infected > most {
			most, o.peakDay = infected, day
			copy(o.reference, state)
		}
	})
}

// integrate returns the states on the reference's two days.
func (o *outbreak) integrate(ctx context.Context, rtol float64) ([]float64, error) {
	states := make([]float64, 0, len(o.reference))
	err := o.follow(ctx, rtol, []int{o.peakDay, epidemicDays}, func(_ int, state []float64) { states = append(states, state...) })
	return states, err
}

func (o *outbreak) largestError(states []float64) float64 {
	return floats.Distance(states, o.reference, math.Inf(1))
}

// loosest goes down the ladder of tolerances, and returns the first run whose error is allowed.
func (o *outbreak) loosest(ctx context.Context, allowed float64) (done side, rtol float64, err error) {
	for _, rtol = range []float64{1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8} {
		integrating := returning(func() ([]float64, error) { return o.integrate(ctx, rtol) }, o.largestError)
		if done, err = integrating.once(ctx, fmt.Sprintf("epidemic: rtol %.0e", rtol)); err != nil {
			return done, rtol, err
		}
		if reached, err := done.check(); err != nil || reached <= allowed {
			return done, rtol, err
		}
	}
	return done, rtol, fmt.Errorf("no rtol down to %.0e gives an error of %.1e", rtol, allowed)
}
