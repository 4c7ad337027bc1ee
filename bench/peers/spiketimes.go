package main

import (
	"context"
	"fmt"
	"math"
)

// spikeTimes sets the root's spikes under cn beside NEURON's, with its rate tables off, as both steps shrink. Nothing is timed: the
// figures say when the last spike comes. The error is how far all our spikes are from NEURON's.
func (b *bench) spikeTimes(ctx context.Context) error {
	cells, err := b.activeCells(ctx)
	if err != nil {
		return err
	}
	for _, c := range cells {
		for _, step := range []float64{timeStep, timeStep / 2, timeStep / 8}[:b.size(3, 1)] {
			if err := b.compareSpikeTimes(ctx, c, crankNicolson(step)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) compareSpikeTimes(ctx context.Context, c *activeCell, s stepping) error {
	const tablesOff, millisecond, limit = 0, 1e-3, 3e-3
	times, err := c.spikeTimes(ctx, s)
	if err != nil {
		return err
	}
	p, _, err := b.startActiveNEURON(ctx, c, s, tablesOff)
	if err != nil {
		return err
	}
	defer p.stop()
	ours, theirs := side{fixed: millisecond * times[len(times)-1]}, side{name: p.name, missing: p.missing}
	if p.missing == "" {
		trace, err := p.ask("advance", 0)
		if err != nil {
			return err
		}
		want := upCrossings(trace, s.step)
		if len(want) != len(times) {
			return fmt.Errorf("%s spikes at %.3f ms, and in %s at %.3f", c.name, times, p.name, want)
		}
		theirs.fixed = millisecond * want[len(want)-1]
		ours.check = func() (float64, error) { return relativeDistance(times, want), nil }
	}
	work := fmt.Sprintf("%s, %s at %v ms: when spike %d comes", c.name, s.name, s.step, len(times))
	return b.race(ctx, goal{work: work, by: timeAdded, errorLimit: limit}, ours, theirs)
}

// spikeTimes returns those of the root, from rest. A cell that does not keep spiking is refused.
func (c *activeCell) spikeTimes(ctx context.Context, s stepping) ([]float64, error) {
	steps := int(math.Round(tracedTime / s.step))
	run, trace, err := c.start(ctx, s, steps)
	if err != nil {
		return nil, err
	}
	err = run.Run(ctx, steps, 1, func(_ float64, v []float64) error {
		trace = append(trace, v[0])
		return nil
	})
	times := upCrossings(trace, s.step)
	if err == nil && len(times) < 2 {
		err = fmt.Errorf("%s: %v nA does not keep it spiking", c.name, c.current)
	}
	return times, err
}

// upCrossings returns the times at which a trace rises through 0, on straight lines between its steps.
func upCrossings(trace []float64, step float64) (times []float64) {
	for k := 1; k < len(trace); k++ {
		if before, after := trace[k-1], trace[k]; before < 0 && after >= 0 {
			times = append(times, step*(float64(k)-after/(after-before)))
		}
	}
	return times
}
