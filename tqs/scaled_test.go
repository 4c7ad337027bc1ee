package tqs_test

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// penalised is a well-conditioned full matrix with a penalty of 1e30 on every tenth diagonal entry, and its solution for some b.
func penalised(n int) (a, b, x *mat.Dense) {
	a, x = testkit.Cauchy(n, n), testkit.NewRand(n).Gaussian(n, 1)
	for i := 0; i < n; i += 10 {
		a.Set(i, i, 1e30)
	}
	return a, testkit.Product(a, x), x
}

func TestBadlyScaledDenseMatricesStayCompressed(t *testing.T) {
	t.Parallel()
	const n = 700
	ctx, r := t.Context(), testkit.NewRand(0)
	penalty, _, x := penalised(n)
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, 24*r.Float64()-12)
	}
	for what, entries := range map[string]*mat.Dense{"penalties": penalty, "rows in mixed units": testkit.Product(mat.NewDiagDense(n, units), testkit.Cauchy(n, n))} {
		b := testkit.Product(entries, x)
		a := must(tqs.Load(ctx, save(t, must(tqs.FromDense(ctx, entries, nil)))))
		turned := must(must(tqs.FromDense(ctx, entries.T(), nil)).Transpose(ctx))
		for _, a := range []*tqs.Matrix{a, turned, must(a.Shift(ctx, 0))} {
			solution := must(must(a.Factor(ctx)).Solve(ctx, b))
			if entries == penalty {
				wantClose(t, "the transpose", must(must(a.Factor(ctx)).SolveTrans(ctx, testkit.Product(entries.T(), x))).X, x, 1e-12)
			}
			if wantClose(t, what, solution.X, x, 1e-12); a.MaxRank() > 60 || solution.Error > 1e-9 {
				t.Errorf("%s: rank %d, estimated error %.1e", what, a.MaxRank(), solution.Error)
			}
		}
	}
}

func TestAZeroRowIsNotBalancedIntoNoise(t *testing.T) {
	a, _, _ := penalised(200)
	a.SetRow(77, make([]float64, 200))
	_, err := must(tqs.FromDense(t.Context(), a, nil)).Factor(t.Context())
	if singular := wantSingular(t, err); singular.Accuracy > 0 {
		t.Errorf("the form is blamed: %v", err)
	}
}

// testdata/v1-graded.tqs was written by tqs-coord from this matrix.
func TestVersion1GradedStillOpens(t *testing.T) {
	_, b, x := penalised(96)
	a := must(tqs.Load(t.Context(), "testdata/v1-graded.tqs"))
	if wantClose(t, "the solution", must(must(a.Factor(t.Context())).Solve(t.Context(), b)).X, x, 1e-5); a.RelativeError() == 0 {
		t.Error("the file should hold an approximation")
	}
}

func TestExactBuildsKeepEveryBit(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		s := randomSpinners(r, r.IntN(2) == 0)
		want, share := s.Dense(), r.Float64()
		want.Apply(func(_, _ int, v float64) float64 { return v * math.Floor(r.Float64()+share) }, want)
		a := must(tqs.FromDense(t.Context(), want, must(tqs.NewTree(s.Nodes)), tqs.Exact()))
		if !mat.Equal(must(a.Dense(t.Context())), want) || a.RelativeError() != 0 {
			t.Error("an entry changed")
		}
	})
}

func TestAProductThatCancelsTellsItsError(t *testing.T) {
	const n = 300
	ctx, points := t.Context(), testkit.NewRand(0).Points("line", n)
	k := testkit.KernelMatrix(tqs.Kernel{Name: "gauss", Length: 0.05, Nugget: 1e-3}, points, points)
	var inverse mat.Dense
	must(0, inverse.Inverse(k))
	product := must(must(tqs.FromDense(ctx, k, nil, tqs.Tol(1e-8))).Product(ctx, must(tqs.FromDense(ctx, &inverse, nil, tqs.Tol(1e-8)))))
	if truth := testkit.RelativeError(must(product.Dense(ctx)), testkit.Identity(n)); truth > 2*product.RelativeError() || 100*truth < product.RelativeError() {
		t.Errorf("the error is %.1e and is reported as %.1e", truth, product.RelativeError())
	}
}

