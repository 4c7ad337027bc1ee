package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestSolveToFillsItsWindowAlone(t *testing.T) {
	regularPairs(t, 200, func(r testkit.Rand, a pair, _ float64, _ bool) {
		ctx, n, columns := t.Context(), a.want.RawMatrix().Rows, []int{1, 3, 70}[r.IntN(3)]
		f, whole := must(a.Factor(ctx)), r.Gaussian(n, 2*columns)
		x, b := whole.Slice(0, n, 0, columns).(*mat.Dense), whole.Slice(0, n, columns, 2*columns)
		given := mat.DenseCopyOf(b)
		must(0, f.SolveTo(ctx, x, b))
		if e := testkit.BackwardError(a.want, x, given); !(e <= 1e-14) || !mat.Equal(b, given) {
			t.Errorf("backward error %.1e, or B changed", e)
		}
		one := r.Gaussian(n, 1)
		must(0, f.SolveVecTo(ctx, one.RawMatrix().Data, mat.Col(nil, 0, b)))
		if !mat.Equal(one, mat.NewVecDense(n, must(f.SolveVec(ctx, mat.Col(nil, 0, b))))) {
			t.Error("SolveVec gave other bits")
		}
	})
}

func TestSolveToRefusesABadDestination(t *testing.T) {
	ctx, b := t.Context(), []float64{1, 2, 3, 4}
	f := must(must(tqs.FromDense(ctx, testkit.Identity(3), nil)).Factor(ctx))
	wantInputError(t, f.SolveVecTo(ctx, b[1:], b[:3]), "shares storage")
	wantInputError(t, f.SolveVecTo(ctx, make([]float64, 2), b[:3]), "2×1", "solution is 3×1")
	wantInputError(t, f.SolveVecTo(ctx, make([]float64, 3), b), "4 rows")
	wantInputError(t, f.SolveVecTo(ctx, make([]float64, 3), []float64{1, math.NaN(), 1}), "NaN")
	wantInputError(t, f.SolveTo(ctx, nil, testkit.Identity(3)), "nil")
}
