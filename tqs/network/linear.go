package network

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// linearEngine takes the fixed steps of a linear system, with one factorisation.
type linearEngine struct {
	*stepper
	*tqs.Simulation
	// foreseen is the error that the factors alone suggested.
	foreseen float64
}

// newLinearEngine builds forms that are fine enough for all the steps.
func newLinearEngine(ctx context.Context, p *stepper) (engine, error) {
	s, e := p.system, &linearEngine{stepper: p}
	if p.initial != nil {
		p.holds.clear(p.initial)
	}
	err := tqsio.Refine(ctx, s.matrices(), func() (_ float64, err error) {
		if e.Simulation != nil {
			discard(e)
		}
		dynamics := tqs.Dynamics{Step: p.run.Step, Method: p.run.Method, Mass: s.mass, Inputs: p.inputs.nodes, Input: p.inputs.at, Probes: p.probes.nodes}
		dynamics.Plan = tqs.Plan{Solver: p.run.Solver, Solves: max(p.run.Steps, 1)}
		if s.massMatrix != nil {
			dynamics.MassMatrix = s.massMatrix.Real()
		}
		start := time.Now()
		e.Simulation, err = s.simulateHeld(ctx, dynamics, p.holds)
		if s.a.Report().Factor += time.Since(start); err != nil {
			return 0, err
		}
		e.foreseen = e.RelativeError(p.run.Steps)
		return e.foreseen, nil
	})
	if err != nil && e.Simulation != nil {
		discard(e)
	}
	return e, err
}

func (e *linearEngine) initialState() []float64 {
	if e.initial == nil {
		return make([]float64, e.system.size())
	}
	return e.initial
}

func (e *linearEngine) Start(ctx context.Context) ([]float64, error) {
	// A new simulation is at rest already.
	if e.initial != nil || e.Steps() > 0 {
		if err := e.SetState(ctx, 0, e.initialState()); err != nil {
			return nil, err
		}
	}
	probes := make([]float64, len(e.probes.labels))
	if e.initial != nil {
		probes = e.probes.of(e.initial)
	}
	e.holds.among(e.probes).put(probes)
	return probes, nil
}

func (e *linearEngine) Run(ctx context.Context, steps, every int, record func(t float64, probes []float64) error) error {
	held := e.holds.among(e.probes)
	return e.Simulation.Run(ctx, steps, every, func(t float64, probes []float64) error {
		held.put(probes)
		return record(t, probes)
	})
}

func (e *linearEngine) Snapshot(ctx context.Context) ([]float64, error) { return e.State(ctx) }

func (e *linearEngine) resume(ctx context.Context, steps int, snapshot []float64) error {
	return e.SetState(ctx, steps, snapshot)
}

// addToDigest adds one step from a fixed random state, since the stored matrices lack a stiff network's leaks.
func (e *linearEngine) addToDigest(ctx context.Context, hash io.Writer) (err error) {
	x, random := make([]float64, e.system.size()), rand.New(rand.NewPCG(0, 0))
	for i := range x {
		x[i] = random.Float64()
	}
	const noRecord = 2 // every second step, of one
	if err = e.SetState(ctx, 0, x); err == nil {
		err = e.Simulation.Run(ctx, 1, noRecord, nil)
	}
	if err == nil {
		x, err = e.State(ctx)
	}
	addNumbers(hash, x)
	return err
}

func (e *linearEngine) result() Result {
	// The steps may have shown more than the factors did.
	a, result := e.system.a, Result{Cond: e.Cond(), Error: e.RelativeError(e.run.Steps), Solver: e.Solver(), Iterations: e.Iterations()}
	because := fmt.Sprintf("each of the %d steps solves a system whose condition number is about %.1e", e.run.Steps, result.Cond)
	if result.Error > e.foreseen && result.Iterations == 0 {
		because = "the system magnifies small errors as it runs"
	}
	digits.Warn(&a.Report().Warnings, result.Error, a.RelativeError(), because)
	return result
}