func TestExactResidualsAreAgainstTheInput(t *testing.T) {
	t.Parallel()
	ctx, r := t.Context(), testkit.NewRand(0)
	for _, n := range []int{300, 5000} {
		w := testkit.KernelWorkloads(n)[0]
		w.Kernel.Nugget = 1
		entries, b, options := testkit.KernelMatrix(w.Kernel, w.Points, w.Targets), r.Gaussian(n, 2), []tqs.Option{tqs.Tol(1e-4), tqs.KeepInput()}
		forms := []*tqs.Matrix{must(tqs.FromKernel(ctx, w.Kernel, w.Points, w.Targets, nil, options...))}
		if n < 1000 {
			forms = append(forms, must(tqs.FromDense(ctx, entries, nil, options...)), must(tqs.FromEntries(ctx, formulaOf(entries), nil, options...)))
		}
		for _, a := range forms {
			f := must(a.Factor(ctx))
			for i, got := range []tqs.Solution{must(f.Solve(ctx, b)), must(f.SolveTrans(ctx, b)), must(a.LeastSquares(ctx, b, 0))} {
				rest, truth := testkit.Difference(testkit.Product([]mat.Matrix{entries, entries.T(), entries}[i], got.X), b), 0.0
				for j := range 2 {
					truth = max(truth, mat.Norm(rest.ColView(j), 2)/mat.Norm(b.ColView(j), 2))
				}
				if math.Abs(got.ExactResidual/truth-1) > 0.2 || (got.ExactRows == n) != (n < 1000) || got.Error < truth/2 {
					t.Errorf("size %d, way %d: the residual is %.2e, but %.2e on %d rows; error %.1e", n, i, truth, got.ExactResidual, got.ExactRows, got.Error)
				}
			}
		}
	}
}

func TestStiffTreesKeepTheirMass(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		n, spread, symmetric := 2+r.IntN(3000), []int{1, 3, 1000}[r.IntN(3)], r.IntN(2) == 0
		flows := &tqs.Triplets{Rows: n, Cols: n}
		for k := 1; k < n; k++ {
			parent, weight := []int{max(k-1-r.IntN(spread), 0), k / 100}[n%2], 0.0
			for i, ends := range [][2]int{{k, parent}, {parent, k}} {
				if i == 0 || !symmetric {
					weight = math.Pow(10, 21*r.Float64()-9)
				}
				flows.Add(ends[0], ends[0], -weight)
				flows.Add(ends[1], ends[0], weight)
			}
		}
		s := must(must(tqs.FromSparse(t.Context(), flows, nil)).Simulate(t.Context(),
			tqs.Dynamics{Step: 1e4, Inputs: []int{0}, Input: func(_ float64, u []float64) { u[0] = 1 }, Probes: []int{0}}))
		must(0, s.Run(t.Context(), 100, 100, func(float64, []float64) error { return nil }))
		x := mat.NewVecDense(n, must(s.State(t.Context())))
		if math.Abs(mat.Sum(x)/1e6-1) > 1e-12 || mat.Min(x) < 0 || s.RelativeError(100) > 1e-12 {
			t.Errorf("the mass is %v, want 1e6; the least state is %v, and the estimated error %.1e", mat.Sum(x), mat.Min(x), s.RelativeError(100))
		}
	})
}

