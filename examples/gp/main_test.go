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
	fit, got, err := regress(t.Context(), times, targets, values)
	if err != nil {
		t.Fatal(err)
	}
	if !fit.Converged || math.Abs(math.Sqrt(fit.Kernel.Nugget)/noise-1) > 0.1 {
		t.Errorf("the fit is %+v, and the noise %v", fit, noise)
	}

	numbers := testkit.Must(fit.Kernel.Numbers())
	signal := tqs.Kernel{Name: "matern52", Length: numbers[0], Scale: numbers[1]}
	c := testkit.KernelMatrix(signal, points, targets)
	signal.Nugget = fit.Kernel.Nugget
	k := testkit.KernelMatrix(signal, points, points)
	var inverse mat.Dense
	if err := inverse.Inverse(k); err != nil {
		t.Fatal(err)
	}
	y, gain := mat.NewVecDense(n, values), testkit.Product(c, &inverse)
	logDet, _ := mat.LogDet(k)
	if want := -(mat.Inner(y, &inverse, y) + logDet + n*math.Log(2*math.Pi)) / 2; !(math.Abs(fit.LogLikelihood-want) < 1e-8) {
		t.Errorf("log likelihood %v, want %v", fit.LogLikelihood, want)
	}
	for i, variance := range got.Variance {
		mean, want := mat.Dot(gain.RowView(i), y), signal.Scale-mat.Dot(gain.RowView(i), c.RowView(i))
		if !(math.Abs(got.Mean[i]-mean) < 1e-9 && math.Abs(variance-want) < 1e-8) {
			t.Errorf("target %d: mean %v and variance %v, want %v and %v", i, got.Mean[i], variance, mean, want)
		}
	}
}
