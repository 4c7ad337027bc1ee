package tqs_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// randomCovariance returns G·Gᵀ + shift·I for a random TQS matrix G, whose tree has empty nodes and edges of rank 0.
func randomCovariance(r testkit.Rand, shift float64) (*mat.Dense, *tqs.Tree, *testkit.Spinners) {
	s := randomSpinners(r, true)
	g := s.Dense()
	n, _ := g.Dims()
	a := testkit.Product(g, g.T())
	a.Add(scaled(1/max(testkit.Norm2(a), 1), a), scaled(shift, testkit.Identity(n)))
	nodes := slices.Clone(s.Nodes)
	for k, square := 0, r.IntN(4) > 0; square && k < len(nodes); k++ {
		nodes[k].Cols = nodes[k].Rows
	}
	return a, must(tqs.NewTree(nodes)), s
}

// wantRoot holds Cholesky factors to the dense matrix of their form.
func wantRoot(t *testing.T, f *tqs.Factors, a *mat.Dense, tol float64) {
	t.Helper()
	ctx := t.Context()
	n, _ := a.Dims()
	identity := testkit.Identity(n)
	w, cond := must(f.MulRoot(ctx, identity)), mat.Cond(a, 2)
	wantClose(t, "W·Wᵀ", testkit.Product(w, w.T()), a, tol)
	wantClose(t, "Wᵀ", must(f.MulRootTrans(ctx, identity)), w.T(), tol*math.Sqrt(cond))
	wantClose(t, "W⁻¹·W", must(f.SolveRoot(ctx, w)), identity, tol*math.Sqrt(cond))
	wantClose(t, "W⁻ᵀ·Wᵀ", must(f.SolveRootTrans(ctx, w.T())), identity, tol*math.Sqrt(cond))
	for _, cols := range []int{1, 3} {
		b := testkit.NewRand(cols).Gaussian(n, cols)
		if e := testkit.BackwardError(a, must(f.Solve(ctx, b)).X, b); !(e <= 1e-14) {
			t.Errorf("backward error %.2g", e)
		}
	}
	want, _ := mat.LogDet(a)
	if got, sign, err := f.LogDet(ctx); err != nil || sign != 1 || !(math.Abs(got-want) <= float64(n)*tol*cond) {
		t.Errorf("log det %v with sign %v and %v; want %v", got, sign, err, want)
	}
}

func TestCholeskyOnRandomTrees(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		ctx := t.Context()
		want, tree, g := randomCovariance(r, math.Pow(10, -float64(r.IntN(9))))
		a := must(tqs.FromDense(ctx, want, tree, tqs.Tol(1e-13)))
		f := must(a.Cholesky(ctx))
		wantRoot(t, f, must(a.Dense(ctx)), 1e-14)

		c, whitened := must(must(g.Matrix(ctx)).Transpose(ctx)), must(f.SolveRoot(ctx, g.Dense()))
		for i, got := range must(f.QuadraticForms(ctx, c)) {
			if norm := mat.Norm(whitened.ColView(i), 2); !(math.Abs(math.Sqrt(got)-norm) <= 1e-10*mat.Norm(whitened, 2)) {
				t.Errorf("row %d: the quadratic form is %v, want %v", i, got, norm*norm)
			}
		}
	})
}