func TestBandsInMixedUnits(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, r testkit.Rand) {
		n, kind := 100+r.IntN(200), r.IntN(3)
		ctx, rows, cols, logDet := t.Context(), make([]float64, n), make([]float64, n), 0.0
		for i := range n {
			unit, rising := math.Pow(10, 16*r.Float64()-8), math.Pow(10, 20*float64(i)/float64(n))
			rows[i], cols[i] = []float64{unit, unit, rising}[kind], []float64{unit, math.Pow(10, 16*r.Float64()-8), 1 / rising}[kind]
			logDet += math.Log(rows[i] * cols[i])
		}
		band, b := mat.NewDense(n, n, nil), r.Gaussian(n, 1)
		path(n, func(int) float64 { return 2.01 }).DoNonZero(band.Set)
		var x mat.Dense
		must(0, x.Solve(band, b))
		plain, _ := mat.LogDet(band)
		x.Apply(func(i, _ int, v float64) float64 { return v / cols[i] }, &x)
		entries := testkit.Product(mat.NewDiagDense(n, rows), testkit.Product(band, mat.NewDiagDense(n, cols)))
		for _, a := range []*tqs.Matrix{must(tqs.FromDense(ctx, entries, nil)), must(tqs.FromSparse(ctx, testkit.Triplets(entries), nil))} {
			f := must(must(tqs.Load(ctx, save(t, a))).Factor(ctx))
			solution := must(f.Solve(ctx, testkit.Product(mat.NewDiagDense(n, rows), b)))
			got, _, _ := f.LogDet(ctx)
			if wantClose(t, string(f.Method()), solution.X, &x, 1e-11); !(math.Abs(got-plain-logDet) < 1e-7) || solution.Error > 1e-6 {
				t.Errorf("%s: log det %v, want %v; estimated error %.1e", f.Method(), got, plain+logDet, solution.Error)
			}
		}
	})
}

func TestThePhaseOfAComplexDeterminantInMixedUnits(t *testing.T) {
	const n = 120
	ctx, r, entries := t.Context(), testkit.NewRand(0), mat.NewCDense(n, n, nil)
	for j := range n {
		unit := math.Pow(10, 16*r.Float64()-8)
		for i := range n {
			gap := float64(i-j) / 4
			entries.Set(i, j, complex(unit, 0)*cmplx.Exp(complex(-gap*gap, gap)))
		}
		entries.Set(j, j, complex(unit*(1+1e-6), 0))
	}
	// A definite matrix times positive units has a positive determinant.
	if _, sign, err := must(must(tqs.FromCDense(ctx, entries, nil)).Factor(ctx)).LogDet(ctx); err != nil || !(cmplx.Abs(sign-1) < 1e-7) {
		t.Errorf("the phase is %v, want 1: %v", sign, err)
	}
}

func TestLeastSquaresWithPenaltyRows(t *testing.T) {
	r := testkit.NewRand(0)
	a, b := r.Gaussian(300, 8), r.Gaussian(300, 1)
	for i := range 3 {
		floats.Scale(1e20, a.RawRowView(i))
		floats.Scale(1e20, b.RawRowView(i))
	}
	exact := testkit.NewPrecise(a)
	want, _, _ := exact.T().Mul(exact).Solve(exact.T().Mul(testkit.NewPrecise(b)))
	wantClose(t, "x", must(must(tqs.FromDense(t.Context(), a, nil)).LeastSquares(t.Context(), b, 0)).X, want.Dense(), 1e-13)
}

func TestTheInverseOfATriangleInMixedUnits(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, r testkit.Rand) {
		const n = 40
		a := testkit.Identity(n)
		for i := range n {
			for j := range i {
				a.Set(i, j, r.NormFloat64()/n)
			}
		}
		for i := range n {
			floats.Scale(math.Pow(10, 24*r.Float64()-12), a.RawRowView(i))
			column := a.Slice(0, n, i, i+1).(*mat.Dense)
			column.Scale(math.Pow(10, 24*r.Float64()-12), column)
		}
		want, _, _ := testkit.NewPrecise(a).Solve(testkit.NewPrecise(testkit.Identity(n)))
		wantClose(t, "the inverse", must(must(must(tqs.FromDense(t.Context(), a, nil)).Inverse(t.Context())).Dense(t.Context())), want.Dense(), 1e-10)
	})
}
