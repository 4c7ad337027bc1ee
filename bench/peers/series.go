package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// series sets a Matérn kernel on a line beside LAPACK's solver for a tridiagonal matrix of as many rows. Our errors
// are against the Cholesky factors, which neither of the timed calls uses. The peer's is its residual.
func (b *bench) series(ctx context.Context) error {
	n, r, k := b.size(1<<20, 1<<12), testkit.NewRand(0), tqs.Kernel{Name: "matern32", Nugget: 0.01}
	times, y := testVector(n), r.Gaussian(n, 1).RawMatrix().Data
	floats.Scale(1e4*float64(n)/(1<<20), times)
	slices.Sort(times)
	points := mat.NewDense(n, 1, times)
	logDet, likelihood, err := factoredLikelihood(ctx, k, points, y)
	if err != nil {
		return err
	}
	data, err := gp.New(ctx, points, y, gp.Options{Build: []tqs.Option{tqs.Threads(1)}})
	if err != nil {
		return err
	}
	path := filepath.Join(b.scratch, "times.npy")
	program, err := b.buildCommand(ctx, "tqs-coord")
	if err = errors.Join(err, pin(b.lastCores(1)), tqsio.WriteArray(ctx, path, tqsio.NewVector(times))); err != nil {
		return err
	}
	p, err := b.startLAPACK(ctx, "dptsv", make([]float64, 4), nil, y)
	if err != nil {
		return err
	}
	defer p.stop()
	theirs := p.side("tridiagonal", func(x []float64) float64 {
		product := floats.ScaleTo(make([]float64, n), 4, x)
		floats.Sub(product[1:], x[:n-1])
		floats.Sub(product[:n-1], x[1:])
		return relativeDistance(product, y)
	})
	var last commandReport
	command := side{
		time: func(calls int) (seconds float64, err error) {
			for ; calls > 0 && err == nil; calls-- {
				last, err = runCommand(ctx, program, "logdet", "--kernel", k.Name, "--points", path, "--nugget", fmt.Sprint(k.Nugget))
				seconds += last.Seconds.Total - last.Seconds.Load
			}
			return seconds, err
		},
		check: func() (float64, error) { return math.Abs(last.LogDet/logDet - 1), nil },
	}
	repeated := returning(func() (gp.Likelihood, error) { return data.LogLikelihood(ctx, k) }, func(l gp.Likelihood) float64 { return math.Abs(l.Log/likelihood - 1) })
	return b.races(ctx, roundingLimit, heat{fmt.Sprintf("series: one likelihood, repeated, N = %d", n), 15, repeated, theirs},
		heat{"series: tqs-coord logdet, less loading", 30, command, theirs})
}

func factoredLikelihood(ctx context.Context, k tqs.Kernel, points mat.Matrix, y []float64) (logDet, likelihood float64, err error) {
	a, err := tqs.FromKernel(ctx, k, points, nil, nil)
	if err != nil {
		return 0, 0, err
	}
	f, err := a.Cholesky(ctx)
	if err != nil {
		return 0, 0, err
	}
	weights, err := f.SolveVec(ctx, y)
	if err != nil {
		return 0, 0, err
	}
	logDet, _, err = f.LogDet(ctx)
	return logDet, -(floats.Dot(y, weights) + logDet + float64(len(y))*math.Log(2*math.Pi)) / 2, err
}