func TestCholeskyOfKernels(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, r testkit.Rand) {
		ctx, dims, leaf := t.Context(), 1+r.IntN(3), 5+r.IntN(70)
		points, targets := r.Gaussian(100+r.IntN(200), dims), r.Gaussian(1+r.IntN(400), dims)
		k := tqs.Kernel{Name: []string{"gauss", "exp", "matern52"}[r.IntN(3)], Length: 2}
		c := must(tqs.FromKernel(ctx, k, points, targets, must(tqs.PointTree(points, targets, leaf))))
		k.Nugget = 0.1
		a := must(tqs.FromKernel(ctx, k, points, nil, must(tqs.PointTree(points, nil, leaf)), tqs.Tol(1e-6)))
		f, dense := must(a.Factor(ctx)), must(a.Dense(ctx))
		if !a.IsSymmetric() || f.Method() != tqs.Cholesky {
			t.Fatalf("symmetric: %v; method %s", a.IsSymmetric(), f.Method())
		}
		wantClose(t, "the matrix", dense, testkit.KernelMatrix(k, points, points), 1e-6)
		wantRoot(t, f, dense, 1e-13)
		var solved mat.Dense
		rows := must(c.Dense(ctx))
		must(0, solved.Solve(dense, rows.T()))
		for i, got := range must(f.QuadraticForms(ctx, c)) {
			if want := mat.Dot(rows.RowView(i), solved.ColView(i)); !(math.Abs(got-want) <= 1e-11) {
				t.Fatalf("target %d: the quadratic form is %v, want %v", i, got, want)
			}
		}
	})
}

// An exact form's bases are selections, which say nothing of which directions are small.
func TestCholeskyOfAnIllConditionedExactForm(t *testing.T) {
	ctx, k, points := t.Context(), tqs.Kernel{Name: "gauss", Nugget: 1e-10}, testkit.NewRand(0).Gaussian(120, 1)
	a := must(tqs.FromKernel(ctx, k, points, nil, must(tqs.PointTree(points, nil, 16)), tqs.Exact()))
	wantRoot(t, must(a.Cholesky(ctx)), testkit.KernelMatrix(k, points, points), 1e-14)
}

func TestCholeskyKeepsTheSmallRowsOfAnUnevenDiagonal(t *testing.T) {
	const n = 150
	ctx, r, k := t.Context(), testkit.NewRand(0), tqs.Kernel{Name: "gauss"}
	points, shifts := r.Gaussian(n, 2), make([]float64, n)
	for i := range shifts {
		shifts[i] = math.Pow(10, 11*r.Float64())
	}
	a := must(must(tqs.FromKernel(ctx, k, points, nil, must(tqs.PointTree(points, nil, 20)), tqs.Tol(1e-4))).ShiftDiag(ctx, shifts))
	f, want := must(a.Cholesky(ctx)), must(a.Dense(ctx))
	wantRoot(t, f, want, 1e-14)
	w := must(f.MulRoot(ctx, testkit.Identity(n)))
	gaps := testkit.Difference(testkit.Product(w, w.T()), want)
	gaps.Apply(func(i, j int, v float64) float64 { return v / math.Sqrt(shifts[i]*shifts[j]) }, gaps)
	if gap := testkit.Norm2(gaps); !(gap < 1e-13) {
		t.Errorf("with the diagonal scaled to 1, W·Wᵀ is off by %.2g", gap)
	}
}

func TestCholeskyOfOtherForms(t *testing.T) {
	ctx := t.Context()
	for name, entries := range map[string]*tqs.Triplets{"tree": testkit.TreeWorkload(63), "mesh": testkit.MeshWorkload(9)} {
		t.Run(name, func(t *testing.T) {
			a := must(tqs.FromSparse(ctx, entries, nil))
			wantRoot(t, must(a.Cholesky(ctx)), must(a.Dense(ctx)), 1e-14)
			_, err := must(a.Factor(ctx)).Sample(ctx, 1, 0)
			wantInputError(t, err, "Matrix.Cholesky")
			_, err = must(a.Shift(ctx, -1)).Cholesky(ctx)
			if _, indefinite := errors.AsType[*tqs.IndefiniteError](err); !indefinite {
				t.Errorf("an indefinite matrix gave %v", err)
			}
		})
	}
	_, err := must(tqs.FromSparse(ctx, testkit.ConvectionWorkload(6), nil)).Cholesky(ctx)
	wantInputError(t, err, "not symmetric")
}

