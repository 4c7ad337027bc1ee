package main

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// roundingLimit bounds the error of work that is exact but for rounding.
const roundingLimit = 1e-11

// testVector returns seeded numbers in [0, 1). Their mean is not 0, so that an error on the
// all-ones vector shows.
func testVector(n int) []float64 {
	x, r := make([]float64, n), testkit.NewRand(2)
	for i := range x {
		x[i] = r.Float64()
	}
	return x
}

// relativeDistance returns ‖got − want‖/‖want‖.
func relativeDistance(got, want []float64) float64 {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

// against returns the check of a result that should be want.
func against(want []float64) func([]float64) float64 {
	return func(got []float64) float64 { return relativeDistance(got, want) }
}

// kernelSystem is a kernel workload, with a vector to multiply and to solve for.
// Its errors are measured on some rows, whose entries come from the formula.
type kernelSystem struct {
	testkit.KernelWorkload
	vector []float64
	rows   []int
	exact  [][]float64
}

func newCircle(n int) kernelSystem { return newKernelSystem(testkit.KernelWorkloads(n)[1], 32) }

func newKernelSystem(w testkit.KernelWorkload, exactRows int) kernelSystem {
	n, _ := w.Points.Dims()
	c := kernelSystem{KernelWorkload: w, vector: testVector(n)}
	c.rows = testkit.NewRand(3).Perm(n)[:exactRows]
	for _, i := range c.rows {
		entries := make([]float64, n)
		for j := range entries {
			entries[j] = kernelEntry(c.KernelWorkload, i, j)
		}
		c.exact = append(c.exact, entries)
	}
	return c
}

func kernelEntry(w testkit.KernelWorkload, i, j int) float64 {
	entry := testkit.KernelEntry(w.Kernel, w.Targets.RawRowView(i), w.Points.RawRowView(j))
	if i == j {
		entry += w.Kernel.Nugget
	}
	return entry
}

func (c kernelSystem) build(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
	return tqs.FromKernel(ctx, c.Kernel, c.Points, nil, nil, append(options, tqs.Tol(tolerance))...)
}

// mismatch returns how far y is from the exact product with x.
func (c kernelSystem) mismatch(x, y []float64) float64 {
	var got, want []float64
	for k, i := range c.rows {
		got, want = append(got, y[i]), append(want, floats.Dot(c.exact[k], x))
	}
	return relativeDistance(got, want)
}

func (c kernelSystem) productError(y []float64) float64 { return c.mismatch(c.vector, y) }

func (c kernelSystem) residual(x []float64) float64 { return c.mismatch(x, c.vector) }

// multiplying returns the side that multiplies a square matrix by a vector, into storage that it keeps.
func multiplying(ctx context.Context, a *tqs.Matrix, x []float64, check func([]float64) float64) side {
	y := make([]float64, len(x))
	return returning(func() ([]float64, error) { return y, a.MulVecTo(ctx, y, x) }, check)
}

// factoringAndSolving returns the side that makes factors, which a solve checks, and the side
// that solves with the last of them.
func factoringAndSolving(ctx context.Context, factor func() (*tqs.Factors, error), b []float64, residual func([]float64) float64) (factoring, solving side) {
	var factors *tqs.Factors
	solve := func() ([]float64, error) { return factors.SolveVec(ctx, b) }
	return timed(
		func() (err error) { factors, err = factor(); return err },
		func() (float64, error) { return checked(solve, residual) },
	), returning(solve, residual)
}

// checked returns the error of the vector that a call gives.
func checked(call func() ([]float64, error), check func([]float64) float64) (float64, error) {
	result, err := call()
	if err != nil {
		return 0, err
	}
	return check(result), nil
}
