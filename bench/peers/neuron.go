package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/swc"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	axialResistivity    = 100   // Ω·cm
	membraneConductance = 1e-4  // S/cm²
	membraneCapacitance = 1     // µF/cm²
	somaCurrent         = 0.1   // nA
	timeStep            = 0.025 // ms
	stepsInCall         = 200

	// somaNode is the root of the morphology.
	somaNode = 0
	// discretisationLimit allows for the two sides' ways to cut a cable into compartments.
	discretisationLimit = 0.02
)

// neuron compares with NEURON on backward Euler steps of a passive cell with a steady current at its
// soma. Each side's time is divided by its own number of compartments. Our error is the residual of
// a step's equations. NEURON's is how far its voltage at the soma is from ours, 5 ms from rest.
func (b *bench) neuron(ctx context.Context) error {
	path, err := b.morphology()
	if err != nil {
		return err
	}
	c, err := newCell(ctx, path)
	if err != nil {
		return err
	}
	before, after, err := lastTwoStates(ctx, c.simulation, stepsInCall)
	if err != nil {
		return err
	}
	ours := timed(
		func() error { return advance(ctx, c.simulation, stepsInCall) },
		func() (float64, error) { return c.residual(before, after), nil })

	p, compartments, err := b.startNEURON(ctx, path, membraneConductance, somaCurrent, timeStep, nil)
	if err != nil {
		return err
	}
	defer p.stop()
	theirs := p.side("advance", func(trace []float64) float64 { return math.Abs(trace[stepsInCall]/after[somaNode] - 1) }).per(stepsInCall * compartments)
	theirs.errorLimit = discretisationLimit
	work := fmt.Sprintf("neuron: a step of one of %d compartments", len(after))
	return b.race(ctx, goal{work: work, atMost: 0.5, errorLimit: roundingLimit}, ours.per(stepsInCall*float64(len(after))), theirs)
}

// morphology returns the file of -swc, or else a generated one.
func (b *bench) morphology() (path string, err error) {
	if b.swc != "" {
		return b.swc, nil
	}
	path = filepath.Join(b.scratch, "generated.swc")
	return path, os.WriteFile(path, generateSWC(b.size(5, 2)), 0o600)
}

// startNEURON starts cable.py, whose second input is active, and counts its compartments.
func (b *bench) startNEURON(ctx context.Context, path string, leak, current, step float64, active []float64) (p *peer, compartments float64, err error) {
	if p, err = b.pythonPeer(ctx, "NEURON", "cable.py", "neuron", "python3-neuron", path); err != nil || p.missing != "" {
		return p, 0, err
	}
	if err := p.start([]float64{axialResistivity, leak, membraneCapacitance, current, step, stepsInCall}, active); err != nil {
		return nil, 0, err
	}
	count, err := p.ask("compartments", 0)
	if err != nil {
		return nil, 0, err
	}
	return p, count[0], nil
}

// cell is a neuron's model and its simulation.
type cell struct {
	model      *linear.Model
	simulation *tqs.Simulation
}

func newCell(ctx context.Context, path string) (cell, error) {
	model, err := swc.Read(ctx, path, swc.Options{Ra: axialResistivity, Gm: membraneConductance, Cm: membraneCapacitance})
	if err != nil {
		return cell{}, err
	}
	a, err := tqs.FromSparse(ctx, model.Conductance.Negated(), nil, tqs.Threads(1))
	if err != nil {
		return cell{}, err
	}
	simulation, err := a.Simulate(ctx, tqs.Dynamics{
		Step: timeStep, Mass: model.Capacity, Inputs: []int{somaNode}, Probes: []int{somaNode},
		Input: func(_ float64, u []float64) { u[0] = somaCurrent },
	})
	return cell{model, simulation}, err
}

// advance takes so many steps, and records nothing of note.
func advance(ctx context.Context, simulation *tqs.Simulation, steps int) error {
	return simulation.Run(ctx, steps, stepsInCall, func(float64, []float64) error { return nil })
}

// lastTwoStates takes so many steps, and returns the states on either side of the last.
func lastTwoStates(ctx context.Context, simulation *tqs.Simulation, steps int) (before, after []float64, err error) {
	stateAfter := func(steps int) ([]float64, error) {
		if err := advance(ctx, simulation, steps); err != nil {
			return nil, err
		}
		return simulation.State(ctx)
	}
	if before, err = stateAfter(steps - 1); err != nil {
		return nil, nil, err
	}
	after, err = stateAfter(1)
	return before, after, err
}

// residual returns the relative residual of (C/h + K)·after = C/h·before + u.
func (c cell) residual(before, after []float64) float64 {
	left, right := sparseProduct(c.model.Conductance.Triplets(), after), make([]float64, len(before))
	for i, capacity := range c.model.Capacity {
		left[i] += capacity / timeStep * after[i]
		right[i] = capacity / timeStep * before[i]
	}
	right[somaNode] += somaCurrent
	return relativeDistance(left, right)
}

// generateSWC returns a soma with six dendrites, each a binary tree of so many levels. As in traced
// cells, the points come depth first, and the branches are runs of some tens of them.
func generateSWC(levels int) []byte {
	const somaRadius, dendrites = 8, 6
	swc, last, r := bytes.NewBufferString(fmt.Sprintln("1 1 0 0 0", somaRadius, -1)), 1, testkit.NewRand(5)
	var grow func(parent, level int, x, y, heading, radius float64)
	grow = func(parent, level int, x, y, heading, radius float64) {
		for range 5 + r.IntN(53) {
			heading += 0.2 * r.NormFloat64()
			length := 1 + 2*r.Float64()
			x, y, last = x+length*math.Cos(heading), y+length*math.Sin(heading), last+1
			fmt.Fprintf(swc, "%d 3 %.3f %.3f 0 %.3f %d\n", last, x, y, radius, parent)
			parent = last
		}
		if level < levels {
			grow(parent, level+1, x, y, heading-0.5, 0.7*radius)
			grow(parent, level+1, x, y, heading+0.5, 0.7*radius)
		}
	}
	for k := range dendrites {
		heading := 2 * math.Pi * float64(k) / dendrites
		grow(1, 1, somaRadius*math.Cos(heading), somaRadius*math.Sin(heading), heading, 1.2)
	}
	return swc.Bytes()
}
