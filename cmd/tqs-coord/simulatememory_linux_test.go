//go:build install

package main

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func randomTreeEdges(nodes int) string {
	r := testkit.NewRand(0)
	return "from,to,weight\n" + numberedLines(nodes-1, func(i int) string { return fmt.Sprintf("n%d,n%d,%.4f", r.IntN(i+1), i+1, 0.5+r.Float64()) })
}

func TestTheCoordinatorOfASimulationStaysSmall(t *testing.T) {
	join := startWorkers(t, 2)
	t.Run("live heap", func(t *testing.T) {
		// It is 150 bytes a node, and a few megabytes of the streams' buffers.
		const nodes, mostBytes = 380_000, 165
		live := func() int64 {
			runtime.GC()
			runtime.GC() // the second empties the pools of buffers
			return budget.Heap()
		}
		path := filetest.Save(t, "tree.csv", randomTreeEdges(nodes))
		_, address, _ := strings.Cut(join, "--join ")
		cluster := must(coordinator.Connect(t.Context(), coordinator.Config{Join: strings.Fields(address)[:1], Workers: 2, Wait: time.Minute}))
		t.Cleanup(func() { _ = cluster.Close() })
		before, held := live(), int64(0)
		s := must(network.Open(t.Context(), path, tqsio.Options{Build: []tqs.Option{cluster.Place()}}))
		must(s.Simulate(t.Context(), network.Run{Step: 0.1, Steps: 1, Probes: []string{"n1"}, Record: func(float64, []float64) error {
			held = live() - before
			return nil
		}}))
		if t.Logf("%d bytes a node", held/nodes); held <= 0 || held > mostBytes*nodes {
			t.Errorf("want at most %d", mostBytes)
		}
	})
	t.Run("peak for a million nodes", func(t *testing.T) {
		f := newFolder(t)
		f.text("tree.csv", randomTreeEdges(1_000_000))
		end := f.spawn(buildProgram(t, "."), `unset GOGC GOMEMLIMIT; exec "$0" simulate tree.csv --inject n0=1 --probe n1 --dt 0.1 --steps 3`+join, nil)
		if t.Logf("%d MiB", end.peak>>20); end.code != 0 || end.peak == 0 || end.peak > 250<<20 {
			t.Errorf("status %d: %s", end.code, end.stderr)
		}
	})
}
