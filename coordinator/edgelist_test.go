package coordinator

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// The coordinator keeps only the edges, so a lost piece's rows are made anew. Each piece's fill several batches.
func TestAKilledWorkerChangesNoBitOfAnEdgeList(t *testing.T) {
	const nodes = 15_000
	for _, loops := range []int{0, 40} {
		r, edges := testkit.NewRand(loops), new(strings.Builder)
		for k := 1; k < nodes+loops; k++ {
			fmt.Fprintf(edges, "n%d,n%d,%v\n", r.IntN(min(k, nodes)), k%nodes, r.Float64())
		}
		path := filetest.Save(t, "edges.csv", "from,to,weight\n"+edges.String())
		simulate := func(place tqs.Option, midway func()) string {
			s, rows := must(network.Open(t.Context(), path, tqsio.Options{Build: []tqs.Option{place}})), new(strings.Builder)
			must(s.Simulate(t.Context(), network.Run{
				Step: 1, Steps: 4, Inject: []network.Injection{{Node: "n0", Value: 1}}, Hold: []network.Hold{{Node: "n9", Value: 2}}, CSV: rows,
				Progress: func(done, _ int) {
					if done == 1 {
						midway()
					}
				},
			}))
			return rows.String()
		}
		c, workers := trapped(t, 3)
		got := simulate(c.Place(), func() {
			runtime.GC() // drops the index of the rows
			workers.arm("embedded-1", 1000)
		})
		if got != simulate(tqs.Threads(1), func() {}) || c.LostWorkers() != 1 {
			t.Errorf("%d loops: the bits differ, or %d workers were lost", loops, c.LostWorkers())
		}
	}
}
