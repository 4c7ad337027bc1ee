// Command table1 repeats the two experiments in Table 1 of Govindarajan, Chandrasekaran and
// Dewilde, "Tree quasi-separable matrices", on matrices that it generates.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// trials is the paper's number of random matrices for each row.
const trials = 10

// experiment is one row of the table.
type experiment struct {
	name string
	// paper is the mean error that the paper reports.
	paper float64
	// draw returns a dense matrix, its tree, and the ranks that it must come back with.
	draw func(r testkit.Rand) (*mat.Dense, []tqs.Node, func(from, to int) int, error)
}

type outcome struct {
	mean, deviation float64
	wrongRanks      int
}

func main() {
	fmt.Printf("%-12s %10s %10s %10s  %s\n", "matrix", "mean error", "std", "paper", "ranks")
	for _, e := range append(randomMatrices(), inverses()...) {
		o, err := e.run(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		ranks := "all as expected"
		if o.wrongRanks > 0 {
			ranks = fmt.Sprint(o.wrongRanks, " wrong")
		}
		fmt.Printf("%-12s %10.2e %10.2e %10.2e  %s\n", e.name, o.mean, o.deviation, e.paper, ranks)
	}
}

func (e experiment) run(ctx context.Context) (o outcome, err error) {
	errors := make([]float64, trials)
	for trial := range errors {
		want, nodes, rank, err := e.draw(testkit.NewRand(trial))
		if err != nil {
			return o, err
		}
		tree, err := tqs.NewTree(nodes)
		if err != nil {
			return o, err
		}
		a, err := tqs.FromDense(ctx, want, tree)
		if err != nil {
			return o, err
		}
		got, err := a.Dense(ctx)
		if err != nil {
			return o, err
		}
		errors[trial] = testkit.RelativeError(got, want)
		for edge := range a.Ranks() {
			if edge.Rank != rank(edge.From, edge.To) {
				o.wrongRanks++
			}
		}
	}
	o.mean, o.deviation = stat.MeanStdDev(errors, nil)
	return o, nil
}

// randomMatrices are on the paper's four trees. The paper gives no sizes: here a node has 5 to 8
// rows and columns, and an edge has a rank of 2 to 4, which such blocks always reach.
func randomMatrices() []experiment {
	// Parents go by the paper's node numbers, from 1.
	on := func(name string, paper float64, parents []int, empty ...int) experiment {
		return experiment{name, paper, func(r testkit.Rand) (*mat.Dense, []tqs.Node, func(int, int) int, error) {
			nodes := make([]tqs.Node, len(parents))
			for k, p := range parents {
				nodes[k] = tqs.Node{Parent: p - 1, Rows: 5 + r.IntN(4), Cols: 5 + r.IntN(4)}
			}
			rank := func(int, int) int { return 2 + r.IntN(3) }
			for _, k := range empty {
				nodes[k-1].Rows, nodes[k-1].Cols = 0, 0
				rank = func(int, int) int { return 3 } // an empty node can only pass on what reaches it
			}
			s := r.Spinners(nodes, rank)
			return s.Dense(), nodes, func(from, to int) int { return s.Ranks[[2]int{from, to}] }, nil
		}}
	}
	return []experiment{
		on("Ga(4)", 2.2431e-15, []int{3, 3, 4, 0}),
		on("Gb(4)", 7.6436e-16, []int{2, 3, 4, 0}),
		on("Gc(5)", 6.5400e-16, []int{3, 3, 5, 5, 0}, 3, 5),
		on("Gd(7)", 4.0584e-15, []int{5, 5, 6, 6, 7, 7, 0}),
	}
}

// inverses are those of T₁…T₉: sparse matrices whose graph is a binary tree of k levels, in post-order.
func inverses() []experiment {
	var all []experiment
	for i, paper := range []float64{0, 1.41199e-16, 2.78289e-16, 3.6505e-16, 4.71926e-16, 6.95086e-16, 5.68185e-16, 1.03728e-15, 1.1168e-15} {
		nodes := binaryTree(i + 1)
		all = append(all, experiment{fmt.Sprintf("inv(T%d)", i+1), paper, func(r testkit.Rand) (*mat.Dense, []tqs.Node, func(int, int) int, error) {
			entry := func() float64 { return math.Copysign(0.5+r.Float64(), r.NormFloat64()) }
			t := mat.NewDense(len(nodes), len(nodes), nil)
			for k, node := range nodes {
				if t.Set(k, k, 3*entry()); node.Parent >= 0 {
					t.Set(k, node.Parent, entry())
					t.Set(node.Parent, k, entry())
				}
			}
			var inverse mat.Dense
			err := inverse.Inverse(t)
			return &inverse, nodes, func(int, int) int { return 1 }, err
		}})
	}
	return all
}

func binaryTree(levels int) []tqs.Node {
	nodes := []tqs.Node{{Parent: -1, Rows: 1, Cols: 1}}
	for range levels - 1 {
		n := len(nodes)
		for _, node := range nodes[:n] {
			node.Parent += n
			nodes = append(nodes, node)
		}
		nodes[n-1].Parent, nodes[2*n-1].Parent = 2*n, 2*n
		nodes = append(nodes, tqs.Node{Parent: -1, Rows: 1, Cols: 1})
	}
	return nodes
}
