package coordinator

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

var kills = flag.Int("kills", 28, "how many workers the fault test kills")

// trap is a network on which a chosen worker dies after some more bytes have passed to or from it.
type trap struct {
	transport.Network
	mu     sync.Mutex
	victim string
	fuse   int
	passed map[string]int
	dead   map[string]bool
	conns  map[net.Conn][2]string
}

func newTrap() *trap {
	return &trap{Network: transport.InMemory(), passed: map[string]int{}, dead: map[string]bool{}, conns: map[net.Conn][2]string{}}
}

func (n *trap) arm(victim string, fuse int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.victim, n.fuse = victim, fuse
	clear(n.passed)
}

func (n *trap) count(ends [2]string, bytes int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.passed[ends[0]] += bytes
	if n.passed[ends[1]] += bytes; n.victim == "" || n.passed[n.victim] <= n.fuse {
		return
	}
	for conn, ends := range n.conns {
		if slices.Contains(ends[:], n.victim) {
			_ = conn.Close()
		}
	}
	n.dead[n.victim], n.victim = true, ""
}

type trapView struct {
	*trap
	from string
}

func (v trapView) Dial(ctx context.Context, to string) (net.Conn, error) {
	conn, err := v.Network.Dial(ctx, to)
	v.mu.Lock()
	defer v.mu.Unlock()
	if err == nil && (v.dead[to] || v.dead[v.from]) {
		err = errors.Join(errors.New("the worker is dead"), conn.Close())
	}
	if err != nil {
		return nil, err
	}
	v.conns[conn] = [2]string{v.from, to}
	return meteredConn{conn, func(bytes int) { v.count([2]string{v.from, to}, bytes) }}, nil
}

func trapped(t *testing.T, workers int) (*Cluster, *trap) { return trappedWith(t, workers, "") }

func trappedWith(t *testing.T, workers int, data string) (*Cluster, *trap) {
	network := newTrap()
	c := must(embed(t.Context(), workers, worker.Config{Data: data}, func(from string) transport.Network { return trapView{network, from} }))
	t.Cleanup(func() { _ = c.Close() })
	return c, network
}

const faultSteps = "load send upsweep downsweep multiply algebra factor solve save points entries vectors history save-vector"

// faultJob calls before ahead of each step, and returns all its results. The matrix that it solves with is the
// result of earlier calls, whose operands are closed by then.
func faultJob(t *testing.T, place tqs.Option, path string, before func(step int)) string {
	ctx, b := t.Context(), testkit.NewRand(0).Gaussian(300, 20)
	before(0)
	loaded := must(tqs.Load(ctx, path, place))
	before(1)
	sweeps := map[string]func(){"compress upward": sync.OnceFunc(func() { before(2) }), "compress downward": sync.OnceFunc(func() { before(3) })}
	built := must(tqs.FromDense(ctx, testkit.Cauchy(300, 300).T(), loaded.Tree(), place, tqs.Progress(func(stage string, _, _ int) {
		if starts := sweeps[stage]; starts != nil {
			starts()
		}
	})))
	before(4)
	y := must(built.Mul(ctx, b))
	before(5)
	sum := must(must(loaded.Shift(ctx, 9)).Add(ctx, 1, 0.5, built))
	_, _ = loaded.Close(), built.Close()
	before(6)
	factors := must(sum.Factor(ctx))
	before(7)
	x := must(factors.Solve(ctx, b)).X
	before(8)
	folder := filepath.Dir(path)
	must(0, sum.Save(ctx, filepath.Join(folder, "sum.tqs")))
	before(9)
	points := must(tqs.OpenNPY(ctx, filepath.Join(folder, "points.npy")))
	kernel := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "matern32", Nugget: 1}, points, nil, must(tqs.PointTree(points, nil, 12)), place, tqs.Tol(1e-6)))
	before(10)
	sampled := must(tqs.FromEntries(ctx, cauchyEntries(300), loaded.Tree(), place, tqs.Tol(1e-6)))
	before(11)
	v := must(kernel.MulVector(ctx, must(kernel.NewVector(ctx, points))))
	v = must(factors.SolveVector(ctx, must(sampled.MulVector(ctx, v)))).X
	dots := must(v.Dot(ctx, v))
	before(12)
	for range fewestJobs + 2 {
		next := must(sum.Shift(ctx, 1))
		_, sum = sum.Close(), next
	}
	v = must(sum.MulVector(ctx, v))
	before(13)
	must(0, v.Save(ctx, filepath.Join(folder, "v.npy")))
	before(14)
	saved := func(name string) string { return string(must(os.ReadFile(filepath.Join(folder, name)))) }
	return fmt.Sprint(y.RawMatrix().Data, x.RawMatrix().Data, dots, saved("sum.tqs"), saved("v.npy"))
}

