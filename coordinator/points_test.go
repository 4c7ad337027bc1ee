package coordinator

import (
	"errors"
	"flag"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

var pointBits = flag.Int("point-bits", 14, "the base-2 logarithm of the points that the test of their shares takes")

func threeEmbedded(t *testing.T, config worker.Config) *Cluster {
	c := must(Embed(t.Context(), 3, config))
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// The bound is that of docs/scaling.md. With -v this prints the table there.
func TestAWorkerGetsItsShareOfThePoints(t *testing.T) {
	n := 1 << *pointBits
	for _, w := range testkit.KernelWorkloads(n) {
		for _, workers := range []int{7, 64} {
			c := embedded(t, workers)
			must(tqs.FromKernel(t.Context(), w.Kernel, w.Points, w.Targets, nil, tqs.Tol(1e-8), c.Place()))
			axes, most := 1.0, 0.0
			if !mat.Equal(w.Targets, w.Points) {
				axes = 2
			}
			for _, traffic := range c.Traffic() {
				most = max(most, float64(traffic.Points)/axes)
			}
			share := float64(n) / float64(workers)
			t.Logf("| %s | %d | %.0f | %.0f |", w.Name, workers, share, most)
			if most < share || most > 1.5*share+250*float64(*pointBits) {
				t.Errorf("%s on %d workers: one got %.0f points, and its share is %.0f", w.Name, workers, most, share)
			}
			_ = c.Close()
		}
	}
}

// Short kernels and odd trees make nodes wait for cells that the first guess did not open.
func TestSamplesDoNotDependOnTheCuts(t *testing.T) {
	const n = 1500
	for seed := range 8 {
		r := testkit.NewRand(seed)
		dims := []int{1, 2, 2, 5}[seed%4]
		points, targets := r.Gaussian(n, dims), mat.Matrix(nil)
		k, tree := tqs.Kernel{Name: []string{"gauss", "exp"}[seed%2], Length: 0.02 * float64(dims), Nugget: 1}, must(tqs.PointTree(points, nil, 20))
		switch seed {
		case 2, 4:
			targets, tree = r.Gaussian(n/3, dims), nil
		case 5:
			points = r.Gaussian(300, dims)
			tree = must(tqs.SSS(300, 300, 9))
		}
		build := func(place tqs.Option) *mat.Dense {
			a := must(tqs.FromKernel(t.Context(), k, points, targets, tree, tqs.Tol(1e-4), place))
			return must(a.Mul(t.Context(), points))
		}
		if workers := 3 + r.IntN(9); !mat.Equal(build(tqs.Threads(1)), build(embedded(t, workers).Place())) {
			t.Errorf("seed %d: %d workers gave other bits", seed, workers)
		}
	}
}

// cauchyEntries is the cauchy workload of a size.
type cauchyEntries int

func (n cauchyEntries) Dims() (rows, cols int) { return int(n), int(n) }

func (cauchyEntries) Fill(dst *mat.Dense, rows, cols []int) {
	for i, row := range rows {
		for j, col := range cols {
			dst.Set(i, j, 1/(float64(row-col)-0.5))
		}
	}
}

// watchedEntries counts its calls, and may spoil an entry.
type watchedEntries struct {
	tqs.Entries
	calls atomic.Int64
	spoil func(dst *mat.Dense)
}

func (e *watchedEntries) Fill(dst *mat.Dense, rows, cols []int) {
	e.calls.Add(1)
	if e.Entries.Fill(dst, rows, cols); e.spoil != nil {
		e.spoil(dst)
	}
}

func TestWorkersEvaluateNamedEntries(t *testing.T) {
	const n = 700
	ctx, here, b := t.Context(), &watchedEntries{Entries: cauchyEntries(n)}, testkit.NewRand(0).Gaussian(n, 2)
	c := threeEmbedded(t, worker.Config{Entries: map[string]tqs.Entries{"cauchy": cauchyEntries(n), "small": cauchyEntries(9)}})
	solve := func(a *tqs.Matrix, err error) tqs.Solution { return must(must(must(a, err).Factor(ctx)).Solve(ctx, b)) }
	got := solve(tqs.FromNamedEntries(ctx, "cauchy", here, nil, c.Place(), tqs.KeepInput()))
	if calls := here.calls.Load(); calls != 0 || got.ExactRows != n || !(testkit.BackwardError(testkit.Cauchy(n, n), got.X, b) < 1e-9) {
		t.Errorf("%d calls in the coordinator, %d exact rows, or a wrong solution", calls, got.ExactRows)
	}
	for _, place := range []tqs.Option{tqs.Threads(1), c.Place()} {
		if other := solve(tqs.FromEntries(ctx, here, nil, place, tqs.KeepInput())); !mat.Equal(other.X, got.X) || other.ExactResidual != got.ExactResidual {
			t.Error("entries with no name gave other bits")
		}
	}
	for name, want := range map[string]string{"other": "(it has cauchy, small)", "small": "are 9×9", "": "name is empty"} {
		if _, err := tqs.FromNamedEntries(ctx, name, here, nil, c.Place()); !errors.Is(err, tqs.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", name, err)
		}
	}
	for want, spoil := range map[string]func(*mat.Dense){"NaN": func(dst *mat.Dense) { dst.Set(0, 0, math.NaN()) }, "out of range": func(dst *mat.Dense) { dst.Set(n, n, 0) }} {
		if _, err := tqs.FromEntries(ctx, &watchedEntries{Entries: here, spoil: spoil}, nil, c.Place()); err == nil || !strings.Contains(err.Error(), want) || c.LostWorkers() > 0 {
			t.Errorf("%s: got %v", want, err)
		}
	}
}
