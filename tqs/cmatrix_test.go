package tqs_test

import (
	"errors"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// blockForm is [Re −Im; Im Re], on which gonum's real algebra gives the complex answers.
func blockForm(m mat.CMatrix) *mat.Dense {
	rows, cols := m.Dims()
	form := mat.NewDense(2*rows, 2*cols, nil)
	form.Apply(func(i, j int, _ float64) float64 {
		z := m.At(i%rows, j%cols)
		return [2][2]float64{{real(z), -imag(z)}, {imag(z), real(z)}}[i/rows][j/cols]
	}, form)
	return form
}

func timesScalar(z complex128, m *mat.CDense) *mat.CDense {
	rows, cols := m.Dims()
	data := slices.Clone(m.RawCMatrix().Data)
	for i := range data {
		data[i] *= z
	}
	return mat.NewCDense(rows, cols, data)
}

func complexOn(r testkit.Rand, nodes []tqs.Node, least int) *mat.CDense {
	rank := func(int, int) int { return least + r.IntN(2) }
	return testkit.Complex(r.Spinners(nodes, rank).Dense(), r.Spinners(nodes, rank).Dense())
}

func TestComplexAlgebra(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(1+r.IntN(10), 3, false)
		tree, entries, other := must(tqs.NewTree(nodes)), complexOn(r, nodes, 0), complexOn(r, nodes, 0)
		a, b, want := must(tqs.FromCDense(ctx, entries, tree)), must(tqs.FromCDense(ctx, other, tree)), blockForm(entries)
		same := func(what string, got *tqs.CMatrix, want mat.Matrix) {
			t.Helper()
			wantClose(t, what, blockForm(must(got.Dense(ctx))), want, 1e-10)
		}
		same("Dense", a, want)
		wantClose(t, "At", blockForm(a), want, 1e-10)
		rows, cols := a.Dims()
		x, y := testkit.Complex(r.Gaussian(cols, 2), r.Gaussian(cols, 2)), testkit.Complex(r.Gaussian(rows, 2), r.Gaussian(rows, 2))
		wantClose(t, "Mul", blockForm(must(a.Mul(ctx, x))), testkit.Product(want, blockForm(x)), 1e-10)
		wantClose(t, "MulTrans", blockForm(must(a.MulTrans(ctx, y))), testkit.Product(blockForm(entries.T()), blockForm(y)), 1e-10)
		wantClose(t, "MulConjTrans", blockForm(must(a.MulConjTrans(ctx, y))), testkit.Product(blockForm(entries.H()), blockForm(y)), 1e-10)
		wantClose(t, "LeastSquares", blockForm(must(a.LeastSquares(ctx, y, 0.5)).X), ridgeSolution(want, blockForm(y), 0.5), 1e-9)
		same("Transpose", must(a.Transpose(ctx)), blockForm(entries.T()))
		same("Add", must(a.Add(ctx, 2-1i, -3, b)), testkit.Difference(blockForm(timesScalar(2-1i, entries)), scaled(3, blockForm(other))))
		same("Product", must(a.Product(ctx, must(b.ConjTranspose(ctx)))), testkit.Product(want, blockForm(other.H())))

		path := filepath.Join(t.TempDir(), "A.tqs")
		if err := a.Save(ctx, path); err != nil {
			t.Fatal(err)
		}
		same("LoadComplex", must(must(tqs.LoadComplex(ctx, path)).Copy(ctx)), want)
		if _, err := tqs.Load(ctx, path); !errors.Is(err, tqs.ErrComplex) || !slices.Equal(nodesOf(must(tqs.LoadTree(path))), nodesOf(tree)) {
			t.Errorf("Load gave %v", err)
		}

		var sum complex128
		for i := range min(rows, cols) {
			sum += entries.At(i, i)
			entries.Set(i, i, entries.At(i, i)+1+2i)
		}
		same("Shift", must(a.Shift(ctx, 1+2i)), blockForm(entries))
		norm := mat.Norm(want, 2) / math.Sqrt2
		if trace, frobenius := must(a.Trace(ctx)), must(a.FrobeniusNorm(ctx)); !(cmplx.Abs(trace-sum)+math.Abs(frobenius-norm) < 1e-10*norm) {
			t.Errorf("trace %v and norm %v, want %v and %v", trace, frobenius, sum, norm)
		}
	})
}

