package gp_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
)

func Example() {
	ctx := context.Background()
	data, err := gp.New(ctx, mat.NewVecDense(2, []float64{0, 100}), []float64{12, 9}, gp.Options{Mean: 10})
	if err != nil {
		log.Fatal(err)
	}
	posterior, err := data.Condition(ctx, tqs.Kernel{Name: "3*matern32(2)", Nugget: 1})
	if err != nil {
		log.Fatal(err)
	}
	predicted, err := posterior.Predict(ctx, mat.NewVecDense(2, []float64{0, 50}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.2f %.2f\n", posterior.Likelihood().Log, predicted.Mean, predicted.Variance)
	// Output: -3.849 [11.50 10.00] [0.75 3.00]
}
