package main

import (
	"context"
	"fmt"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// hmat compares with hmat-oss on the circle, from its points to a solution. Each side's build
// includes its tree. The error of a factorisation is the residual of a solve.
func (b *bench) hmat(ctx context.Context) error {
	n := b.size(65536, 4096)
	c := newCircle(n)
	p, err := b.startHmat(ctx, c, tolerance, "-DCIRCLE")
	if err != nil {
		return err
	}
	defer p.stop()
	a, err := c.build(ctx, tqs.Threads(1))
	if err != nil {
		return err
	}
	factoring, solving := c.buildingAndFactoring(ctx, tolerance)
	return b.races(ctx, tolerance,
		heat{fmt.Sprintf("circle from points: build and factor, N = %d", n), 0.4, factoring, p.side("factor", c.residual)},
		heat{"circle from points: multiply", 0.5, multiplying(ctx, a, c.vector, c.productError), p.side("multiply", c.productError)},
		heat{"circle from points: solve", 0.5, solving, p.side("solve", c.residual)})
}

// startHmat takes points in the plane, and the macro that names their workload.
func (b *bench) startHmat(ctx context.Context, c kernelSystem, tol float64, workload string) (*peer, error) {
	// -ffast-math lets the compiler call the C library's vector functions.
	p, err := b.cPeer(ctx, "hmat-oss", "hmat.c.txt", "hmat/hmat.h", "libhmat-oss-dev", workload, "-ffast-math", "-lhmat", "-lm")
	if err != nil {
		return nil, err
	}
	var inSpace []float64
	for i := range c.vector {
		inSpace = append(inSpace, c.Points.At(i, 0), c.Points.At(i, 1), 0)
	}
	return p, p.start([]float64{tol}, inSpace, c.vector)
}
