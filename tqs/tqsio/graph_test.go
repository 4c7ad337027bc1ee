package tqsio_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestGraphMatrices(t *testing.T) {
	ctx, path := t.Context(), filetest.Save(t, "edges.csv", "from,to,weight\na,b,2\nb,c,3\nc,a,5\nb,b,7\na,b,1\n")
	nodes := filetest.Save(t, "nodes.csv", "node,leak\nc,9\n")
	for _, c := range []struct {
		directed bool
		w, l     []float64
	}{
		{false, []float64{0, 3, 5, 3, 7, 3, 5, 3, 0}, []float64{8, -3, -5, -3, 6, -3, -5, -3, 8}},
		{true, []float64{0, 0, 5, 3, 7, 0, 0, 3, 0}, []float64{3, 0, -5, -3, 3, 0, 0, -3, 5}},
	} {
		for _, want := range []tqsio.GraphParts{{}, {W: true}, {L: true}, {W: true, L: true}} {
			want.Values = []string{"leak"}
			g := testkit.Must(tqsio.OpenGraph(ctx, path, want, tqsio.Options{Edges: tqsio.EdgeOptions{Directed: c.directed, Nodes: nodes}}))
			if (g.L != nil) != want.L || (g.W != nil) != (want.W || !want.L) {
				t.Fatalf("%+v gives W %v and L %v", want, g.W, g.L)
			}
			for a, entries := range map[*tqsio.Matrix][]float64{g.W: c.w, g.L: c.l} {
				if a == nil {
					continue
				}
				names, _ := a.Names()
				if got := testkit.Must(a.Real().Dense(ctx)); !mat.Equal(got, mat.NewDense(3, 3, entries)) || names[2] != "c" {
					t.Errorf("%+v gives %v on %v, want %v", want, got, names, entries)
				}
			}
			if want.W && want.L && (g.W.Tree() != g.L.Tree() || g.W.Report() != g.L.Report()) {
				t.Error("W and L differ in their tree or their report")
			}
		}
	}
}

// cell has a soma of two points, which the neurite's point 4 is joined to, and one segment of that neurite.
const cell = "1 1 0 0 0 5 -1\n2 1 10 0 0 5 1\n3 3 10 25 0 1 4\n4 3 10 5 0 1 2\n"

func TestCellsOwnValues(t *testing.T) {
	want := tqsio.GraphParts{Values: []string{"area", "capacity", "leak", "type"}}
	g := testkit.Must(tqsio.OpenGraph(t.Context(), filetest.Save(t, "cell.swc", cell), want, tqsio.Options{}))
	for name, unit := range map[string]float64{"area": 1, "capacity": 1e-5, "leak": 1e-6} {
		if got := floats.ScaleTo(make([]float64, 3), 1/(unit*math.Pi), g.Values[name]); !floats.EqualApprox(got, []float64{50, 70, 20}, 1e-12) {
			t.Errorf("%s is %v", name, g.Values[name])
		}
	}
	if !floats.Equal(g.Values["type"], []float64{1, 1, 3}) {
		t.Errorf("the types are %v", g.Values["type"])
	}
}