// denseDeterminant is Gaussian elimination with partial pivoting.
func denseDeterminant(m *mat.CDense) complex128 {
	n, _ := m.Dims()
	rows, det := slices.Collect(slices.Chunk(slices.Clone(m.RawCMatrix().Data), n)), complex(1, 0)
	for j := range n {
		for i := j + 1; i < n; i++ {
			if cmplx.Abs(rows[i][j]) > cmplx.Abs(rows[j][j]) {
				rows[i], rows[j], det = rows[j], rows[i], -det
			}
		}
		det *= rows[j][j]
		for _, row := range rows[j+1:] {
			for l := n - 1; l >= j; l-- {
				row[l] -= row[j] / rows[j][j] * rows[j][l]
			}
		}
	}
	return det
}

func TestComplexSolvesInverseAndDeterminant(t *testing.T) {
	t.Parallel()
	ctx, regular := t.Context(), 0
	for seed := range 120 {
		r := testkit.NewRand(seed)
		nodes := r.Nodes(1+r.IntN(10), 3, true)
		entries := complexOn(r, nodes, seed%3)
		want := blockForm(entries)
		if mat.Cond(want, 2) > 1e4 {
			continue
		}
		regular++
		n, _ := entries.Dims()
		tree, triplets := must(tqs.NewTree(nodes)), &tqs.CTriplets{Rows: n, Cols: n}
		for k, z := range entries.RawCMatrix().Data {
			triplets.Add(k/n, k%n, z)
		}
		a := []*tqs.CMatrix{must(tqs.FromCDense(ctx, entries, tree, tqs.Tol(1e-13))), must(tqs.FromCSparse(ctx, triplets, tree))}[seed%2]
		factors, b := must(a.Factor(ctx)), testkit.Complex(r.Gaussian(n, 2), r.Gaussian(n, 2))
		for matrix, solution := range map[mat.CMatrix]tqs.CSolution{
			entries: must(factors.Solve(ctx, b)), entries.T(): must(factors.SolveTrans(ctx, b)), entries.H(): must(factors.SolveConjTrans(ctx, b)),
		} {
			wantClose(t, "Solve", testkit.Product(blockForm(matrix), blockForm(solution.X)), blockForm(b), 1e-10)
		}
		wantClose(t, "Inverse", testkit.Product(want, blockForm(must(must(a.Inverse(ctx)).Dense(ctx)))), testkit.Identity(2*n), 1e-10)
		logDet, sign, err := factors.LogDet(ctx)
		if det := denseDeterminant(entries); err != nil || !(cmplx.Abs(sign*complex(math.Exp(logDet), 0)/det-1) < 1e-9) {
			t.Errorf("log det %v with sign %v, want the determinant %v: %v", logDet, sign, det, err)
		}
		if seed%10 == 0 {
			var exp mat.Dense
			exp.Exp(blockForm(timesScalar(0.2i, entries)))
			wantClose(t, "Exp", blockForm(must(must(a.Exp(ctx, 0.2i)).Dense(ctx))), &exp, 1e-10)
		}
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
	if regular < 60 {
		t.Errorf("only %d of the matrices were regular", regular)
	}
}

func TestComplexRanksAreComplex(t *testing.T) {
	// The Green's function of waves on a line, e^(i·|x − y|), has rank 1 across any point.
	waves := mat.NewCDense(40, 40, nil)
	for k := range 40 * 40 {
		waves.Set(k/40, k%40, cmplx.Rect(1, math.Abs(float64(k/40-k%40))))
	}
	a := must(tqs.FromCDense(t.Context(), waves, must(tqs.SSS(40, 40, 4)), tqs.MaxRank(1)))
	for edge := range a.Ranks() {
		if edge.Rank != 1 || a.MaxRank() != 1 {
			t.Errorf("edge %v, want rank 1", edge)
		}
	}
	_, err := a.MulVec(t.Context(), make([]complex128, 3))
	wantInputError(t, err, "3 rows", "40×40")
	waves.Set(3, 5, complex(1, math.Inf(1)))
	_, err = tqs.FromCDense(t.Context(), waves, nil)
	wantInputError(t, err, "row 3, column 5")
}

func TestARealMatrixMeetsComplexVectors(t *testing.T) {
	ctx, r, entries := t.Context(), testkit.NewRand(0), testkit.Cauchy(70, 70)
	a, x := must(tqs.FromDense(ctx, entries, nil)), testkit.Complex(r.Gaussian(70, 3), r.Gaussian(70, 3))
	want := testkit.Product(blockForm(testkit.Complex(entries, scaled(0, entries))), blockForm(x))
	y := must(a.MulComplex(ctx, x))
	wantClose(t, "MulComplex", blockForm(y), want, 1e-10)
	wantClose(t, "Complex", blockForm(must(must(a.Complex(ctx)).Mul(ctx, x))), want, 1e-10)
	wantClose(t, "SolveComplex", blockForm(must(must(a.Factor(ctx)).SolveComplex(ctx, y)).X), blockForm(x), 1e-13)
}
