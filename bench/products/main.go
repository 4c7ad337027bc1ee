// Command products builds the Toeplitz matrix 1/(i − j − ½) from its products through FFTs. It prints how
// many products that took, and compares the true error, by the power method, with the tolerance and the reported one.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func main() {
	n, tol := flag.Int("n", 1<<16, "rows and columns"), flag.Float64("tol", 1e-8, "relative tolerance")
	path, seeds := flag.Bool("sss", false, "build on a path, and not on a binary tree"), flag.Uint64("seeds", 1, "builds, each with its own seed")
	flag.Parse()
	log.SetFlags(0)
	preset := tqs.HSS
	if *path {
		preset = tqs.SSS
	}
	tree, err := preset(*n, *n, tqs.DefaultLeaf)
	if err != nil || *n == 0 {
		log.Fatalf("-n is %d; it must be a positive size that fits in memory", *n)
	}
	ctx, cauchy := context.Background(), testkit.CauchyToeplitz(*n)
	for seed := range *seeds {
		counted, start := &testkit.Counted{Operator: cauchy}, time.Now()
		a, err := tqs.FromProducts(ctx, counted, tree, tqs.Tol(*tol), tqs.Seed(seed))
		if err != nil {
			log.Fatalf("after %d products: %v", counted.Products, err)
		}
		seconds, truth := time.Since(start).Seconds(), testkit.OperatorError(ctx, a, cauchy)
		fmt.Printf("seed %d: %d products, %.1f s, largest rank %d, %.0f numbers a row, error %.2g reported and %.2g true\n",
			seed, counted.Products, seconds, a.MaxRank(), float64(a.Stored())/float64(*n), a.RelativeError(), truth)
		if truth > *tol {
			log.Fatal("the true error is above the tolerance")
		}
	}
}