func TestSamplesHaveTheCovariance(t *testing.T) {
	const n, count = 40, 20000
	ctx, k, points := t.Context(), tqs.Kernel{Name: "gauss", Nugget: 0.1}, testkit.NewRand(0).Gaussian(n, 2)
	f := must(must(tqs.FromKernel(ctx, k, points, nil, must(tqs.PointTree(points, nil, 6)))).Cholesky(ctx))
	samples := must(f.Sample(ctx, count, 7))
	// The sample covariance of white noise is off by about 2·√(n/count).
	white := must(f.SolveRoot(ctx, samples))
	wantClose(t, "the whitened covariance", scaled(1.0/count, testkit.Product(white, white.T())), testkit.Identity(n), 2.5*math.Sqrt(float64(n)/count))
	wantClose(t, "the covariance", scaled(1.0/count, testkit.Product(samples, samples.T())), testkit.KernelMatrix(k, points, points), 0.04)
	wantClose(t, "the first columns", must(f.Sample(ctx, 2, 7)), samples.Slice(0, n, 0, 2), 1e-14)
	if mat.EqualApprox(must(f.Sample(ctx, 2, 8)), samples.Slice(0, n, 0, 2), 0.1) {
		t.Error("another seed gave the same samples")
	}
}

func TestSymmetricFormIsFoundAndKept(t *testing.T) {
	const n = 500
	ctx, r := t.Context(), testkit.NewRand(0)
	k, points := tqs.Kernel{Name: "gauss", Length: 0.2, Nugget: 1}, r.Points("line", n)
	tree, want := must(tqs.PointTree(points, nil, 64)), testkit.KernelMatrix(k, points, points)
	own := k
	own.Name, own.Func = "own", func(x, y []float64, _ float64) float64 {
		return testkit.KernelEntry(tqs.Kernel{Name: k.Name, Length: k.Length}, x, y)
	}
	lopsided := mat.DenseCopyOf(want)
	lopsided.Set(3, 4, lopsided.At(3, 4)+1e-9)
	plain := must(tqs.FromDense(ctx, lopsided, tree))
	if plain.IsSymmetric() {
		t.Error("an unsymmetric matrix is kept as a symmetric one")
	}
	a := must(tqs.FromKernel(ctx, k, points, nil, tree))
	var file bytes.Buffer
	must(0, a.SaveTo(ctx, &file))
	var inverse mat.Dense
	must(0, inverse.Inverse(want))
	shifted := testkit.Difference(want, scaled(3, testkit.Identity(n)))
	for name, c := range map[string]struct {
		got  *tqs.Matrix
		want mat.Matrix
	}{
		"kernel":     {a, want},
		"own kernel": {must(tqs.FromKernel(ctx, own, points, nil, tree)), want},
		"dense":      {must(tqs.FromDense(ctx, want, tree)), want},
		"products":   {must(tqs.FromProducts(ctx, a, tree)), want},
		"loaded":     {must(tqs.LoadFrom(ctx, &file)), want},
		"sum":        {must(a.Add(ctx, 3, -1, a)), scaled(2, want)},
		"scaled":     {must(a.Scale(ctx, -2)), scaled(-2, want)},
		"transposed": {must(a.Transpose(ctx)), want},
		"shifted":    {must(a.Shift(ctx, -3)), shifted},
		"inverse":    {must(a.Inverse(ctx)), &inverse},
		"compressed": {must(a.Compress(ctx, tqs.Tol(1e-9))), want},
	} {
		if wantClose(t, name, must(c.got.Dense(ctx)), c.want, 1e-8); !c.got.IsSymmetric() || float64(c.got.Stored()) > 0.65*float64(plain.Stored()) {
			t.Errorf("%s: symmetric is %v, with %d numbers for %d", name, c.got.IsSymmetric(), c.got.Stored(), plain.Stored())
		}
	}
	f, b := must(must(a.Shift(ctx, -3)).Factor(ctx)), r.Gaussian(n, 1)
	if e := testkit.BackwardError(shifted, must(f.Solve(ctx, b)).X, b); f.Method() == tqs.Cholesky || !(e < 1e-10) {
		t.Errorf("an indefinite matrix: method %s, backward error %.2g", f.Method(), e)
	}
}
