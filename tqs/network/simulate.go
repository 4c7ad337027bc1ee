package network

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// rowFunc takes a row of the output: the time, then the probes.
type rowFunc func(row []float64) error

// engine takes a simulation's steps. Its exported methods are those of a [tqs.Evolution].
type engine interface {
	Start(ctx context.Context) (probes []float64, err error)
	Steps() int
	Run(ctx context.Context, steps, every int, record func(t float64, probes []float64) error) error
	Snapshot(ctx context.Context) ([]float64, error)
	Close() error

	// resume goes on from a snapshot that was taken after so many steps.
	resume(ctx context.Context, steps int, snapshot []float64) error
	// addToDigest writes whatever decides the rows, beyond the matrices and the run. It may change the state.
	addToDigest(ctx context.Context, hash io.Writer) error
	// result also adds any warnings to the system's report.
	result() Result
}

// stepper is a simulation under way.
type stepper struct {
	system  *System
	run     Run
	probes  probes
	inputs  inputs
	holds   holds
	initial []float64 // nil if none is given
	// labels head the columns after t.
	labels []string
	engine engine
}

// Simulate steps the system through time.
func (s *System) Simulate(ctx context.Context, run Run) (Result, error) {
	p, err := s.newStepper(run)
	if err != nil {
		return Result{}, err
	}
	if s.equations != nil || run.Method == tqs.RungeKutta {
		p.engine, err = newEquationsEngine(ctx, p)
	} else {
		p.engine, err = newLinearEngine(ctx, p)
		err = fault.About(s.a.Name(), err)
	}
	if err != nil {
		return Result{}, err
	}
	defer discard(p.engine)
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
	if node := p.inputs.missedPulse(run.Step, run.Steps); node != "" && run.Method != tqs.RungeKutta {
		s.a.Report().Warnings = append(s.a.Report().Warnings, fmt.Sprintf("%s has pulses at %q that lie between steps, where they are missed; use a shorter --dt, or --method rk", seriesName(run.Inputs), node))
	}
	return p.engine.result(), nil
}

func (s *System) newStepper(run Run) (_ *stepper, err error) {
	if err := run.check(); err != nil {
		return nil, err
	}
	if s.equations == nil && len(run.Variables) > 0 {
		return nil, fault.Inputf("--record names variables of --equations, and a linear system has only its state; drop it, or use --probe to choose nodes")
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
	if p.labels = p.probes.labelsOf(run.Variables); run.Start != nil {
		p.initial, err = s.byNode(run.Start)
		p.initial = slices.Clone(p.initial)
	}
	return p, err
}

func (p *stepper) start(ctx context.Context, emit rowFunc) error {
	probes, err := p.engine.Start(ctx)
	if err != nil {
		return fault.About(p.system.subject(), err)
	}
	return emit(slices.Concat([]float64{0}, probes))
}

// finish takes the steps that are left, in stretches, and calls pause, if there is one, between them.
func (p *stepper) finish(ctx context.Context, emit rowFunc, pause func() error) error {
	// Stretches double until one takes this long, and this many times as long as the pause after it.
	const leastStretch, pauseShare = time.Second / 2, 10
	var row []float64
	run, taken := p.run, p.engine.Steps
	stretch := max(run.Checkpoint.Every, 1)
	if pause == nil && run.Progress == nil { // an adaptive step that two stretches share is taken twice
		stretch = run.Steps
	}
	for taken() < run.Steps {
		start := time.Now()
		err := p.engine.Run(ctx, min(stretch, run.Steps-taken()), run.Every, func(t float64, probes []float64) error {
			row = append(append(row[:0], t), probes...)
			return emit(row)
		})
		stepped := time.Since(start)
		if err == nil && pause != nil && taken() < run.Steps {
			err = pause()
		}
		if err != nil {
			return fault.About(p.system.subject(), err)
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
