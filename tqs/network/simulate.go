package network

import (
	"context"
	"fmt"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// rowFunc takes a row of the output: the time, then the probes.
type rowFunc func(row []float64) error

// stepper is a simulation under way.
type stepper struct {
	system     *System
	run        Run
	probes     probes
	inputs     inputs
	holds      holds
	initial    []float64 // nil for zeros
	simulation *tqs.Simulation
}

// Simulate steps the system through time, with one factorisation.
func (s *System) Simulate(ctx context.Context, run Run) (Result, error) {
	p, err := s.newStepper(run)
	if err != nil {
		return Result{}, err
	}
	defer p.close()
	if err := p.factor(ctx); err != nil {
		return Result{}, fault.About(s.a.Name(), err)
	}
	foreseen := p.simulation.RelativeError(run.Steps)
	if run.Checkpoint.Path != "" {
		err = p.withCheckpoints(ctx)
	} else {
		err = p.deliver(ctx, func(emit rowFunc) error {
			if err := p.start(ctx, emit); err != nil {
				return err
			}
			return p.finish(ctx, emit, nil)
		})
	}
	if err != nil {
		return Result{}, err
	}
	// The steps may have shown more than the factors did.
	result := Result{Cond: p.simulation.Cond(), Error: p.simulation.RelativeError(run.Steps), Solver: p.simulation.Solver(), Iterations: p.simulation.Iterations()}
	because := fmt.Sprintf("each of the %d steps solves a system whose condition number is about %.1e", run.Steps, result.Cond)
	if result.Error > foreseen && result.Iterations == 0 {
		because = "the system magnifies small errors as it runs"
	}
	digits.Warn(&s.a.Report().Warnings, result.Error, s.a.RelativeError(), because)
	return result, nil
}

func (s *System) newStepper(run Run) (_ *stepper, err error) {
	if err := run.check(); err != nil {
		return nil, err
	}
	run.Every = max(run.Every, 1)
	p := &stepper{system: s, run: run}
	if p.probes, err = s.newProbes(run.Probes); err != nil {
		return nil, err
	}
	if p.inputs, err = s.newInputs(run.Inject, run.Inputs); err != nil {
		return nil, err
	}
	if p.holds, err = s.newHolds(run.Hold, p.inputs); err != nil {
		return nil, err
	}
	if run.Start != nil {
		p.initial, err = s.initialState(run.Start, p.holds)
	}
	return p, err
}

// initialState returns a copy of start, which may be nil, with 0 at the held nodes.
func (s *System) initialState(start *tqsio.Array, h holds) ([]float64, error) {
	x := make([]float64, s.size())
	if start == nil {
		return x, nil
	}
	given, err := s.byNode(start)
	copy(x, given)
	h.clear(x)
	return x, err
}

// factor starts the simulation, from forms that are fine enough for all its steps.
func (p *stepper) factor(ctx context.Context) error {
	s := p.system
	return tqsio.Refine(ctx, s.matrices(), func() (_ float64, err error) {
		p.close()
		dynamics := tqs.Dynamics{Step: p.run.Step, Method: p.run.Method, Mass: s.mass, Inputs: p.inputs.nodes, Input: p.inputs.at, Probes: p.probes.nodes}
		dynamics.Plan = tqs.Plan{Solver: p.run.Solver, Solves: max(p.run.Steps, 1)}
		if s.massMatrix != nil {
			dynamics.MassMatrix = s.massMatrix.Real()
		}
		start := time.Now()
		p.simulation, err = s.simulateHeld(ctx, dynamics, p.holds)
		if s.a.Report().Factor += time.Since(start); err != nil {
			return 0, err
		}
		return p.simulation.RelativeError(p.run.Steps), nil
	})
}

func (p *stepper) close() {
	if p.simulation != nil {
		discard(p.simulation)
	}
}

func (p *stepper) initialState() []float64 {
	if p.initial == nil {
		return make([]float64, p.system.size())
	}
	return p.initial
}

func (p *stepper) start(ctx context.Context, emit rowFunc) error {
	// A new simulation is at rest already.
	if p.initial != nil || p.simulation.Steps() > 0 {
		if err := p.simulation.SetState(ctx, 0, p.initialState()); err != nil {
			return err
		}
	}
	row := make([]float64, 1+len(p.probes.labels))
	if p.initial != nil {
		copy(row[1:], p.probes.of(p.initial))
	}
	p.holds.among(p.probes).put(row[1:])
	return emit(row)
}

// finish takes the steps that are left, in stretches, and calls pause, if there is one, between them.
func (p *stepper) finish(ctx context.Context, emit rowFunc, pause func() error) error {
	// Stretches double until one takes this long, and this many times as long as the pause after it.
	const leastStretch, pauseShare = time.Second / 2, 10
	var row []float64
	run, taken, held := p.run, p.simulation.Steps, p.holds.among(p.probes)
	for stretch := max(run.Checkpoint.Every, 1); taken() < run.Steps; {
		start := time.Now()
		err := p.simulation.Run(ctx, min(stretch, run.Steps-taken()), run.Every, func(t float64, probes []float64) error {
			row = append(append(row[:0], t), probes...)
			held.put(row[1:])
			return emit(row)
		})
		stepped := time.Since(start)
		if err == nil && pause != nil && taken() < run.Steps {
			err = pause()
		}
		if err != nil {
			return fault.About(p.system.a.Name(), err)
		}
		if run.Checkpoint.Every == 0 && stepped < max(leastStretch, pauseShare*(time.Since(start)-stepped)) {
			stretch *= 2
		}
		if run.Progress != nil {
			run.Progress(taken(), run.Steps)
		}
	}
	return nil
}
