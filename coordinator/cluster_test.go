package coordinator

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// startWorkers starts workers on loopback, each joining the one before.
func startWorkers(t *testing.T, count int) ([]*worker.Worker, Config) {
	var workers []*worker.Worker
	var join []string
	for range count {
		w := must(worker.Start(worker.Config{Config: transport.Config{Listen: "127.0.0.1:0", Join: join}, Threads: 1}))
		t.Cleanup(func() { _ = w.Close() })
		workers, join = append(workers, w), []string{w.Address()}
	}
	return workers, Config{Join: []string{workers[0].Address()}, Workers: count, Wait: time.Minute}
}

func connect(t *testing.T, config Config) *Cluster {
	c := must(Connect(t.Context(), config))
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func piecesHeld(t *testing.T, config Config) (pieces int) {
	for _, w := range must(Status(t.Context(), config)) {
		pieces += w.Pieces
	}
	return pieces
}

func TestMatricesAndFactorsStayOnTheWorkersUntilClosed(t *testing.T) {
	t.Parallel()
	_, config := startWorkers(t, 3)
	ctx, c, want := t.Context(), connect(t, config), testkit.Cauchy(200, 200)
	a := must(tqs.FromDense(ctx, want, nil, c.Place(), tqs.Tol(1e-13)))
	pieces := piecesHeld(t, config)
	factors := must(a.Factor(ctx))
	if held := piecesHeld(t, config); pieces < 3 || held != 2*pieces {
		t.Errorf("%d pieces after the build and %d after the factorisation", pieces, held)
	}
	if err := a.Close(); err != nil || piecesHeld(t, config) != pieces {
		t.Errorf("closing the matrix: %v", err)
	}
	if _, err := a.Dense(ctx); !errors.Is(err, tqs.ErrClosed) {
		t.Errorf("a closed matrix gave %v", err)
	}
	var solves sync.WaitGroup
	for seed := range 6 {
		solves.Go(func() {
			b := testkit.NewRand(seed).Gaussian(200, 2)
			if e := testkit.BackwardError(want, must(factors.Solve(ctx, b)).X, b); !(e < 1e-13) {
				t.Errorf("backward error %g", e)
			}
		})
	}
	solves.Wait()
	if err := c.Close(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the workers have dropped the pieces", func() bool { return piecesHeld(t, config) == 0 })
	if _, err := factors.SolveVec(ctx, make([]float64, 200)); !errors.Is(err, tqs.ErrClosed) {
		t.Errorf("a closed cluster gave %v", err)
	}
}

func TestFailuresKeepTheirTypeAndLeaveTheClusterUsable(t *testing.T) {
	t.Parallel()
	ctx, c := t.Context(), embedded(t, 4)
	for zero := range 12 {
		m := testkit.Identity(12)
		m.Set(zero, zero, 0)
		a := must(tqs.FromSparse(ctx, testkit.Triplets(m), nil, c.Place()))
		_, err := a.Factor(ctx)
		if e, ok := errors.AsType[*tqs.SingularError](err); !ok || e.Node != a.Tree().Node(zero).Name {
			t.Errorf("a zero in row %d gave %v", zero, err)
		}
	}
	_, err := tqs.FromDense(ctx, testkit.Cauchy(200, 200), nil, c.Place(), tqs.MaxRank(2))
	if e, ok := errors.AsType[*tqs.ToleranceError](err); !ok || e.MaxRank != 2 {
		t.Errorf("got %v, want a ToleranceError", err)
	}
	_, err = tqs.FromDense(ctx, mat.NewDense(2, 2, []float64{1e308, 1e308, 1e308, 1e308}), must(tqs.HSS(2, 2, 1)), c.Place())
	if !errors.Is(err, tqs.ErrInput) {
		t.Errorf("got %v, want an input error", err)
	}
	cancelled, cancel := context.WithCancel(ctx)
	_, err = tqs.FromDense(cancelled, testkit.Cauchy(400, 400), nil, c.Place(), tqs.Progress(func(string, int, int) { cancel() }))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
	must(must(tqs.FromDense(ctx, testkit.Cauchy(200, 200), nil, c.Place())).Factor(ctx))
}

func TestTooFewWorkers(t *testing.T) {
	t.Parallel()
	workers, config := startWorkers(t, 1)
	config.Workers, config.Wait = 2, 100*time.Millisecond
	if _, err := Connect(t.Context(), config); err == nil || !strings.Contains(err.Error(), "only 1 of 2") {
		t.Errorf("got %v", err)
	}
	_ = workers[0].Close()
	if _, err := Connect(t.Context(), config); err == nil || !strings.Contains(err.Error(), "no worker answered at "+config.Join[0]) {
		t.Errorf("got %v", err)
	}
}
