package tqs_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// checkSolves requires small backward errors where want is regular, and a refusal where it is singular.
// It reports whether the matrix was solved.
func checkSolves(t *testing.T, r testkit.Rand, a *tqs.Matrix, want *mat.Dense) bool {
	t.Helper()
	sigma := testkit.SingularValues(want)
	factors, err := a.Factor(t.Context())
	if ratio := sigma[len(sigma)-1] / sigma[0]; !(ratio > 1e-12) {
		if !(ratio > 3e-16) {
			_ = wantSingular(t, err)
		}
		return false
	}
	if err != nil {
		t.Fatal(err)
	}
	b := r.Gaussian(len(sigma), 1+r.IntN(3))
	plain, transposed := must(factors.Solve(t.Context(), b)), must(factors.SolveTrans(t.Context(), b))
	if e := max(testkit.BackwardError(want, plain.X, b), testkit.BackwardError(want.T(), transposed.X, b)); !(e < 1e-14) {
		t.Errorf("backward error %.2e", e)
	}
	first := mat.NewDense(len(sigma), 1, mat.Col(nil, 0, b))
	x := must(factors.SolveVec(t.Context(), first.RawMatrix().Data))
	if e := testkit.BackwardError(want, mat.NewDense(len(x), 1, x), first); !(e < 1e-14) {
		t.Errorf("backward error %.2e of a vector", e)
	}
	if cond := sigma[0] / sigma[len(sigma)-1]; !(plain.Residual < 1e-14*cond) {
		t.Errorf("residual %.2e at condition %.2e", plain.Residual, cond)
	}
	return true
}

func TestSolveOnRandomTrees(t *testing.T) {
	t.Parallel()
	solved := map[bool]int{}
	for seed := range 600 {
		r := testkit.NewRand(seed)
		zeroDiagonal, least := seed%2 == 1, []int{0, 3, 6}[seed%3]
		s := r.Spinners(r.Nodes(1+r.IntN(14), 4, true), func(int, int) int { return least + r.IntN(4) })
		scale := []float64{1, 1e100, 1e-100}[r.IntN(3)]
		for ports, block := range s.Blocks {
			if ports[1] == tqs.Own {
				block.Scale(scale, block)
			}
			if zeroDiagonal && ports[1] == ports[2] {
				block.Zero()
			}
		}
		want := s.Dense()
		if checkSolves(t, r, must(s.Matrix(t.Context())), want) {
			solved[zeroDiagonal]++
		}
		checkSolves(t, r, must(tqs.FromDense(t.Context(), want, must(tqs.NewTree(s.Nodes)), tqs.Tol(1e-13))), want)
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
	if solved[false] < 150 || solved[true] < 100 {
		t.Errorf("too few of the matrices were regular: %v", solved)
	}
}

func TestSolvePermutations(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, r testkit.Rand) {
		tree := must(tqs.NewTree(r.Nodes(1+r.IntN(20), 3, true)))
		n, _ := tree.Dims()
		want := new(mat.Dense)
		want.Permutation(n, r.Perm(n))
		for _, a := range []*tqs.Matrix{
			must(tqs.FromDense(t.Context(), want, tree)),
			must(tqs.FromSparse(t.Context(), testkit.Triplets(want), tree)),
			must(tqs.FromSparse(t.Context(), testkit.Triplets(want), nil)),
		} {
			checkSolves(t, r, a, want)
		}
	})
}

func TestSolveRowsAndColumnsInVeryDifferentUnits(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, r testkit.Rand) {
		const n = 30
		entries, unit := path(n, func(int) float64 { return 3 }), make([]float64, n)
		for i := range unit {
			unit[i] = math.Pow(10, float64(r.IntN(201)-100))
		}
		// With x = 1 in the units of its column, b is 1 inside and 2 at the ends, in the units of its row.
		byRow, b := r.IntN(2) == 0, slices.Repeat([]float64{1}, n)
		b[0], b[n-1] = 2, 2
		for k := range entries.V {
			entries.V[k] *= unit[map[bool]int{true: entries.I[k], false: entries.J[k]}[byRow]]
		}
		for i := 0; byRow && i < n; i++ {
			b[i] *= unit[i]
		}
		x := must(must(must(tqs.FromSparse(t.Context(), entries, nil)).Factor(t.Context())).SolveVec(t.Context(), b))
		for i, v := range x {
			if !byRow {
				v *= unit[i]
			}
			if !(math.Abs(v-1) < 1e-10) {
				t.Fatalf("x[%d] is %v of its units, want 1", i, v)
			}
		}
	})
}

func TestSolveDeepPath(t *testing.T) {
	t.Parallel()
	// −x″ = 1 between fixed ends has the exact solution x_i = i·(n + 1 − i)/2.
	const n = 50000
	a := must(tqs.FromSparse(t.Context(), path(n, func(int) float64 { return 2 }), nil))
	x := must(must(a.Factor(t.Context())).SolveVec(t.Context(), slices.Repeat([]float64{1}, n)))
	for i, v := range x {
		if want := float64(i+1) * float64(n-i) / 2; !(math.Abs(v-want) < 1e-6*want) {
			t.Fatalf("x[%d] = %v, want %v", i, v, want)
		}
	}
}

func TestSingularMatricesAreRefused(t *testing.T) {
	ctx := t.Context()
	factor := func(a *tqs.Matrix, err error) *tqs.SingularError {
		t.Helper()
		_, err = must(a, err).Factor(ctx)
		return wantSingular(t, err)
	}
	for _, n := range []int{2, 3, 100, 20000} {
		_ = factor(tqs.FromSparse(ctx, path(n, func(i int) float64 { return float64(min(i, 1) + min(n-1-i, 1)) }), nil))
	}
	_ = factor(tqs.FromDense(ctx, mat.NewDense(50, 50, nil), nil))

	named := must(tqs.NewTree([]tqs.Node{{"pump", -1, 1, 1}, {"valve", 0, 1, 1}, {"tank", 1, 1, 1}}))
	if e := factor(tqs.FromSparse(ctx, testkit.Triplets(mat.NewDiagDense(3, []float64{1, 1, 0})), named)); e.Node != "tank" {
		t.Errorf("%v, want it to name the tank", e)
	}

	// Truncation makes this singular matrix regular, but its solutions would be those of the error.
	repeated := testkit.Cauchy(300, 300)
	repeated.SetRow(20, repeated.RawRowView(250))
	if e := factor(tqs.FromDense(ctx, repeated, nil, tqs.Tol(1e-6))); e.Accuracy == 0 {
		t.Errorf("%v, want it to blame the form's error", e)
	}
}
