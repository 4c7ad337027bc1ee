package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// denseTarget is what the build of one workload may take.
type denseTarget struct{ passes, numbers float64 }

// dense builds from a matrix T in memory. The yardstick is a pass: one product of T with a vector
// by OpenBLAS. A build's error is ‖A − T‖₂/‖T‖₂, by power iteration; that of a product or a solve
// is ‖T·x − y‖/(‖T‖₂·‖x‖).
func (b *bench) dense(ctx context.Context) error {
	n := b.size(16384, 1024)
	p, err := b.newProduct(ctx, n, n, 1)
	if err != nil {
		return err
	}
	defer p.close()
	p.peer.name = "OpenBLAS pass"
	targets := map[string]denseTarget{"cauchy": {10, 1.7e6}, "circle": {8, 1.5e6}, "matern": {4.5, 0.7e6}}
	for _, w := range testkit.KernelWorkloads(n) {
		if w.Name == "matern" {
			fillMatern(p.a, w)
		} else {
			fillToeplitz(p.a, w)
		}
		if err := b.denseWorkload(ctx, w.Name, p, targets[w.Name]); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) denseWorkload(ctx context.Context, name string, p *product, target denseTarget) error {
	var a *tqs.Matrix
	t, pass := exactMatrix{p.a, testkit.PowerNorm(p.matrix())}, p.side()
	building := timed(func() (err error) {
		a, err = tqs.FromDense(ctx, p.matrix(), nil, tqs.Tol(tolerance), tqs.Threads(1))
		return err
	}, func() (float64, error) { return t.distance(ctx, a) })
	work := fmt.Sprintf("%s: build from dense, N = %d", name, p.a.Rows)
	if err := b.race(ctx, goal{work: work, atMost: target.passes, errorLimit: tolerance}, building, pass); err != nil {
		return err
	}
	b.table.add(row{
		goal: goal{work: name + ": numbers stored", atMost: 1},
		ours: figure{values: []float64{float64(a.Stored())}, unit: numbersUnit},
		peer: figure{name: "limit", values: []float64{target.numbers}, unit: numbersUnit},
	})
	if name != "cauchy" {
		return nil
	}
	v := p.b.Data
	factoring, solving := factoringAndSolving(ctx, func() (*tqs.Factors, error) { return a.Factor(ctx) }, v,
		func(x []float64) float64 { return t.mismatch(x, v) })
	return b.races(ctx, tolerance,
		heat{name + ": multiply", 0.006, multiplying(ctx, a, v, func(y []float64) float64 { return t.mismatch(v, y) }), pass},
		heat{name + ": factor", 0.2, factoring, pass},
		heat{name + ": solve", 0.017, solving, pass})
}

// fillToeplitz writes a workload whose entries depend on i − j alone.
func fillToeplitz(t dense.Mat, w testkit.KernelWorkload) {
	n := t.Rows
	diagonals := make([]float64, 2*n-1)
	for k := range n {
		diagonals[n-1-k], diagonals[n-1+k] = kernelEntry(w, k, 0), kernelEntry(w, 0, k)
	}
	for i := range n {
		copy(t.Data[i*n:(i+1)*n], diagonals[n-1-i:])
	}
}

// fillMatern writes the Matérn workload, in a fraction of the time that kernelEntry would take.
func fillMatern(t dense.Mat, w testkit.KernelWorkload) {
	points := w.Points.RawMatrix().Data
	for i, x := range points {
		entries := t.Data[i*t.Cols:]
		for j, y := range points {
			r := math.Sqrt(3) * math.Abs(x-y)
			entries[j] = (1 + r) * math.Exp(-r)
		}
		entries[i] += w.Kernel.Nugget
	}
}

// exactMatrix is a square matrix T with its 2-norm.
type exactMatrix struct {
	entries dense.Mat
	norm    float64
}

// subtractProduct returns y − op(T)·x.
func (t exactMatrix) subtractProduct(op dense.Op, x, y []float64) []float64 {
	rest := slices.Clone(y)
	new(dense.Work).Gemm(op, dense.NoTrans, -1, t.entries, dense.Wrap(len(x), 1, x), 1, dense.Wrap(len(y), 1, rest))
	return rest
}

func (t exactMatrix) mismatch(x, y []float64) float64 {
	return floats.Norm(t.subtractProduct(dense.NoTrans, x, y), 2) / (t.norm * floats.Norm(x, 2))
}

// distance estimates ‖A − T‖₂/‖T‖₂ from below.
func (t exactMatrix) distance(ctx context.Context, a *tqs.Matrix) (float64, error) {
	x := testVector(t.entries.Cols)
	for step, op := 0, dense.NoTrans; step < 10 && floats.Norm(x, 2) > 0; step, op = step+1, !op {
		floats.Scale(1/floats.Norm(x, 2), x)
		multiply := a.Mul
		if op != dense.NoTrans {
			multiply = a.MulTrans
		}
		y, err := multiply(ctx, mat.NewDense(len(x), 1, x))
		if err != nil {
			return 0, err
		}
		x = t.subtractProduct(op, x, mat.Col(nil, 0, y))
	}
	return floats.Norm(x, 2) / t.norm, nil
}
