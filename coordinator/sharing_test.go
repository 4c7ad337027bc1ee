package coordinator

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// stalledBuilds has some coordinators of one thread each build on a worker, whose kernel
// stands still until resume. It returns once nothing moves, with the threads that are in the kernel.
func stalledBuilds(t *testing.T, config worker.Config, count int) (clusters []*Cluster, threads int32, resume func()) {
	var (
		entered atomic.Int32
		builds  sync.WaitGroup
		gate    = make(chan struct{})
	)
	config.Config = transport.Config{Listen: "worker", Network: transport.InMemory()}
	config.Kernels = map[string]tqs.KernelFunc{"stalling": func(_, _ []float64, _ float64) float64 {
		entered.Add(1)
		<-gate
		return 1
	}}
	w := must(worker.Start(config))
	t.Cleanup(func() { _ = w.Close() })
	for range count {
		c := newCluster(config.Network, Config{Join: []string{"worker"}, Workers: 1, Threads: 1})
		t.Cleanup(func() { _ = c.Close() })
		must(0, c.admit(t.Context(), "worker"))
		clusters = append(clusters, c)
		builds.Go(func() {
			_, _ = tqs.FromKernel(t.Context(), tqs.Kernel{Name: "stalling"}, testkit.NewRand(0).Points("line", 100), nil, nil, c.Place())
		})
	}
	synctest.Wait()
	return clusters, entered.Load(), func() {
		close(gate)
		builds.Wait()
		synctest.Wait()
	}
}

func TestCoordinatorsTogetherKeepToAWorkersThreads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, threads, resume := stalledBuilds(t, worker.Config{Threads: 2}, 4)
		if resume(); threads != 2 {
			t.Errorf("%d threads were at work on a worker of 2", threads)
		}
	})
}

func TestAWorkerIsIdleOnceTheJobOfAVanishedCoordinatorEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var idle atomic.Int32
		clusters, _, resume := stalledBuilds(t, worker.Config{Idle: func() { idle.Add(1) }}, 1)
		must(0, clusters[0].Close())
		synctest.Wait()
		during := idle.Load()
		if resume(); during != 0 || idle.Load() != 1 {
			t.Errorf("Idle was called %d times during the job, and %d in all", during, idle.Load())
		}
	})
}
