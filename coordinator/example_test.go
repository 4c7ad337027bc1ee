package coordinator_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

func Example() {
	if err := solveOnWorkers(context.Background()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// [1.00 2.00 3.00 4.00]
	// [1.00 1.00 1.00 1.00]
}

func solveOnWorkers(ctx context.Context) error {
	// For running tqs-worker processes, use coordinator.Connect.
	cluster, err := coordinator.Embed(ctx, 3, worker.Config{})
	if err != nil {
		return err
	}
	defer cluster.Close() //nolint:errcheck // an example

	a, err := tqs.FromSparse(ctx, mat.NewTridiag(4, []float64{1, 1, 1}, []float64{4, 4, 4, 4}, []float64{2, 2, 2}), nil, cluster.Place())
	if err != nil {
		return err
	}
	factors, err := a.Factor(ctx) // stays on the workers
	if err != nil {
		return err
	}
	for _, b := range [][]float64{{8, 15, 22, 19}, {6, 7, 7, 5}} {
		x, err := factors.SolveVec(ctx, b)
		if err != nil {
			return err
		}
		fmt.Printf("%.2f\n", x)
	}
	return nil
}

func ExampleConnect() {
	ctx := context.Background()
	// This stands for a tqs-worker process.
	w, err := worker.Start(worker.Config{Config: transport.Config{Listen: "127.0.0.1:0"}})
	if err != nil {
		panic(err)
	}
	defer w.Close() //nolint:errcheck // an example

	config := coordinator.Config{Join: []string{w.Address()}, Workers: 1}
	cluster, err := coordinator.Connect(ctx, config)
	if err != nil {
		panic(err)
	}
	defer cluster.Close() //nolint:errcheck // an example

	here, err := tqs.FromDense(ctx, mat.NewDense(2, 2, []float64{1, 2, 3, 4}), nil)
	if err != nil {
		panic(err)
	}
	there, err := here.Copy(ctx, cluster.Place())
	if err != nil {
		panic(err)
	}
	defer there.Close() //nolint:errcheck // an example

	workers, err := coordinator.Status(ctx, config)
	if err != nil {
		panic(err)
	}
	fmt.Println(len(workers), "worker holds", workers[0].Stored, "numbers;", cluster.LostWorkers(), "lost")
	// Output: 1 worker holds 4 numbers; 0 lost
}
