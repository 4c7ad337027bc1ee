// Command gp is Gaussian-process regression on noisy samples of a curve, which it generates.
// It finds the likelihood, and the predictive mean and variance at many places, all in linear time.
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
)

const length, noise = 2.0, 0.1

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

type posterior struct {
	logLikelihood  float64
	mean, variance []float64
}

// regress uses K, the samples' covariance with noise, and C, the covariance of the targets with the samples.
// The mean is C·K⁻¹·y and the variances are 1 − diag(C·K⁻¹·Cᵀ).
func regress(ctx context.Context, times, targets mat.Matrix, values []float64) (p posterior, err error) {
	tol := tqs.Tol(1e-13)
	k, err := tqs.FromKernel(ctx, tqs.Kernel{Name: "matern32", Length: length, Nugget: noise * noise}, times, nil, nil, tol)
	if err != nil {
		return p, err
	}
	c, err := tqs.FromKernel(ctx, tqs.Kernel{Name: "matern32", Length: length}, times, targets, nil, tol)
	if err != nil {
		return p, err
	}
	factors, err := k.Factor(ctx)
	if err != nil {
		return p, err
	}
	weights, err := factors.SolveVec(ctx, values)
	if err != nil {
		return p, err
	}
	logDet, _, err := factors.LogDet(ctx)
	if err != nil {
		return p, err
	}
	p.logLikelihood = -(floats.Dot(values, weights) + logDet + float64(len(values))*math.Log(2*math.Pi)) / 2
	if p.mean, err = c.MulVec(ctx, weights); err != nil {
		return p, err
	}
	p.variance, err = explainedVariance(ctx, k, c)
	for i, explained := range p.variance {
		p.variance[i] = 1 - explained
	}
	return p, err
}

func explainedVariance(ctx context.Context, k, c *tqs.Matrix) ([]float64, error) {
	cT, err := c.Transpose(ctx)
	if err != nil {
		return nil, err
	}
	product, err := k.Inverse(ctx)
	if err == nil {
		product, err = product.Product(ctx, cT)
	}
	if err == nil {
		product, err = c.Product(ctx, product)
	}
	if err != nil {
		return nil, err
	}
	return product.Diag(ctx)
}

func main() {
	times, values := samples(50000)
	targets := floats.Span(make([]float64, 10001), 0, 100)
	p, err := regress(context.Background(), times, mat.NewVecDense(len(targets), targets), values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log likelihood %.2f\n%6s %8s %8s %8s\n", p.logLikelihood, "t", "truth", "mean", "±")
	for i := 4000; i <= 6000; i += 250 {
		fmt.Printf("%6.1f %8.4f %8.4f %8.4f\n", targets[i], curve(targets[i]), p.mean[i], math.Sqrt(p.variance[i]))
	}
}
