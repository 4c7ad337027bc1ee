package tqs_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// runningSum is the lower triangle of ones, of some size.
type runningSum int

func (n runningSum) Dims() (rows, cols int) { return int(n), int(n) }

func (n runningSum) Mul(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	y := mat.DenseCopyOf(x)
	for i := 1; i < int(n); i++ {
		floats.Add(y.RawRowView(i), y.RawRowView(i-1))
	}
	return y, nil
}

func (n runningSum) MulTrans(_ context.Context, x mat.Matrix) (*mat.Dense, error) {
	y := mat.DenseCopyOf(x)
	for i := int(n) - 2; i >= 0; i-- {
		floats.Add(y.RawRowView(i), y.RawRowView(i+1))
	}
	return y, nil
}

func ExampleFromProducts() {
	a, err := tqs.FromProducts(context.Background(), runningSum(2000), nil, tqs.Tol(1e-10))
	check(err)
	fmt.Printf("rank %d, and %.6f below the diagonal\n", a.MaxRank(), a.At(1500, 3))
	// Output: rank 1, and 1.000000 below the diagonal
}
