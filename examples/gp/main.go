// Command gp is Gaussian-process regression on noisy samples of a curve, which it generates.
// It fits a kernel, and finds the predictive mean and variance at many places, all in linear time.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
)

const noise = 0.1

func curve(t float64) float64 { return math.Sin(t) + 0.5*math.Cos(t/3) }

// samples leaves a gap between 45 and 55, where the variance should rise.
func samples(n int) (times *mat.VecDense, values []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	times, values = mat.NewVecDense(n, nil), make([]float64, n)
	for i := range n {
		t := 45*random.Float64() + 55*float64(i%2)
		times.SetVec(i, t)
		values[i] = curve(t) + noise*random.NormFloat64()
	}
	return times, values
}

func regress(ctx context.Context, times, targets mat.Matrix, values []float64) (gp.Fit, *gp.Prediction, error) {
	data, err := gp.New(ctx, times, values, gp.Options{})
	if err != nil {
		return gp.Fit{}, nil, err
	}
	fit, err := data.Fit(ctx, tqs.Kernel{Name: "matern52(2)", Nugget: 0.1})
	if err != nil {
		return fit, nil, err
	}
	posterior, err := data.Condition(ctx, fit.Kernel)
	if err != nil {
		return fit, nil, err
	}
	predicted, err := posterior.Predict(ctx, targets)
	for _, warning := range data.Report().Warnings {
		log.Print(warning)
	}
	return fit, predicted, err
}

func main() {
	times, values := samples(20000)
	targets := floats.Span(make([]float64, 10001), 0, 100)
	fit, p, err := regress(context.Background(), times, mat.NewVecDense(len(targets), targets), values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("kernel %s\nnoise %.4f\nlog likelihood %.2f\n", fit.Kernel.Model(), math.Sqrt(fit.Kernel.Nugget), fit.LogLikelihood)
	fmt.Printf("%6s %8s %8s %8s\n", "t", "truth", "mean", "±")
	for i := 4000; i <= 6000; i += 250 {
		fmt.Printf("%6.1f %8.4f %8.4f %8.4f\n", targets[i], curve(targets[i]), p.Mean[i], math.Sqrt(p.Variance[i]))
	}
}