// graphJob steps a network with loops, and solves with it. It calls midway after half of the steps.
func graphJob(t *testing.T, place tqs.Option, entries *tqs.Triplets, solver tqs.Solver, midway func()) string {
	ctx, plan := t.Context(), tqs.Plan{Solver: solver}
	a := must(must(tqs.FromSparse(ctx, entries, nil, place)).Scale(ctx, -1))
	f := must(a.Prepare(ctx, plan))
	s := must(a.Simulate(ctx, tqs.Dynamics{Step: 1, Plan: plan, Inputs: []int{7}, Input: func(_ float64, u []float64) { u[0] = 1 }}))
	must(0, s.Run(ctx, 2, 9, nil))
	midway()
	must(0, s.Run(ctx, 2, 9, nil))
	state := must(s.State(ctx))
	return fmt.Sprint(state, must(f.SolveVec(ctx, state)))
}

func TestAKilledWorkerChangesNoBitOfAGraph(t *testing.T) {
	for solver, entries := range map[tqs.Solver]*tqs.Triplets{tqs.Direct: testkit.MeshWorkload(40), tqs.Iterative: testkit.ScaleFreeWorkload(2000)} {
		want := graphJob(t, tqs.Threads(1), entries, solver, func() {})
		for victim := range 3 {
			c, network := trapped(t, 3)
			if graphJob(t, c.Place(), entries, solver, func() { network.arm(fmt.Sprint("embedded-", victim), 1000) }) != want || c.LostWorkers() != 1 {
				t.Errorf("solver %d: the bits differ, or %d workers were lost", solver, c.LostWorkers())
			}
		}
	}
}

func TestAKilledWorkerChangesNoBit(t *testing.T) {
	const workers = 4
	steps, path := strings.Fields(faultSteps), filepath.Join(t.TempDir(), "A.tqs")
	if err := must(tqs.FromDense(t.Context(), testkit.Cauchy(300, 300), must(tqs.HSS(300, 300, 12)))).Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	writeNPY(t, filepath.Join(filepath.Dir(path), "points.npy"), testkit.NewRand(0).Points("line", 300))
	want := faultJob(t, tqs.Threads(1), path, func(int) {})
	// Every other cluster shares the folder. All of them save each history that they may.
	start := func(t *testing.T, shared int) (*Cluster, *trap) {
		c, network := trappedWith(t, workers, []string{"", filepath.Dir(path)}[shared])
		c.patience.bytes, c.patience.sizes = 0, 0
		return c, network
	}

	// An undisturbed run shows how many bytes each worker moves in each step.
	var traffic [2][]map[string]int
	for shared := range traffic {
		c, network := start(t, shared)
		faultJob(t, c.Place(), path, func(int) {
			network.mu.Lock()
			traffic[shared], network.passed = append(traffic[shared], network.passed), map[string]int{}
			network.mu.Unlock()
		})
	}
	for seed := range *kills {
		r := testkit.NewRand(seed)
		step, shared, victim := seed%len(steps), seed/len(steps)%2, fmt.Sprint("embedded-", r.IntN(workers))
		t.Run(fmt.Sprint(seed, " in ", steps[step]), func(t *testing.T) {
			c, network := start(t, shared)
			got := faultJob(t, c.Place(), path, func(next int) {
				if next == step {
					network.arm(victim, r.IntN(1+traffic[shared][step+1][victim]*9/10))
				}
			})
			if got != want {
				t.Error("the result differs from the undisturbed one")
			}
			testkit.Eventually(t, "one worker is lost", func() bool { return c.LostWorkers() == 1 })
		})
	}
}

func TestRecoveryRedoesOnlyWhatTheJobNeeds(t *testing.T) {
	ctx, points := t.Context(), testkit.NewRand(0).Points("line", 600)
	var evaluated [2]atomic.Int64
	counting := func(i int) tqs.KernelFunc {
		return func(x, y []float64, _ float64) float64 {
			evaluated[i].Add(1)
			return min(x[0], y[0])
		}
	}
	c := must(Embed(ctx, 3, worker.Config{Kernels: map[string]tqs.KernelFunc{"used": counting(0), "idle": counting(1)}}))
	defer c.Close() //nolint:errcheck // checked elsewhere
	used, idle := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "used"}, points, nil, nil, c.Place())), must(tqs.FromKernel(ctx, tqs.Kernel{Name: "idle"}, points, nil, nil, c.Place()))
	want, once := must(idle.Mul(ctx, points)), evaluated[0].Load()
	_ = c.embedded[1].Close()
	for range 2 {
		if got := must(used.Mul(ctx, points)); !mat.Equal(got, want) || evaluated[0].Load() != 2*once || evaluated[1].Load() != once {
			t.Errorf("%d and %d entries were evaluated, where one build takes %d", evaluated[0].Load(), evaluated[1].Load(), once)
		}
	}
}

func TestAChangedInputIsNotPassedOffAsTheOld(t *testing.T) {
	ctx, c, entries := t.Context(), embedded(t, 3), testkit.Cauchy(200, 200)
	a := must(tqs.FromDense(ctx, entries, nil, c.Place()))
	entries.Set(3, 150, 1)
	_ = c.embedded[0].Close()
	for range 2 {
		if _, err := a.Dense(ctx); err == nil || !strings.Contains(err.Error(), "input has changed") {
			t.Errorf("got %v", err)
		}
	}
}

