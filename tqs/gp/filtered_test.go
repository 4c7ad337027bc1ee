package gp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestTheFilterAgreesWithTheFactors(t *testing.T) {
	const n = 900
	ctx, r := t.Context(), testkit.NewRand(1)
	x, y, noise := mat.NewDense(n, 1, nil), make([]float64, n), make([]float64, n)
	for i := range n {
		x.Set(i, 0, 1.7e9+float64(r.IntN(4000))/16)
		y[i], noise[i] = math.Sin(x.At(i, 0))+0.1*r.NormFloat64(), r.Float64()
	}
	d := testkit.Must(New(ctx, x, y, Options{Mean: 0.2}))
	for _, k := range []tqs.Kernel{
		{Name: "matern32", Length: 2, Nugget: 0.01},
		{Name: "matern52(9)*cos(6.28) + 0.3", Noise: noise},
		{Name: "exp", Lengths: []float64{3}, Scale: 1e-3, Nugget: 1e-5},
	} {
		got, want := testkit.Must(d.filtered(ctx, k)), testkit.Must(d.Condition(ctx, k)).Likelihood()
		if got == nil || !(math.Abs(got.Log-want.Log) <= got.Error) || testkit.Must(d.LogLikelihood(ctx, k)) != *got {
			t.Errorf("%s: the filter gives %v, and the factors %v", k.Name, got, want)
		}
	}
	// Repeated points leave pivots of about the nugget, which has few digits beside the variance.
	if l := testkit.Must(d.filtered(ctx, tqs.Kernel{Name: "exp", Nugget: 1e-10})); l != nil {
		t.Errorf("the filter gives %v, where it should give way", *l)
	}
}
