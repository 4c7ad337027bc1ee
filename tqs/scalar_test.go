package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// One column takes the scalar rule where a node allows it, and five take the general one.
func TestScalarProductsAgainstTheGeneralRule(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(60), 1, false)
		for k := range nodes {
			if r.IntN(10) > 0 {
				nodes[k].Rows, nodes[k].Cols = 1, 1
			}
		}
		a := must(r.Spinners(nodes, func(int, int) int { return min(r.IntN(20), 1) }).Matrix(t.Context()))
		rows, cols := a.Dims()
		x, y := r.Gaussian(cols, 5), r.Gaussian(rows, 5)
		wantClose(t, "Mul", must(a.Mul(t.Context(), x.ColView(1))), must(a.Mul(t.Context(), x)).ColView(1), 1e-14)
		wantClose(t, "MulTrans", must(a.MulTrans(t.Context(), y.ColView(1))), must(a.MulTrans(t.Context(), y)).ColView(1), 1e-14)
	})
}

// Dominant matrices take plain elimination. On the others its pivots grow or vanish, and it must step aside.
func TestScalarSolvesWhetherOrNotPivotsGrow(t *testing.T) {
	forSeeds(t, 120, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(50), 1, false)
		for k := 1; len(nodes) > 35 && k < len(nodes); k++ {
			nodes[0].Parent, nodes[k].Parent = -1, k/18 // hubs, which are split
		}
		want, diagonal := mat.NewDense(len(nodes), len(nodes), nil), []float64{20, 1, 1e-9}[r.IntN(3)]
		for k, node := range nodes {
			if want.Set(k, k, math.Copysign(diagonal*(1+r.Float64()), r.NormFloat64())); node.Parent >= 0 && r.IntN(9) > 0 {
				want.Set(k, node.Parent, r.NormFloat64())
				want.Set(node.Parent, k, r.NormFloat64()*float64(min(r.IntN(9), 1)))
			}
		}
		a := must(tqs.FromSparse(t.Context(), testkit.Triplets(want), nil))
		if mat.Cond(want, 2) > 1e11 || !checkSolves(t, r, a, want) {
			return
		}
		got, sign, err := must(a.Factor(t.Context())).LogDet(t.Context())
		if logDet, wantSign := mat.LogDet(want); err != nil || sign != wantSign || !(math.Abs(got-logDet) < 1e-13*(mat.Cond(want, 2)+math.Abs(logDet))) {
			t.Errorf("log det %v with sign %v, want %v with %v: %v", got, sign, logDet, wantSign, err)
		}
	})
}

func TestRepeatedWorkAllocatesNothingForANode(t *testing.T) {
	ctx := t.Context()
	const n = 4000
	allocations := func(a *tqs.Matrix) float64 {
		factors, s, b := must(a.Factor(ctx)), must(a.Simulate(ctx, tqs.Dynamics{Step: 1e-3, Probes: []int{0}})), testkit.NewRand(0).Gaussian(1, n).RawRowView(0)
		return testing.AllocsPerRun(3, func() {
			must(factors.SolveVec(ctx, must(a.MulVec(ctx, b))))
			must(0, s.Run(ctx, 1, 1, func(float64, []float64) error { return nil }))
		})
	}
	tree, circle := testkit.TreeWorkload(n), testkit.KernelWorkloads(n)[1]
	for name, a := range map[string]*tqs.Matrix{
		"scalar":        must(tqs.FromSparse(ctx, tree, nil, tqs.Threads(1))),
		"blocks":        must(tqs.FromSparse(ctx, tree, must(tqs.HSS(n, n, 2)), tqs.Threads(1))),
		"interpolative": must(tqs.FromKernel(ctx, circle.Kernel, circle.Points, nil, must(tqs.HSS(n, n, 2)), tqs.Threads(1))),
	} {
		if count := allocations(a); count > n/10 {
			t.Errorf("%s: %v allocations for %d nodes", name, count, a.Tree().Len())
		}
	}
}

func TestEachMethodIsChosenWhereItSuits(t *testing.T) {
	ctx := t.Context()
	star := &tqs.Triplets{Rows: 100, Cols: 100}
	for k := range star.Rows {
		if star.Add(k, k, 200); k > 0 {
			star.Add(0, k, 1)
			star.Add(k, 0, -1)
		}
	}
	for what, c := range map[string]struct {
		a    *tqs.Matrix
		want tqs.FactorMethod
	}{
		"a binary tree":    {must(tqs.FromSparse(ctx, testkit.TreeWorkload(1023), nil)), tqs.ScalarElimination},
		"a saved one":      {must(tqs.Load(ctx, save(t, must(tqs.FromSparse(ctx, testkit.TreeWorkload(1023), nil))))), tqs.ScalarElimination},
		"a hub":            {must(tqs.FromSparse(ctx, star, nil)), tqs.ScalarElimination},
		"leaks at the end": {must(tqs.FromSparse(ctx, path(100, func(int) float64 { return 2 }), nil)), tqs.EliminationFromLeaks},
		"their transpose":  {must(must(tqs.FromSparse(ctx, path(100, func(int) float64 { return 2 }), nil)).Transpose(ctx)), tqs.EliminationFromLeaks},
		"a zero diagonal":  {must(tqs.FromSparse(ctx, path(100, func(int) float64 { return 0 }), nil)), tqs.Orthogonal},
		"an approximation": {must(tqs.FromDense(ctx, testkit.Cauchy(500, 500), nil, tqs.Tol(1e-8))), tqs.PivotedElimination},
	} {
		if got := must(c.a.Factor(ctx)).Method(); got != c.want {
			t.Errorf("%s is factored by %q, want %q", what, got, c.want)
		}
	}
}
