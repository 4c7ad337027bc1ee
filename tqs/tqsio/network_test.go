package tqsio_test

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestDynamicsAreTheNetworkNegated(t *testing.T) {
	ctx, path := t.Context(), filetest.Save(t, "edges.csv", "from,to,weight\na,b,2\nb,c,3\n")
	o := tqsio.Options{Edges: tqsio.EdgeOptions{Directed: true, Nodes: filetest.Save(t, "nodes.csv", "node,capacity,leak\nc,5,7\n")}}
	n, d := testkit.Must(tqsio.ReadNetwork(ctx, path, o)), testkit.Must(tqsio.OpenDynamics(ctx, path, o))
	k := mat.NewDense(3, 3, []float64{2, 0, 0, -2, 3, 0, 0, -3, 7})
	if got := testkit.Must(testkit.Must(n.Matrix(ctx, o)).Real().Dense(ctx)); !mat.Equal(got, k) {
		t.Errorf("K is %v", got)
	}
	if k.Scale(-1, k); !mat.Equal(testkit.Must(d.A.Real().Dense(ctx)), k) {
		t.Error("A is not −K")
	}
	n.Names[2] = "renamed"
	for _, index := range []func(string) (int, bool){n.Index, d.Index} {
		if c, found := index("c"); !found || d.Capacity[c] != 5 {
			t.Errorf("c is node %d, of the capacities %v", c, d.Capacity)
		}
	}
}

func TestTripletsKeepToMemory(t *testing.T) {
	// They take 38 MB. A collection while the edges are read could let the check on their growth refuse first.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	budget.SetCollector(runtime.GC)
	runtime.GC()
	path := filetest.Save(t, "edges.csv", "from,to\n"+strings.Repeat("a,b\n", 400_000))
	_, err := tqsio.ReadNetwork(t.Context(), path, tqsio.Options{Build: []tqs.Option{tqs.Memory(60 << 20)}})
	filetest.WantRefusal(t, "", err, "the network's matrix needs…allow more memory")
}