func TestLossesEndClearly(t *testing.T) {
	ctx := t.Context()
	c := embedded(t, 2)
	a := must(tqs.FromDense(ctx, testkit.Cauchy(100, 100), nil, c.Place()))
	_, _ = c.embedded[0].Close(), c.embedded[1].Close()
	if _, err := a.Factor(ctx); err == nil || !strings.Contains(err.Error(), "no worker is left") {
		t.Errorf("got %v", err)
	}
	_, factorErr := a.Factor(ctx)
	_, buildErr := tqs.FromDense(ctx, testkit.Cauchy(9, 9), nil, c.Place())
	for _, err := range []error{factorErr, buildErr} {
		if none, ok := errors.AsType[*NoWorkerError](err); !ok || none.Lost != 2 {
			t.Errorf("got %#v, want a NoWorkerError after 2 losses", err)
		}
	}

	// Each attempt kills the first worker that is left.
	c, network := trapped(t, 9)
	_, err := tqs.FromDense(ctx, testkit.Cauchy(400, 400), nil, c.Place(), tqs.Progress(func(string, int, int) {
		network.arm(c.Workers()[0].Address, 0)
	}))
	if err == nil || !strings.Contains(err.Error(), "gave up after losing workers") {
		t.Errorf("got %v", err)
	}
}

func TestANewWorkerIsUsedFromTheNextMatrixOn(t *testing.T) {
	t.Parallel()
	workers, config := startWorkers(t, 2)
	must(Status(t.Context(), config))
	config.Workers = 0
	ctx, c, want := t.Context(), connect(t, config), testkit.Cauchy(200, 200)
	a := must(tqs.FromDense(ctx, want, nil, c.Place()))
	_ = workers[1].Close()
	for _, address := range []string{workers[1].Address(), "127.0.0.1:0"} {
		w := must(worker.Start(worker.Config{Config: transport.Config{Listen: address, Join: config.Join}}))
		t.Cleanup(func() { _ = w.Close() })
	}
	config.Workers = 3
	must(Status(ctx, config))
	testkit.Eventually(t, "the loss is noticed", func() bool { return c.LostWorkers() == 1 })
	b := must(tqs.FromDense(ctx, want, nil, c.Place()))
	if difference := must(a.Add(ctx, 1, -1, b)); difference.MaxRank() != 0 || len(c.Workers()) != 3 {
		t.Errorf("rank %d on %d workers", difference.MaxRank(), len(c.Workers()))
	}
}

func TestAPanicFailsOneJob(t *testing.T) {
	ctx := t.Context()
	c := must(Embed(ctx, 2, worker.Config{Kernels: map[string]tqs.KernelFunc{"broken": func(x, _ []float64, _ float64) float64 { return x[5] }}}))
	defer c.Close() //nolint:errcheck // checked elsewhere
	points := testkit.NewRand(0).Points("line", 300)
	if _, err := tqs.FromKernel(ctx, tqs.Kernel{Name: "broken"}, points, nil, nil, c.Place()); err == nil || !strings.Contains(err.Error(), "index out of range") {
		t.Errorf("got %v", err)
	}
	if must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp"}, points, nil, nil, c.Place())); c.LostWorkers() != 0 {
		t.Error("a worker was lost")
	}
}

func TestManyJobsLeaveMemoryFlat(t *testing.T) {
	_, config := startWorkers(t, 3)
	ctx, c, entries := t.Context(), connect(t, config), testkit.Cauchy(128, 128)
	var heap [2]int64
	for round, jobs := range []int{20, 500} {
		for range jobs {
			a := must(tqs.FromDense(ctx, entries, nil, c.Place(), tqs.Tol(1e-3)))
			factors := must(a.Factor(ctx))
			_, _ = a.Close(), factors.Close()
		}
		runtime.GC()
		runtime.GC() // the second empties the pools of buffers
		heap[round] = budget.Heap()
	}
	// The matrices and factors of 500 jobs come to over 60 MB.
	if t.Logf("heap %v", heap); heap[1] > heap[0]+2<<20 || piecesHeld(t, config) != 0 {
		t.Errorf("the heap went from %d to %d bytes", heap[0], heap[1])
	}
}

func TestTwoCoordinatorsShareACluster(t *testing.T) {
	t.Parallel()
	_, config := startWorkers(t, 2)
	var both sync.WaitGroup
	for _, n := range []int{150, 260} {
		c, want := connect(t, config), testkit.Cauchy(n, n)
		both.Go(func() {
			if e := testkit.RelativeError(must(must(tqs.FromDense(t.Context(), want, nil, c.Place())).Dense(t.Context())), want); !(e < 1e-10) {
				t.Errorf("error %g", e)
			}
		})
	}
	both.Wait()
}
