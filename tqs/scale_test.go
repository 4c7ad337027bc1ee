package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestScaleOnRandomTrees(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(1+r.IntN(14), 4, false)
		a, by := pairOn(t, r, nodes), []float64{0, -1, 0.3, 1e200, -1e-200}[r.IntN(5)]
		wantClose(t, "Scale", must(must(a.Scale(ctx, by)).Dense(ctx)), scaled(by, a.want), 2e-15)

		entries, z := complexOn(r, nodes, 0), complex(r.NormFloat64(), float64(r.IntN(2)))
		c := must(tqs.FromCDense(ctx, entries, a.Tree()))
		got := must(c.Scale(ctx, z))
		if wantClose(t, "complex Scale", blockForm(must(got.Dense(ctx))), blockForm(timesScalar(z, entries)), 1e-14); got.RelativeError() != c.RelativeError() {
			t.Errorf("the error %g became %g", c.RelativeError(), got.RelativeError())
		}
	})
}

func TestScaleKeepsAnApproximationsFormAndError(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromDense(ctx, testkit.Cauchy(200, 200), nil, tqs.Tol(1e-6)))
	b := must(a.Scale(ctx, -4))
	if !mat.Equal(must(b.Dense(ctx)), scaled(-4, must(a.Dense(ctx)))) || b.Stored() != a.Stored() || b.RelativeError() != a.RelativeError() {
		t.Errorf("%d numbers with error %g became %d with %g, or an entry changed", a.Stored(), a.RelativeError(), b.Stored(), b.RelativeError())
	}
	_, err := a.Scale(ctx, math.NaN())
	wantInputError(t, err, "NaN")
	_, err = b.Scale(ctx, math.MaxFloat64)
	wantInputError(t, err, "overflows")
}

func TestScaleKeepsTheGrading(t *testing.T) {
	entries, b, x := penalised(700)
	a := must(must(tqs.FromDense(t.Context(), entries, nil)).Scale(t.Context(), -0.3))
	if wantClose(t, "the solution", must(must(a.Factor(t.Context())).Solve(t.Context(), scaled(-0.3, b))).X, x, 1e-12); a.RelativeError() == 0 {
		t.Error("the matrix should be an approximation")
	}
}

func TestScaleKeepsTheLeaks(t *testing.T) {
	const n, weight, leak = 50, 1e12, 1e-9
	ctx, network, b := t.Context(), &tqs.Triplets{Rows: n, Cols: n}, mat.NewDense(n, 1, nil)
	network.Add(0, 0, leak)
	for k := 1; k < n; k++ {
		for _, ends := range [][2]int{{k, k / 3}, {k / 3, k}} {
			network.Add(ends[0], ends[0], weight)
			network.Add(ends[1], ends[0], -weight)
		}
	}
	b.Set(n-1, 0, 1)
	for _, by := range []float64{0.3, -7} {
		a := must(must(tqs.FromSparse(ctx, network, nil)).Scale(ctx, by))
		// All that flows in must leave by the one leak.
		if out := by * leak * must(must(a.Factor(ctx)).Solve(ctx, b)).X.At(0, 0); !(math.Abs(out-1) < 1e-14) {
			t.Errorf("scaled by %v, %v flows out, want 1", by, out)
		}
	}
}
