package partition_test

import (
	"fmt"
	"log"

	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func ExampleSplit() {
	path, err := tqs.SSS(8, 8, 1)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := partition.Split(path, 2, func(int) float64 { return 1 })
	if err != nil {
		log.Fatal(err)
	}
	workerOf := make([]int, path.Len())
	for _, piece := range plan.Pieces {
		for _, node := range piece.Nodes {
			workerOf[node] = piece.Worker
		}
	}
	fmt.Println(workerOf, "with", len(plan.Cuts), "cut edge")
	// Output: [0 0 0 0 1 1 1 1] with 1 cut edge
}
