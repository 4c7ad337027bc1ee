package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantSolves checks a sparse solve by its own residual.
func wantSolves(t *testing.T, a *tqs.Matrix, entries *tqs.Triplets) {
	t.Helper()
	b := testkit.NewRand(0).Gaussian(1, entries.Rows).RawRowView(0)
	x := must(must(a.Factor(t.Context())).SolveVec(t.Context(), b))
	entries.DoNonZero(func(i, j int, v float64) { b[i] -= v * x[j] })
	if residual := mat.Norm(mat.NewVecDense(len(b), b), math.Inf(1)); !(residual < 1e-9) {
		t.Errorf("residual %g", residual)
	}
}

func TestArrowheadIsLinear(t *testing.T) {
	t.Parallel()
	const n, hub = 20000, 777
	arrow := &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		if arrow.Add(i, i, 2+float64(i%5)); i != hub {
			arrow.Add(i, hub, 1)
			arrow.Add(hub, i, -0.01)
		}
	}
	a, edges := must(tqs.Load(t.Context(), save(t, must(tqs.FromSparse(t.Context(), arrow, nil))))), 0
	for edge := range a.Ranks() {
		if edges++; edge.Rank != 1 || (edge.From != hub && edge.To != hub) {
			t.Fatalf("edge %v is not one of the star's", edge)
		}
	}
	if a.Stored() > 12*n || a.Tree().Len() != n || edges != 2*(n-1) {
		t.Errorf("%d numbers, %d nodes and %d edges", a.Stored(), a.Tree().Len(), edges)
	}
	wantSolves(t, a, arrow)

	// With a band as well, the graph has loops through the hub.
	for i := 1; i < n; i++ {
		arrow.Add(i, i-1, 0.5)
	}
	if a = must(tqs.FromSparse(t.Context(), arrow, nil)); a.Stored() > 20*n {
		t.Errorf("%d numbers with a band", a.Stored())
	}
	wantSolves(t, a, arrow)
}

func TestMeshGetsACheapTree(t *testing.T) {
	t.Parallel()
	const side = 80
	mesh := &tqs.Triplets{Rows: side * side, Cols: side * side}
	for i := range mesh.Rows {
		mesh.Add(i, i, 4)
		for _, j := range []int{i - side, i - min(i%side, 1)} {
			if j >= 0 && j != i {
				mesh.Add(i, j, -1)
				mesh.Add(j, i, -1)
			}
		}
	}
	// Any spanning tree stores thousands of numbers a row here, and level sets about 400.
	a := must(tqs.FromSparse(t.Context(), mesh, nil))
	if a.Stored() > 300*mesh.Rows {
		t.Errorf("%d numbers a row", a.Stored()/mesh.Rows)
	}
	wantSolves(t, must(tqs.Load(t.Context(), save(t, a))), mesh)
}

func TestSplitHubsStillSpeakOfTheUsersTree(t *testing.T) {
	forSeeds(t, 10, func(t *testing.T, r testkit.Rand) {
		// Two hubs are neighbours, and a tail moves the tree's centre away from its root.
		nodes := r.Nodes(60, 2, false)
		for k := range nodes {
			nodes[k].Parent = []int{-1, 0, 1, k - 1}[min(k, 1)+min(k/20, 1)+k/50]
		}
		ctx, s := t.Context(), r.Spinners(nodes, func(int, int) int { return r.IntN(3) })
		a, want := must(s.Matrix(ctx)), s.Dense()
		wantClose(t, "Dense", must(a.Dense(ctx)), want, 2e-15)
		for ports, block := range s.Blocks {
			if !mat.Equal(must(a.Spinner(ctx, ports[0], ports[1], ports[2])), block) {
				t.Fatalf("spinner %v came back changed", ports)
			}
		}
		wantMinimalRanks(t, must(tqs.FromDense(ctx, want, a.Tree())), want, nodes)
	})
}
