package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	kuramotoText     = "theta' = omega + K*(cos(theta)*A(sin(theta)) - sin(theta)*A(cos(theta)))"
	kuramotoCoupling = 2
	kuramotoTime     = 2
)

// oscillators sets an evaluation of Kuramoto's equations on the circle, with its share of all else in a step of rk, beside its
// products alone. Our error is that of the last phases, against classical Runge–Kutta. The products' is against exact rows.
func (b *bench) oscillators(ctx context.Context) error {
	const exactRows, limit = 8, 1e-5
	n := b.size(1<<20, 1<<12)
	c := newKernelSystem(testkit.KernelWorkloads(n)[1], exactRows)
	a, err := c.build(ctx, tqs.Threads(1))
	if err != nil {
		return err
	}
	k := kuramoto{a: a, omega: c.vector, start: testkit.NewRand(8).Gaussian(n, 1).RawMatrix().Data}
	run, err := tqs.Evolve(ctx, tqs.Equations{
		Text: kuramotoText, A: a, Set: map[string]float64{"K": kuramotoCoupling}, Values: map[string][]float64{"omega": k.omega},
		Start: k.start, Step: kuramotoTime, Steps: 1, Method: tqs.RungeKutta,
	})
	if err != nil {
		return err
	}
	phases := make([]float64, n)
	ours := evaluating(ctx, run, phases)
	ours.check = func() (float64, error) {
		return checked(func() ([]float64, error) { return k.classical(ctx) }, func(want []float64) float64 { return relativeDistance(phases, want) })
	}
	return b.races(ctx, limit, heat{fmt.Sprintf("oscillators: an evaluation, N = %d", n), 1.3, ours, c.twoProducts(ctx, a)})
}

// evaluating returns the side whose call is a whole run, and whose time is that of one evaluation in it. A try has six, and each leg one more.
// Only the first leg's is counted, which overstates our time by at most 1%, since a leg has 16 tries or more.
func evaluating(ctx context.Context, run *tqs.Evolution, last []float64) side {
	whole := timed(func() error {
		return run.Run(ctx, 1, 1, func(_ float64, state []float64) error {
			copy(last, state)
			return nil
		})
	}, nil)
	return side{time: func(calls int) (total float64, err error) {
		for range calls {
			if _, err := run.Start(ctx); err != nil {
				return 0, err
			}
			seconds, err := whole.time(1)
			if err != nil {
				return 0, err
			}
			total += seconds / float64(6*tries(run)+1)
		}
		return total, nil
	}}
}

// twoProducts returns the quicker, in each round, of one product with two columns and two with one.
func (c kernelSystem) twoProducts(ctx context.Context, a *tqs.Matrix) side {
	n, other := len(c.vector), slices.Clone(c.vector)
	slices.Reverse(other)
	x, y, first, second := mat.NewDense(n, 2, nil), mat.NewDense(n, 2, nil), make([]float64, n), make([]float64, n)
	x.SetCol(0, c.vector)
	x.SetCol(1, other)
	together := timed(func() error { return a.MulTo(ctx, y, x) }, nil)
	apart := timed(func() error { return errors.Join(a.MulVecTo(ctx, first, c.vector), a.MulVecTo(ctx, second, other)) }, nil)
	return side{
		name: "its products", errorLimit: tolerance,
		time: func(calls int) (float64, error) {
			one, oneErr := together.time(calls)
			two, twoErr := apart.time(calls)
			return min(one, two), errors.Join(oneErr, twoErr)
		},
		check: func() (float64, error) { return max(c.productError(first), c.mismatch(other, mat.Col(nil, 1, y))), nil },
	}
}

// kuramoto is the oscillators' workload.
type kuramoto struct {
	a            *tqs.Matrix
	omega, start []float64
}

// classical returns the last phases by fixed steps of the fourth order.
func (k kuramoto) classical(ctx context.Context) ([]float64, error) {
	const steps = 40
	const h = float64(kuramotoTime) / steps
	n := len(k.start)
	theta, rate, at := slices.Clone(k.start), make([]float64, n), make([]float64, n)
	waves, pull := mat.NewDense(n, 2, nil), mat.NewDense(n, 2, nil)
	for range steps {
		from := slices.Clone(theta)
		for _, stage := range []struct{ time, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
			for i, phase := range floats.AddScaledTo(at, from, stage.time*h, rate) {
				wave := waves.RawRowView(i)
				wave[0], wave[1] = math.Sincos(phase)
			}
			if err := k.a.MulTo(ctx, pull, waves); err != nil {
				return nil, err
			}
			for i, omega := range k.omega {
				rate[i] = omega + kuramotoCoupling*(waves.At(i, 1)*pull.At(i, 0)-waves.At(i, 0)*pull.At(i, 1))
			}
			floats.AddScaled(theta, stage.weight*h/6, rate)
		}
	}
	return theta, nil
}
