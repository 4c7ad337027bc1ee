package coordinator

import (
	"bytes"
	"context"
	"flag"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // the second empties the pools of buffers
	return budget.Heap()
}

// jobsIn counts the attempts and the values that a cluster starts during some work.
func jobsIn(c *Cluster, work func()) uint64 {
	before := c.lastID.Load()
	work()
	return c.lastID.Load() - before
}

var historyRows = flag.Int("history-rows", 6000, "the size of the matrix whose history is cut")

// The heap includes the embedded workers'. Without saves the history takes 12 kB a row, and recovery redoes every round.
func TestALongHistoryIsCut(t *testing.T) {
	const rounds = 300
	n := *historyRows
	ctx, c, ones := t.Context(), embedded(t, 3), slices.Repeat([]float64{1}, n)
	before, entries := liveHeap(), testkit.TreeWorkload(n)
	a, shift := must(tqs.FromSparse(ctx, entries, nil, c.Place())), testkit.NewRand(0).Gaussian(n, 1).RawMatrix().Data
	want := must(a.MulVec(ctx, ones))
	var heap int64
	for round := range rounds {
		b := must(a.ShiftDiag(ctx, shift))
		// The heap is fullest just before a save.
		if _, a = a.Close(), b; round >= rounds-2*fewestJobs {
			heap = max(heap, liveHeap()-before)
		}
	}
	got := must(a.MulVec(ctx, ones))
	for i := range want {
		want[i] += rounds * shift[i]
	}
	if e := testkit.RelativeError(mat.NewVecDense(n, got), mat.NewVecDense(n, want)); !(e < 1e-12) || heap > 60<<20 {
		t.Errorf("error %g, and a heap of %d bytes", e, heap)
	}
	_ = c.embedded[1].Close()
	start := time.Now()
	jobs := jobsIn(c, func() { want = must(a.MulVec(ctx, ones)) })
	if t.Logf("a heap of %d MiB, and recovery in %v", heap>>20, time.Since(start)); jobs > rounds/2 || !slices.Equal(got, want) {
		t.Errorf("recovery took %d jobs, or changed the bits", jobs)
	}
}

func TestAVectorsLongHistoryIsCut(t *testing.T) {
	ctx, c := t.Context(), embedded(t, 3)
	c.patience.bytes = 100 << 10
	a := must(tqs.FromDense(ctx, testkit.Cauchy(100, 100), nil, c.Place()))
	step := must(a.NewVector(ctx, testkit.NewRand(0).Gaussian(100, 2)))
	x := must(step.Scale(ctx, 0))
	for range 300 {
		next := must(x.Add(ctx, 1, 1, step))
		_, x = x.Close(), next
	}
	var got *mat.Dense
	want := must(x.Dense(ctx))
	_ = c.embedded[1].Close()
	if jobs := jobsIn(c, func() { got = must(x.Dense(ctx)) }); jobs > 150 || !mat.Equal(got, want) {
		t.Errorf("recovery took %d jobs, or changed the bits", jobs)
	}
}

func TestRecoveryOutlivesTheContextOfTheCallThatMadeAMatrix(t *testing.T) {
	local, path := must(tqs.FromEntries(t.Context(), cauchyEntries(300), nil)), filepath.Join(t.TempDir(), "A.tqs")
	var file bytes.Buffer
	must(0, local.Save(t.Context(), path))
	must(0, local.SaveTo(t.Context(), &file))
	want := must(local.Dense(t.Context()))
	for name, construct := range map[string]func(context.Context, tqs.Option) (*tqs.Matrix, error){
		"Load": func(ctx context.Context, place tqs.Option) (*tqs.Matrix, error) { return tqs.Load(ctx, path, place) },
		"LoadFrom": func(ctx context.Context, place tqs.Option) (*tqs.Matrix, error) {
			return tqs.LoadFrom(ctx, &file, place)
		},
		"Copy": func(ctx context.Context, place tqs.Option) (*tqs.Matrix, error) { return local.Copy(ctx, place) },
		"FromEntries": func(ctx context.Context, place tqs.Option) (*tqs.Matrix, error) {
			return tqs.FromEntries(ctx, mortalEntries{cauchyEntries(300), ctx}, nil, place)
		},
	} {
		c := embedded(t, 3)
		ctx, cancel := context.WithCancel(t.Context())
		a := must(construct(ctx, c.Place()))
		cancel()
		_ = c.embedded[1].Close()
		if got, err := a.Dense(t.Context()); err != nil || !mat.Equal(got, want) {
			t.Errorf("%s: the entries differ, or %v", name, err)
		}
	}
}

// mortalEntries are of no use once their context has ended.
type mortalEntries struct {
	tqs.Entries
	ctx context.Context
}

func (e mortalEntries) Fill(dst *mat.Dense, rows, cols []int) {
	if e.ctx.Err() == nil {
		e.Entries.Fill(dst, rows, cols)
	}
}

func TestACopyIsRecoveredWithoutItsSource(t *testing.T) {
	var evaluated atomic.Int64
	ctx, points := t.Context(), testkit.NewRand(0).Points("line", 600)
	c := threeEmbedded(t, worker.Config{Kernels: map[string]tqs.KernelFunc{"counted": func(x, y []float64, _ float64) float64 {
		evaluated.Add(1)
		return min(x[0], y[0])
	}}})
	source := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "counted"}, points, nil, nil, c.Place()))
	want, a, once := must(source.Mul(ctx, points)), must(source.Copy(ctx, c.Place())), evaluated.Load()
	_, _ = source.Close(), c.embedded[1].Close()
	if got := must(a.Mul(ctx, points)); !mat.Equal(got, want) || evaluated.Load() != once {
		t.Errorf("the product differs, or %d more entries were evaluated", evaluated.Load()-once)
	}
}
