package gp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
)

func noisySine(n int) (points *mat.Dense, y []float64) {
	r := testkit.NewRand(0)
	points = r.Gaussian(n, 1)
	points.Scale(5, points)
	for i := range n {
		y = append(y, math.Sin(points.At(i, 0))+0.1*r.NormFloat64())
	}
	return points, y
}

func TestAFitDoesNotDependOnTheUnitsOfTheValues(t *testing.T) {
	points, y := noisySine(200)
	score := func(unit, nugget float64) float64 {
		d := must(gp.New(t.Context(), points, floats.ScaleTo(slices.Clone(y), unit, y), gp.Options{}))
		return must(d.Fit(t.Context(), tqs.Kernel{Name: "matern52", Nugget: nugget})).LogLikelihood + float64(len(y))*math.Log(unit)
	}
	want := score(1, 0)
	for _, c := range [][2]float64{{1e3, 0}, {1e6, 0}, {1e-5, 0}, {1, 1e-8}, {1e4, 1}} {
		if got := score(c[0], c[1]); !(math.Abs(got-want) < 0.01) {
			t.Errorf("in units of %g from a nugget of %g: %v, want %v", c[0], c[1], got, want)
		}
	}
}

func TestHugeNoiseMasksAReading(t *testing.T) {
	const n = 150
	ctx := t.Context()
	points, y := noisySine(n)
	for _, name := range []string{"matern32", "gauss"} {
		k := tqs.Kernel{Name: name, Noise: slices.Repeat([]float64{0.01}, n)}
		k.Noise[n-1] = 1e20
		masked := must(must(must(gp.New(ctx, points, y, gp.Options{})).Condition(ctx, k)).Predict(ctx, points))
		k.Noise = k.Noise[:n-1]
		want := must(must(must(gp.New(ctx, points.Slice(0, n-1, 0, 1), y[:n-1], gp.Options{})).Condition(ctx, k)).Predict(ctx, points))
		if !floats.EqualApprox(masked.Mean, want.Mean, 1e-7) || !floats.EqualApprox(masked.Variance, want.Variance, 1e-7) || masked.MeanError > 1e-6 {
			t.Errorf("%s: the means are off by %.2g, and are said to be by %.2g", name, floats.Distance(masked.Mean, want.Mean, math.Inf(1)), masked.MeanError)
		}
	}
}

func TestTheErrorOfATinyVarianceCountsItsRounding(t *testing.T) {
	const n, nugget = 300, 1e-6
	ctx, points := t.Context(), mat.NewDense(n, 1, nil)
	p := must(must(gp.New(ctx, points, slices.Repeat([]float64{1}, n), gp.Options{})).Condition(ctx, tqs.Kernel{Name: "exp", Nugget: nugget}))
	got := must(p.Predict(ctx, mat.NewDense(1, 1, nil)))
	if miss := math.Abs(got.Variance[0] - nugget/(n+nugget)); !(miss <= got.VarianceError && got.VarianceError < 1e-9) {
		t.Errorf("the variance is off by %.2g, and is said to be by %.2g", miss, got.VarianceError)
	}
}
