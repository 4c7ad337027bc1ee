package coordinator

import (
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// taskLog keeps what TaskProgress was told.
type taskLog struct {
	tasks []string
	done  []float64
}

func (l *taskLog) add(task string, done float64) {
	l.tasks, l.done = append(l.tasks, task), append(l.done, done)
}

// wantOneRise requires that the log holds one task, which went from its start to its end in small steps. It empties the log.
func (l *taskLog) wantOneRise(t *testing.T, what, task string) {
	t.Helper()
	last := len(l.done) - 1
	if tasks := slices.Compact(l.tasks); !slices.Equal(tasks, []string{task}) || !slices.IsSorted(l.done) || slices.Index(l.done, 1) != last {
		t.Fatalf("%s had the tasks %q, and did not rise once to 1: %.2f", what, tasks, l.done)
	}
	if l.done[0] > 0.05 || l.done[last-1] < 0.6 || l.done[last/2] > 0.95 {
		t.Errorf("%s started at %.2f, was at %.2f after half of its reports, and leapt to its end from %.2f", what, l.done[0], l.done[last/2], l.done[last-1])
	}
	*l = taskLog{}
}

func TestATaskGoesForwardOnce(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for _, place := range []tqs.Option{{}, embedded(t, 3).Place()} {
		var log taskLog
		options := []tqs.Option{place, tqs.Tol(1e-6), tqs.TaskProgress(log.add)}
		for _, w := range testkit.KernelWorkloads(1024) {
			a := must(tqs.FromKernel(ctx, w.Kernel, w.Points, w.Targets, nil, options...))
			log.wantOneRise(t, w.Name, "build")
			must(a.Factor(ctx))
			log.wantOneRise(t, w.Name, "factor")
		}
		must(tqs.FromProducts(ctx, testkit.CauchyToeplitz(1024), nil, options...))
		log.wantOneRise(t, "a build from products", "build")
		a := must(tqs.FromDense(ctx, testkit.Cauchy(400, 400), nil, options...))
		log.wantOneRise(t, "a dense build", "build")
		must(a.Product(ctx, a))
		log.wantOneRise(t, "a product", "multiply")
	}
}

func TestRecoveryDoesNotReopenATask(t *testing.T) {
	t.Parallel()
	workers, config := startWorkers(t, 2)
	var log taskLog
	a := must(tqs.FromDense(t.Context(), testkit.Cauchy(400, 400), nil, connect(t, config).Place(), tqs.TaskProgress(log.add)))
	log.wantOneRise(t, "the build", "build")
	must(0, workers[1].Close())
	must(a.Factor(t.Context()))
	log.wantOneRise(t, "a factorisation after a loss", "factor")
}
