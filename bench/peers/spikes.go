package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/equations"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// tracedTime is how long spikes are compared for, in ms.
const tracedTime = 40

// stepping is a way to take fixed steps, on both sides.
type stepping struct {
	name        string
	method      tqs.Method
	secondOrder float64 // NEURON's setting
	step        float64
}

func crankNicolson(step float64) stepping { return stepping{"cn", tqs.CrankNicolson, 2, step} }

// activeCell is a morphology with Hodgkin and Huxley's membrane, and a current at its root that keeps it spiking.
type activeCell struct {
	name, path      string
	gl, el, current float64
	graph           *tqsio.Graph
}

// activeCells returns the cable of Rallpack 3, and the morphology.
func (b *bench) activeCells(ctx context.Context) ([]*activeCell, error) {
	morphology, err := b.morphology()
	if err != nil {
		return nil, err
	}
	cells := []*activeCell{
		{name: "Rallpack 3", path: filepath.Join(b.scratch, "rallpack.swc"), gl: 2.5e-5, el: -65, current: 0.1},
		{name: "hh on the cell", path: morphology, gl: 3e-4, el: -54.3, current: 1.5},
	}
	if err := os.WriteFile(cells[0].path, rallpackSWC(b.size(1000, 200)), 0o600); err != nil {
		return nil, err
	}
	parts := tqsio.GraphParts{L: true, Values: []string{"area", "capacity"}}
	for _, c := range cells {
		if c.graph, err = tqsio.OpenGraph(ctx, c.path, parts, tqsio.Options{Build: []tqs.Option{tqs.Threads(1)}}); err != nil {
			return nil, err
		}
	}
	return cells, nil
}

// rallpackSWC returns an axon 1 mm long and 1 µm thick.
func rallpackSWC(points int) []byte {
	var swc strings.Builder
	swc.WriteString("1 2 0 0 0 0.5 -1\n")
	for k := 1; k < points; k++ {
		fmt.Fprintf(&swc, "%d 2 %g 0 0 0.5 %d\n", k+1, 1000*float64(k)/float64(points-1), k)
	}
	return []byte(swc.String())
}

// spikes compares with NEURON, with its rate tables on, on the steps of cells that spike all the while. Each side's time is divided
// by its own number of compartments. Errors are those of the times of the root's spikes, against our cn at a quarter of the step.
func (b *bench) spikes(ctx context.Context) error {
	cells, err := b.activeCells(ctx)
	if err != nil {
		return err
	}
	for _, c := range cells {
		want, err := c.spikeTimes(ctx, crankNicolson(timeStep/4))
		if err != nil {
			return err
		}
		for _, s := range []stepping{{"be", tqs.BackwardEuler, 0, timeStep}, crankNicolson(timeStep)} {
			if err := b.raceSpikes(ctx, c, s, want); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) raceSpikes(ctx context.Context, c *activeCell, s stepping, want []float64) error {
	const tablesOn, endless = 1, 1 << 30
	const limit = 0.03 // for the error of a first-order step
	run, _, err := c.start(ctx, s, endless)
	if err != nil {
		return err
	}
	n, _ := c.graph.L.Real().Dims()
	ours := timed(
		func() error {
			return run.Run(ctx, stepsInCall, stepsInCall, func(float64, []float64) error { return nil })
		},
		func() (float64, error) {
			return checked(func() ([]float64, error) { return c.spikeTimes(ctx, s) }, against(want))
		})
	p, compartments, err := b.startActiveNEURON(ctx, c, s, tablesOn)
	if err != nil {
		return err
	}
	defer p.stop()
	theirs := p.side("advance", func(trace []float64) float64 { return relativeDistance(upCrossings(trace, s.step), want) })
	work := fmt.Sprintf("%s, %s: a step of one of %d compartments", c.name, s.name, n)
	return b.race(ctx, goal{work: work, atMost: 0.5, errorLimit: limit}, ours.per(stepsInCall*float64(n)), theirs.per(stepsInCall*compartments))
}

func (b *bench) startActiveNEURON(ctx context.Context, c *activeCell, s stepping, tables float64) (p *peer, compartments float64, err error) {
	return b.startNEURON(ctx, c.path, c.gl, c.current, s.step, []float64{c.el, s.secondOrder, tables, tracedTime})
}

// start returns a run of so many steps, and the root's voltage at rest.
func (c *activeCell) start(ctx context.Context, s stepping, steps int) (run *tqs.Evolution, rest []float64, err error) {
	run, err = tqs.Evolve(ctx, tqs.Equations{
		Text: equations.HodgkinHuxley, L: c.graph.L.Real(), Values: c.graph.Values, Set: map[string]float64{"gl": c.gl, "el": c.el},
		Inputs: []int{somaNode}, InputTimes: []float64{0}, InputValues: []float64{c.current}, Probes: []int{somaNode},
		Step: s.step, Steps: steps, Method: s.method,
	})
	if err == nil {
		rest, err = run.Start(ctx)
	}
	return run, rest, err
}
