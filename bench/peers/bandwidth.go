package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// bandwidth multiplies by a circle far larger than the caches. With one column, it counts the bytes
// of the stored numbers and of both vectors; memory bandwidth is the rate at which OpenBLAS reads
// a dense matrix of as many numbers. With 32, it counts two operations for each use of a stored number and
// column: the form is symmetric, so all but 8 in each row are used twice. OpenBLAS's rate is that of a product in cache.
func (b *bench) bandwidth(ctx context.Context) error {
	const columns, denseWidth, cachedSize = 32, 4096, 128
	n := b.size(1<<18, 1<<12)
	c := newCircle(n)
	a, err := c.build(ctx, tqs.Threads(1))
	if err != nil {
		return err
	}
	stored := float64(a.Stored())

	streamed, err := b.randomProduct(ctx, a.Stored()/denseWidth, denseWidth, 1)
	if err != nil {
		return err
	}
	defer streamed.close()
	streamed.peer.name = "memory, read by OpenBLAS"
	work := fmt.Sprintf("multiply out of cache: 1 column, N = %d, %.0f MB", n, 8*stored/1e6)
	if err := b.race(ctx, goal{work: work, atLeast: 0.7, errorLimit: tolerance},
		multiplying(ctx, a, c.vector, c.productError).rate(8*(stored+2*float64(n)), bytesPerSecond),
		streamed.side().rate(streamed.bytes(), bytesPerSecond)); err != nil {
		return err
	}

	cached, err := b.randomProduct(ctx, cachedSize, cachedSize, cachedSize)
	if err != nil {
		return err
	}
	defer cached.close()
	cached.peer.name = fmt.Sprintf("OpenBLAS GEMM %d³", cachedSize)
	x, y := testkit.NewRand(6).Gaussian(n, columns), mat.NewDense(n, columns, nil)
	ours := returning(func() (*mat.Dense, error) { return y, a.MulTo(ctx, y, x) }, func(y *mat.Dense) (worst float64) {
		for j := range columns {
			worst = max(worst, c.mismatch(mat.Col(nil, j, x), mat.Col(nil, j, y)))
		}
		return worst
	})
	return b.race(ctx, goal{work: fmt.Sprintf("multiply out of cache: %d columns", columns), atLeast: 0.5, errorLimit: tolerance},
		ours.rate(2*(2*stored-form.StripRows*float64(n))*columns, flopsPerSecond), cached.side().rate(cached.flops(), flopsPerSecond))
}
