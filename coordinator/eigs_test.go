package coordinator

import (
	"fmt"
	"sync"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func eigenpairsText(t *testing.T, e tqs.Eigenpairs) string {
	return fmt.Sprint(e.Values, e.Residual, e.Error, e.Solves, must(e.Vectors.Dense(t.Context())).RawMatrix().Data)
}

func TestEigenpairsHaveTheSameBitsOnWorkers(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for seed := range 8 {
		r := testkit.NewRand(seed)
		entries := []*tqs.Triplets{testkit.TreeWorkload(63), testkit.MeshWorkload(8), testkit.FewLoopsWorkload(70), testkit.TreeWorkload(3)}[seed%4]
		n := entries.Rows
		points, o := r.Gaussian(n, 1), tqs.EigsOptions{Count: min(n, 3), Near: []float64{0, 1.01, 1e30}[seed%3]}
		for i := 0; i < n && seed%4 == 2; i++ {
			o.Mass = append(o.Mass, 1+r.Float64())
		}
		results := func(place tqs.Option) string {
			a := must(tqs.FromSparse(ctx, entries, nil, place))
			if seed == 7 {
				a = must(tqs.FromKernel(ctx, tqs.Kernel{Name: "gauss"}, points, nil, must(tqs.PointTree(points, nil, 1)), place))
			}
			if o.MassMatrix = nil; seed == 4 || seed == 5 {
				o.MassMatrix = must(a.Shift(ctx, 5))
			}
			return eigenpairsText(t, must(a.Eigs(ctx, o)))
		}
		if workers := 2 + r.IntN(3); results(tqs.Threads(1)) != results(embedded(t, workers).Place()) {
			t.Errorf("seed %d: %d workers gave other bits", seed, workers)
		}
	}
}

func TestEigenpairsHaveTheSameBitsOnThreads(t *testing.T) {
	t.Parallel()
	results := func(threads int) string {
		a := must(tqs.FromSparse(t.Context(), testkit.TreeWorkload(1<<15-1), nil, tqs.Threads(threads)))
		return eigenpairsText(t, must(a.Eigs(t.Context(), tqs.EigsOptions{Count: 2})))
	}
	if results(1) != results(3) {
		t.Error("3 threads gave other bits")
	}
}

// One worker is lost during the search, and another before the vectors are read.
func TestEigenpairsOutliveLostWorkers(t *testing.T) {
	t.Parallel()
	ctx, entries, o := t.Context(), testkit.TreeWorkload(127), tqs.EigsOptions{Count: 3}
	want := eigenpairsText(t, must(must(tqs.FromSparse(ctx, entries, nil)).Eigs(ctx, o)))
	c, network := trapped(t, 4)
	workers := c.Workers()
	searching := sync.OnceFunc(func() { network.arm(workers[1].Address, 3000) })
	a := must(tqs.FromSparse(ctx, entries, nil, c.Place(), tqs.TaskProgress(func(task string, done float64) {
		if task == "factor" && done == 1 {
			searching()
		}
	})))
	e := must(a.Eigs(ctx, o))
	during := c.LostWorkers()
	network.arm(workers[2].Address, 0)
	if got := eigenpairsText(t, e); got != want || during != 1 || c.LostWorkers() != 2 {
		t.Errorf("after losing %d and then %d workers, the bits are the same: %v", during, c.LostWorkers(), got == want)
	}
}
