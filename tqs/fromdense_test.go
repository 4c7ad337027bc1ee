package tqs_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestRanksAreThoseOfTheHankelBlocks(t *testing.T) {
	forSeeds(t, 200, func(t *testing.T, r testkit.Rand) {
		s := randomSpinners(r, false)
		want := scaled([]float64{1, 1e100, 1e-100, 1e250, 1e-250}[r.IntN(5)], s.Dense())
		a := must(tqs.FromDense(t.Context(), want, must(tqs.NewTree(s.Nodes))))
		wantClose(t, "Dense", must(a.Dense(t.Context())), want, 1e-14)
		wantMinimalRanks(t, a, want, s.Nodes)
	})
}

func TestToleranceIsKeptAndReported(t *testing.T) {
	t.Parallel()
	want := testkit.Cauchy(260, 230)
	for name, tree := range map[string]*tqs.Tree{"hss": must(tqs.HSS(260, 230, 16)), "sss": must(tqs.SSS(260, 230, 2))} {
		for _, tol := range []float64{1e-2, 1e-6, 1e-10, 1e-13} {
			a := must(tqs.FromDense(t.Context(), want, tree, tqs.Tol(tol)))
			truth := testkit.RelativeError(must(a.Dense(t.Context())), want)
			if truth > tol || truth < tol/100 || math.Abs(math.Log2(a.RelativeError()/truth)) > 1 {
				t.Errorf("%s at %g: the error is %.2e and is reported as %.2e", name, tol, truth, a.RelativeError())
			}
		}
	}
}

func TestToleranceOutOfReach(t *testing.T) {
	for _, option := range []tqs.Option{tqs.MaxRank(3), tqs.Tol(1e-20)} {
		_, err := tqs.FromDense(t.Context(), testkit.Cauchy(200, 200), nil, option)
		if failure, ok := errors.AsType[*tqs.ToleranceError](err); !ok || !(failure.Reached > failure.Tol && failure.Reached < 1) {
			t.Errorf("got %v, want a ToleranceError with the error reached", err)
		}
	}
	if a := must(tqs.FromDense(t.Context(), testkit.Cauchy(200, 200), nil, tqs.MaxRank(9), tqs.Tol(1e-3))); a.MaxRank() > 9 {
		t.Errorf("rank %d is over the limit", a.MaxRank())
	}
}

func TestNoiseGetsNoRank(t *testing.T) {
	noisy := scaled(1e-17, testkit.NewRand(0).Gaussian(100, 100))
	noisy.Add(noisy, testkit.Identity(100))
	for _, m := range []*mat.Dense{noisy, mat.NewDense(100, 100, nil)} {
		if a := must(tqs.FromDense(t.Context(), m, nil)); a.MaxRank() != 0 || !(a.RelativeError() < 1e-15) {
			t.Errorf("rank %d and error %g, want rank 0", a.MaxRank(), a.RelativeError())
		}
	}
}

func TestBadDenseInput(t *testing.T) {
	ctx, m := t.Context(), testkit.Cauchy(4, 4)
	_, err := tqs.FromDense(ctx, m, must(tqs.HSS(4, 5, 2)))
	wantInputError(t, err, "4×4", "5 columns")
	_, err = tqs.FromDense(ctx, m, nil, tqs.Tol(math.NaN()))
	wantInputError(t, err, "tolerance")
	_, err = tqs.FromDense(ctx, scaled(8e307, m), nil)
	wantInputError(t, err, "overflows")
	m.Set(2, 1, math.NaN())
	_, err = tqs.FromDense(ctx, m, nil)
	wantInputError(t, err, "NaN at row 2, column 1")
}

func TestProgressReachesTheTotal(t *testing.T) {
	finished := map[string]bool{}
	must(tqs.FromDense(t.Context(), testkit.Cauchy(300, 300), nil, tqs.Progress(func(stage string, done, total int) {
		finished[stage] = done == total
	})))
	for _, stage := range []string{"compress upward", "compress downward", "check"} {
		if !finished[stage] {
			t.Errorf("stage %q did not end at its total", stage)
		}
	}
}

// Large matrices are built from sketches. Where those miss something, the exact rule must take over.
func TestLargeMatricesWhetherOrNotSketchesSuitThem(t *testing.T) {
	t.Parallel()
	const n = 2100
	r, smooth := testkit.NewRand(0), testkit.Cauchy(n, n)
	scattered := mat.DenseCopyOf(smooth)
	for range 600 {
		scattered.Set(r.IntN(200), r.IntN(n), 1)
	}
	for name, want := range map[string]*mat.Dense{"smooth": smooth, "scattered": scattered} {
		wantHonest(t, name, must(tqs.FromDense(t.Context(), want, nil, tqs.Tol(1e-8))), want, 1e-8)
	}
	if a := must(tqs.FromDense(t.Context(), smooth, must(tqs.SSS(n, n, 50)), tqs.Tol(1e-8))); a.MaxRank() > 20 {
		t.Errorf("largest rank %d", a.MaxRank())
	}
	smooth.Set(2000, 3, math.NaN())
	_, err := tqs.FromDense(t.Context(), smooth, nil)
	wantInputError(t, err, "row 2000, column 3")
}

// Low nodes of a large matrix may send some of their rows in place of a projection, whatever the rows' scales.
func TestLargeMatricesKeepTheirExactRanks(t *testing.T) {
	t.Parallel()
	const n, rank = 2100, 5
	r := testkit.NewRand(1)
	want := testkit.Product(r.Gaussian(n, rank), r.Gaussian(rank, n))
	for i := range n {
		floats.Scale(math.Pow(10, -6*r.Float64()), want.RawRowView(i))
		want.Set(i, i, 1)
	}
	a := must(tqs.FromDense(t.Context(), want, nil, tqs.Tol(1e-11)))
	if wantClose(t, "the matrix", must(a.Dense(t.Context())), want, 1e-14); a.MaxRank() != rank {
		t.Errorf("largest rank %d", a.MaxRank())
	}
}
