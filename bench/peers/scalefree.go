package main

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	diffusionStep, diffusionSteps = 1, 100
	// stepResidual is what each step is solved to. The limit allows for the drift of an iteration's own residual from the true one.
	stepResidual      = 1e-12
	stepResidualLimit = 2 * stepResidual
	// No step magnifies an error, so the two sides end at most their residuals apart.
	endStateLimit = 2 * diffusionSteps * stepResidualLimit
)

// scaleFree compares with SciPy's conjugate gradients, which start each step from the last, on backward Euler steps
// of ẋ = −A·x from a random state. Each side is timed from its matrix to its last state, and only once, since that
// takes minutes. Errors are the residuals of the last step, and the two last states must agree.
func (b *bench) scaleFree(ctx context.Context) error {
	const name, memoryLimit = "scale-free", 1.5 * (1 << 30)
	n := b.nodes(1_000_000, 1000)
	sized := func(n int) *diffusion { return &diffusion{system: newSystem(name, testkit.ScaleFreeWorkload(n))} }
	var memory [2]footprint
	tenth, err := sized(n/10).stepping(ctx).watched(&memory[1]).once(ctx, name+": a tenth")
	if err != nil {
		return err
	}
	d, work := sized(n), fmt.Sprintf("%s: %d steps, N = %d", name, diffusionSteps, n)
	ours, err := d.stepping(ctx).watched(&memory[0]).once(ctx, work)
	if err != nil {
		return err
	}
	theirs, err := b.conjugateGradients(ctx, d)
	if err != nil {
		return err
	}
	if err := b.race(ctx, goal{work: work, atMost: 1, errorLimit: stepResidualLimit}, ours, theirs); err != nil {
		return err
	}
	if err := b.withinMemory(ctx, name, memory[0].peak, memoryLimit); err != nil {
		return err
	}
	return b.growth(ctx, goal{work: name, errorLimit: stepResidualLimit}, ours, tenth, memory)
}

// conjugateGradients runs the peer on a diffusion that we have been through.
func (b *bench) conjugateGradients(ctx context.Context, d *diffusion) (side, error) {
	p, err := b.pythonPeer(ctx, "SciPy's CG with Jacobi", "cg.py", "scipy", "python3-scipy")
	if err != nil {
		return side{}, err
	}
	if err := d.send(p, []float64{diffusionStep, diffusionSteps, stepResidual}); err != nil {
		return side{}, err
	}
	defer p.stop()
	var apart float64
	theirs, err := p.side("advance", func(states []float64) float64 {
		before, after := states[:len(states)/2], states[len(states)/2:]
		apart = relativeDistance(after, d.after)
		return d.stepError(before, after)
	}).once(ctx, p.name)
	if err == nil && !(apart <= endStateLimit) {
		err = fmt.Errorf("%s ends %.1e from our state, over %.1e", p.name, apart, endStateLimit)
	}
	return theirs, err
}

// diffusion is a system whose vector is the first state, with our last two.
type diffusion struct {
	*system
	before, after []float64
}

func (d *diffusion) stepping(ctx context.Context) side {
	negated := *d.entries
	negated.V = slices.Clone(negated.V)
	floats.Scale(-1, negated.V)
	return timed(
		func() error { return d.simulate(ctx, &negated) },
		func() (float64, error) { return d.stepError(d.before, d.after), nil })
}

func (d *diffusion) simulate(ctx context.Context, negated *tqs.Triplets) error {
	a, err := tqs.FromSparse(ctx, negated, nil, tqs.Threads(1))
	if err != nil {
		return err
	}
	simulation, err := a.Simulate(ctx, tqs.Dynamics{Step: diffusionStep, Probes: []int{0}})
	if err != nil {
		return err
	}
	if err := simulation.SetState(ctx, 0, d.vector); err != nil {
		return err
	}
	d.before, d.after, err = lastTwoStates(ctx, simulation, diffusionSteps)
	return err
}

// stepError is the residual of (I + h·A)·after = before.
func (d *diffusion) stepError(before, after []float64) float64 {
	image := sparseProduct(d.entries, after)
	return relativeDistance(floats.AddScaledTo(image, after, diffusionStep, image), before)
}
