package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// inUnitCube returns a kernel with a nugget of 0.01 on random points of the unit cube in so many dimensions.
func inUnitCube(name string, length float64, n, dims int) kernelSystem {
	points, r := mat.NewDense(n, dims, nil), testkit.NewRand(0)
	points.Apply(func(int, int, float64) float64 { return r.Float64() }, points)
	// A residual that is spread unevenly over the rows takes more of them to measure.
	const exactRows = 256
	c := newKernelSystem(testkit.KernelWorkload{Kernel: tqs.Kernel{Name: name, Length: length, Nugget: 0.01}, Points: points, Targets: points}, min(exactRows, n))
	c.vector = r.Gaussian(n, 1).RawMatrix().Data
	return c
}

// buildingAndFactoring returns the sides of factoringAndSolving for a kernel from its points, on one thread.
func (c kernelSystem) buildingAndFactoring(ctx context.Context, tol float64) (factoring, solving side) {
	return factoringAndSolving(ctx, func() (*tqs.Factors, error) {
		built, err := tqs.FromKernel(ctx, c.Kernel, c.Points, nil, nil, tqs.Threads(1), tqs.Tol(tol))
		if err != nil {
			return nil, err
		}
		return built.Factor(ctx)
	}, c.vector, c.residual)
}

// plane compares with hmat-oss on a square. Each side has the power of ten as its tolerance that brings the true residual nearest to 1e-4.
func (b *bench) plane(ctx context.Context) error {
	const ourTol, theirTol, mostResidual, mostBytes = 1e-7, 1e-7, 3e-4, 600 << 20
	c := inUnitCube("exp", 0.3, b.size(32768, 2048), 2)
	p, err := b.startHmat(ctx, c, theirTol, "-DPLANE")
	if err != nil {
		return err
	}
	defer p.stop()
	var memory footprint
	ours, _ := c.buildingAndFactoring(ctx, ourTol)
	if ours.first, err = ours.watched(&memory).time(1); err != nil {
		return err
	}
	err = b.races(ctx, mostResidual, heat{fmt.Sprintf("plane: build and factor, N = %d", len(c.vector)), 1, ours, p.side("factor", c.residual)})
	if err != nil {
		return err
	}
	return b.withinMemory(ctx, "plane", memory.peak, mostBytes)
}

func (b *bench) withinMemory(ctx context.Context, work string, peak, limit float64) error {
	return b.race(ctx, goal{work: work + ": peak memory", atMost: 1}, side{fixed: peak, unit: bytesUnit}, side{name: "limit", fixed: limit, unit: bytesUnit})
}

// startLAPACK takes the inputs that its program describes.
func (b *bench) startLAPACK(ctx context.Context, name string, inputs ...[]float64) (*peer, error) {
	p, err := b.cPeer(ctx, name, "lapack.c.txt", "cblas.h", "libopenblas-dev", "-ffast-math", "-lopenblas", "-lm")
	if err != nil {
		return nil, err
	}
	return p, p.start(inputs...)
}

// covariance is a workload for dense Cholesky.
type covariance struct {
	name string
	kernelSystem
	atMost float64
}

func (b *bench) highRank(ctx context.Context) error {
	return b.besideCholesky(ctx,
		covariance{"eight dimensions", inUnitCube("gauss", 0.5, b.size(2000, 300), 8), 2},
		covariance{"cube", inUnitCube("exp", 0.3, b.size(16384, 1024), 3), 2})
}

// small shows the sizes from which a TQS form is quicker than a dense matrix.
func (b *bench) small(ctx context.Context) error {
	var all []covariance
	for _, n := range []int{250, 1000, b.size(4000, 1200)} {
		all = append(all, covariance{name: "line", kernelSystem: inUnitCube("gauss", 0.1, n, 1)})
	}
	for _, n := range []int{1000, b.size(4000, 1200), b.size(8000, 1400)} {
		all = append(all, covariance{name: "plane", kernelSystem: inUnitCube("exp", 0.3, n, 2)})
	}
	return b.besideCholesky(ctx, all...)
}

// besideCholesky compares with forming half of the matrix and LAPACK's Cholesky factorisation. The errors are residuals.
func (b *bench) besideCholesky(ctx context.Context, workloads ...covariance) error {
	// The condition numbers are near 1e6.
	const mostResidual = 1e-3
	for _, w := range workloads {
		n, dims := w.Points.Dims()
		isGauss := map[string]float64{"gauss": 1}[w.Kernel.Name]
		p, err := b.startLAPACK(ctx, "LAPACK", []float64{float64(dims), isGauss, w.Kernel.Length, w.Kernel.Nugget}, w.Points.RawMatrix().Data, w.vector)
		if err != nil {
			return err
		}
		ours, _ := w.buildingAndFactoring(ctx, tolerance)
		work, theirs := fmt.Sprintf("%s: build and factor, N = %d", w.name, n), p.side("factor", w.residual)
		if dims == 3 {
			if ours, err = ours.once(ctx, work); err == nil {
				theirs, err = theirs.once(ctx, work)
			}
		}
		if err == nil {
			err = b.races(ctx, mostResidual, heat{work, w.atMost, ours, theirs})
		}
		if p.stop(); err != nil {
			return err
		}
	}
	return nil
}
