package tqs_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

func Example() {
	ctx := context.Background()
	// A rod of five cells, cold at both ends.
	rod := &tqs.Triplets{Rows: 5, Cols: 5}
	for i := range 5 {
		rod.Add(i, i, 2)
		if i > 0 {
			rod.Add(i, i-1, -1)
			rod.Add(i-1, i, -1)
		}
	}
	a, err := tqs.FromSparse(ctx, rod, nil)
	if err != nil {
		log.Fatal(err)
	}
	factors, err := a.Factor(ctx)
	if err != nil {
		log.Fatal(err)
	}
	x, err := factors.SolveVec(ctx, []float64{1, 1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", x)
	// Output: [2.50 4.00 4.50 4.00 2.50]
}

func ExampleFromDense() {
	// min(i, j) is the covariance of Brownian motion: dense, but of rank 1 across any point of a path.
	const n = 200
	covariance := mat.NewDense(n, n, nil)
	covariance.Apply(func(i, j int, _ float64) float64 { return float64(1 + min(i, j)) }, covariance)
	tree, err := tqs.SSS(n, n, 1)
	if err != nil {
		log.Fatal(err)
	}
	a, err := tqs.FromDense(context.Background(), covariance, tree, tqs.Tol(1e-12))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rank %d, %d numbers, entry %.1f\n", a.MaxRank(), a.Stored(), a.At(150, 41))
	// Output: rank 1, 1392 numbers, entry 42.0
}

func ExampleFromSpinners() {
	// Every state is halved as it passes a node, so entries fall off with distance along the path.
	tree, err := tqs.SSS(4, 4, 1)
	if err != nil {
		log.Fatal(err)
	}
	a, err := tqs.FromSpinners(context.Background(), tree,
		func(_, _ int) int { return 1 },
		func(_, to, _ int) mat.Matrix {
			if to == tqs.Own {
				return mat.NewDense(1, 1, []float64{8})
			}
			return mat.NewDense(1, 1, []float64{0.5})
		})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a))
	// Output:
	// ⎡8  4  2  1⎤
	// ⎢4  8  4  2⎥
	// ⎢2  4  8  4⎥
	// ⎣1  2  4  8⎦
}
