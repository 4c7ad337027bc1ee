package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestAgainstDenseAlgebra(t *testing.T) {
	const n = 500
	times, values := samples(n)
	points, targets := mat.DenseCopyOf(times), mat.NewDense(101, 1, floats.Span(make([]float64, 101), -5, 105))
	got := testkit.Must(regress(t.Context(), times, targets, values))

	k := testkit.KernelMatrix(tqs.Kernel{Name: "matern32", Length: length, Nugget: noise * noise}, points, points)
	c := testkit.KernelMatrix(tqs.Kernel{Name: "matern32", Length: length}, points, targets)
	var inverse mat.Dense
	if err := inverse.Inverse(k); err != nil {
		t.Fatal(err)
	}
	y, gain := mat.NewVecDense(n, values), testkit.Product(c, &inverse)
	logDet, _ := mat.LogDet(k)
	if want := -(mat.Inner(y, &inverse, y) + logDet + n*math.Log(2*math.Pi)) / 2; !(math.Abs(got.logLikelihood-want) < 1e-8) {
		t.Errorf("log likelihood %v, want %v", got.logLikelihood, want)
	}
	for i, variance := range got.variance {
		mean, want := mat.Dot(gain.RowView(i), y), 1-mat.Dot(gain.RowView(i), c.RowView(i))
		if !(math.Abs(got.mean[i]-mean) < 1e-9 && math.Abs(variance-want) < 1e-8) {
			t.Errorf("target %d: mean %v and variance %v, want %v and %v", i, got.mean[i], variance, mean, want)
		}
	}
}
