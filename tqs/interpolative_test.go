package tqs_test

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// inFull returns the count of numbers in all of a's spinners.
func inFull(t *testing.T, a *tqs.Matrix) int {
	t.Helper()
	ranks := map[[2]int]int{}
	for edge := range a.Ranks() {
		ranks[[2]int{edge.From, edge.To}] = edge.Rank
	}
	plain := must(tqs.FromSpinners(t.Context(), a.Tree(), func(from, to int) int { return ranks[[2]int{from, to}] },
		func(node, to, from int) mat.Matrix { return must(a.Spinner(t.Context(), node, to, from)) }))
	wantClose(t, "the matrix of its spinners", must(plain.Dense(t.Context())), must(a.Dense(t.Context())), 1e-14)
	return plain.Stored()
}

func TestApproximationsStoreNoIdentities(t *testing.T) {
	const n, tol = 200, 1e-8
	ctx, want := t.Context(), testkit.Cauchy(n, n)
	for name, tree := range map[string]*tqs.Tree{"hss": must(tqs.HSS(n, n, 20)), "sss": must(tqs.SSS(n, n, 10))} {
		a, path := must(tqs.FromDense(ctx, want, tree, tqs.Tol(tol))), filepath.Join(t.TempDir(), "A.tqs")
		if full := inFull(t, a); 5*a.Stored() > 4*full {
			t.Errorf("%s: %d numbers, and %d in full", name, a.Stored(), full)
		}
		must(0, a.Save(ctx, path))
		for what, b := range map[string]*tqs.Matrix{"loaded": must(tqs.Load(ctx, path)), "shifted": must(a.Shift(ctx, 0)), "transposed twice": must(must(a.Transpose(ctx)).Transpose(ctx))} {
			if wantClose(t, name+", "+what, must(b.Dense(ctx)), want, tol); b.Stored() != a.Stored() {
				t.Errorf("%s, %s: %d numbers, want %d", name, what, b.Stored(), a.Stored())
			}
		}
		checkSolves(t, testkit.NewRand(0), a, must(a.Dense(ctx)))
		got, sign, err := must(a.Factor(ctx)).LogDet(ctx)
		if logDet, wantSign := mat.LogDet(want); err != nil || sign != wantSign || !(math.Abs(got-logDet) < n*tol) {
			t.Errorf("%s: log det %v with sign %v, want %v with %v: %v", name, got, sign, logDet, wantSign, err)
		}
	}
}

func TestASingularApproximationIsRefused(t *testing.T) {
	entries := testkit.Cauchy(200, 200)
	entries.SetRow(7, entries.RawRowView(150))
	_, err := must(tqs.FromDense(t.Context(), entries, nil, tqs.Tol(1e-8))).Factor(t.Context())
	_ = wantSingular(t, err)
}

// Elimination doubles the first leaf's pivots at each step. The small last row makes most solutions so large that they hide it.
func TestPivotGrowthIsNotHiddenByIllConditioning(t *testing.T) {
	const leaf, n = 40, 8 * 40
	ctx, r, entries := t.Context(), testkit.NewRand(0), mat.NewDense(n, n, nil)
	entries.Apply(func(i, j int, _ float64) float64 {
		switch {
		case i == n-1 && j == i:
			return 1e-9
		case i == j:
			return 1
		case i == leaf-1 && j < leaf:
			return 0.9 + 0.05*r.Float64()
		case i < j && j < leaf:
			return -0.99 + 0.01*r.Float64()
		case i < leaf || j < leaf || i == n-1:
			return 0
		default:
			return 1e-3 / (float64(i-j) + 0.5)
		}
	}, entries)
	a, want := must(tqs.FromDense(ctx, entries, must(tqs.HSS(n, n, leaf)))), r.Gaussian(n, 1)
	b := must(a.Mul(ctx, want))
	x := mat.NewDense(n, 1, must(must(a.Factor(ctx)).SolveVec(ctx, b.RawMatrix().Data)))
	if e := testkit.BackwardError(must(a.Dense(ctx)), x, b); !(e < 1e-14) {
		t.Errorf("backward error %g", e)
	}
}
