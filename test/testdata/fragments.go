// This declares what the fragments of docs/go.md take as given. The test puts them in place of the mark in main.
package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const n = 40

var (
	ctx     = context.Background()
	entries = table(n, func(i, j float64) float64 { return math.Exp(-math.Abs(i - j)) })

	// k is positive definite, and a is stable.
	k       = testkit.Must(tqs.FromDense(ctx, entries, nil))
	a       = testkit.Must(k.Scale(ctx, -1))
	factors = testkit.Must(a.Factor(ctx))

	b, c, g, q               = a, k, k, k
	mesh, operator, contacts = k, k, k

	points  = table(1, func(i, _ float64) float64 { return 30 * i })
	targets = points
	x       = points.RawMatrix().Data
	values  = table(1, func(i, _ float64) float64 { return 42 + math.Sin(i/2) + math.Sin(i*i)/10 }).RawMatrix().Data
	seeds   = table(1, func(_, _ float64) float64 { return 0.1 }).RawMatrix().Data

	capacity, mean, deviation = seeds, values, seeds
)

func table(cols int, entry func(i, j float64) float64) *mat.Dense {
	m := mat.NewDense(n, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(float64(i), float64(j)) }, m)
	return m
}

func check(err error) { testkit.Must(0, err) }

func main() {
	check(testkit.Must(a.NewVector(ctx, points)).Save(ctx, "b.npy"))
	// FRAGMENTS
}
