package worker_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// A worker inside a program of your own can know kernels that tqs-worker does not.
func ExampleStart() {
	ctx := context.Background()
	w, err := worker.Start(worker.Config{
		Config: transport.Config{Listen: "127.0.0.1:0"},
		Kernels: map[string]tqs.KernelFunc{
			"brownian": func(target, source []float64, _ float64) float64 { return min(target[0], source[0]) },
		},
	})
	if err != nil {
		panic(err)
	}
	defer w.Close() //nolint:errcheck // an example

	cluster, err := coordinator.Connect(ctx, coordinator.Config{Join: []string{w.Address()}})
	if err != nil {
		panic(err)
	}
	defer cluster.Close() //nolint:errcheck // an example

	a, err := tqs.FromKernel(ctx, tqs.Kernel{Name: "brownian"}, mat.NewVecDense(3, []float64{1, 2, 3}), nil, nil, cluster.Place())
	if err != nil {
		panic(err)
	}
	fmt.Printf("entry %.0f, from %d piece\n", a.At(1, 2), w.Metrics().Pieces)
	// Output: entry 2, from 1 piece
}
