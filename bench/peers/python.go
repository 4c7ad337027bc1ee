package main

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// python sets a product through the Python package against the same from Go: into a new vector, as Python's is, and into one that is reused.
// Python and its child share one core. Each loads the matrix from one file, and the error is the distance from Go's product.
func (b *bench) python(ctx context.Context) error {
	program, err := b.buildCommand(ctx, "tqs-coord")
	if err != nil {
		return err
	}
	module, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return err
	}
	if err := pin(b.lastCores(1)); err != nil {
		return err
	}
	places := []string{filepath.Join(strings.TrimSpace(string(module)), "python"), program}
	n := b.size(1<<20, 1<<14)
	kernel := func(n int) func() (*tqs.Matrix, error) {
		w := testkit.KernelWorkloads(n)[2]
		return func() (*tqs.Matrix, error) {
			return tqs.FromKernel(ctx, w.Kernel, w.Points, nil, nil, tqs.Tol(tolerance), tqs.Threads(1))
		}
	}
	for _, row := range []struct {
		goal
		build func() (*tqs.Matrix, error)
	}{
		{goal{work: fmt.Sprintf("python: multiply matern, N = %d", n), atMost: 1.3}, kernel(n)},
		{goal{work: fmt.Sprintf("python: multiply the tree, N = %d", n-1), atMost: 1.3}, func() (*tqs.Matrix, error) {
			return tqs.FromSparse(ctx, testkit.TreeWorkload(n-1), nil, tqs.Threads(1))
		}},
		{goal{work: "python: multiply matern, N = 100", atMost: 0.3e-3, by: timeAdded}, kernel(100)},
	} {
		a, err := row.build()
		if err == nil {
			err = b.fromPython(ctx, row.goal, a, places)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fromPython takes the paths of the package's folder and of the program.
func (b *bench) fromPython(ctx context.Context, g goal, built *tqs.Matrix, places []string) error {
	path := filepath.Join(b.scratch, "python.tqs")
	if err := built.Save(ctx, path); err != nil {
		return err
	}
	a, err := tqs.Load(ctx, path, tqs.Threads(1))
	if err != nil {
		return err
	}
	_, n := a.Dims()
	x := testVector(n)
	want, err := a.MulVec(ctx, x)
	if err != nil {
		return err
	}
	p, err := b.pythonPeer(ctx, "Python", "package.py", "scipy", "python3-scipy", append(places, path)...)
	if err != nil {
		return err
	}
	if err := p.start(x); err != nil {
		return err
	}
	defer p.stop()
	fresh, inPlace := returning(func() ([]float64, error) { return a.MulVec(ctx, x) }, against(want)), multiplying(ctx, a, x, against(want))
	fresh.name, inPlace.name, g.errorLimit = "Go's MulVec", "Go's MulVecTo", roundingLimit
	if err := b.race(ctx, g, p.side("multiply", against(want)), fresh); err != nil {
		return err
	}
	g.work += ", against Go in place"
	return b.race(ctx, g, p.side("multiply", against(want)), inPlace)
}
