package tqs_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// pair is a TQS matrix with its entries, found independently.
type pair struct {
	*tqs.Matrix
	want *mat.Dense
}

func pairOn(t *testing.T, r testkit.Rand, nodes []tqs.Node) pair {
	s := r.Spinners(nodes, func(int, int) int { return r.IntN(4) })
	return pair{must(s.Matrix(t.Context())), s.Dense()}
}

func nodesOf(tree *tqs.Tree) []tqs.Node {
	nodes := make([]tqs.Node, tree.Len())
	for k := range nodes {
		nodes[k] = tree.Node(k)
	}
	return nodes
}

// wantCompressed checks a result's entries, its ranks and its account of its own error.
func wantCompressed(t *testing.T, what string, c *tqs.Matrix, want mat.Matrix) {
	t.Helper()
	wantClose(t, what, must(c.Dense(t.Context())), want, 1e-10)
	wantMinimalRanks(t, c, want, nodesOf(c.Tree()))
	if !(c.RelativeError() <= 1e-10) {
		t.Errorf("%s reports an error of %g", what, c.RelativeError())
	}
}

func TestCompressSumAndProduct(t *testing.T) {
	forSeeds(t, 120, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(1+r.IntN(14), 4, false)
		a, b := pairOn(t, r, nodes), pairOn(t, r, nodes)
		wantCompressed(t, "Compress", must(a.Compress(ctx)), a.want)

		alpha, beta := r.NormFloat64(), []float64{1, -2.5, 0, 1e-3}[r.IntN(4)]
		wantCompressed(t, "Add", must(a.Add(ctx, alpha, beta, b.Matrix)), testkit.Difference(scaled(alpha, a.want), scaled(-beta, b.want)))

		right := slices.Clone(nodes)
		for k := range right {
			right[k].Rows, right[k].Cols = nodes[k].Cols, r.IntN(4)+max(0, 1-k)
		}
		c := pairOn(t, r, right)
		wantCompressed(t, "Product", must(a.Product(ctx, c.Matrix)), testkit.Product(a.want, c.want))

		transpose := must(a.Transpose(ctx))
		wantClose(t, "Transpose", must(transpose.Dense(ctx)), a.want.T(), 2e-15)
		wantCompressed(t, "Gram matrix", must(transpose.Product(ctx, a.Matrix)), testkit.Product(a.want.T(), a.want))

		for _, options := range [][]tqs.Option{nil, {tqs.Tol(1e-12)}} {
			zero := must(a.Add(ctx, 1, -1, a.Matrix, options...))
			if zero.MaxRank() != 0 || mat.Norm(must(zero.Dense(ctx)), 1) != 0 {
				t.Errorf("A − A has rank %d", zero.MaxRank())
			}
		}
	})
}

func TestCompressToATolerance(t *testing.T) {
	ctx, want := t.Context(), testkit.Cauchy(300, 300)
	fine := must(tqs.FromDense(ctx, want, nil, tqs.Tol(1e-13)))
	coarse := must(fine.Compress(ctx, tqs.Tol(1e-4)))
	wantClose(t, "Compress", must(coarse.Dense(ctx)), want, 1e-4)
	if direct := must(tqs.FromDense(ctx, want, nil, tqs.Tol(1e-4))); coarse.MaxRank() > direct.MaxRank()+1 {
		t.Errorf("rank %d, where a direct build has %d", coarse.MaxRank(), direct.MaxRank())
	}
	_, err := fine.Compress(ctx, tqs.MaxRank(2))
	if _, ok := errors.AsType[*tqs.ToleranceError](err); !ok {
		t.Errorf("got %v, want a ToleranceError", err)
	}
}

func TestShiftDiagonalTraceAndNorms(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, r testkit.Rand) {
		ctx, a := t.Context(), pairOn(t, r, r.Nodes(1+r.IntN(14), 4, r.IntN(2) == 0))
		by, sum := r.Gaussian(1, min(a.Dims())).RawRowView(0), 0.0
		byNumber, byDiagonal, diag := mat.DenseCopyOf(a.want), mat.DenseCopyOf(a.want), must(a.Diag(ctx))
		norm := testkit.Norm2(a.want)
		for i, v := range by {
			byNumber.Set(i, i, a.want.At(i, i)+2.5)
			byDiagonal.Set(i, i, a.want.At(i, i)+v)
			if sum += a.want.At(i, i); len(diag) != len(by) || !(math.Abs(diag[i]-a.want.At(i, i)) <= 1e-15*norm) {
				t.Fatalf("diagonal entry %d is %v, want %v", i, diag[i], a.want.At(i, i))
			}
		}
		wantClose(t, "Shift", must(must(a.Shift(ctx, 2.5)).Dense(ctx)), byNumber, 4e-15)
		wantClose(t, "ShiftDiag", must(must(a.ShiftDiag(ctx, by)).Dense(ctx)), byDiagonal, 4e-15)
		if trace := must(a.Trace(ctx)); !(math.Abs(trace-sum) <= 1e-14*norm) {
			t.Errorf("trace %v, want %v", trace, sum)
		}
		if got, want := must(a.FrobeniusNorm(ctx)), mat.Norm(a.want, 2); !(math.Abs(got-want) <= 1e-14*want) {
			t.Errorf("Frobenius norm %v, want %v", got, want)
		}
		if got := must(a.Norm2(ctx)); !(0.9*norm <= got && got <= norm*(1+1e-14)) {
			t.Errorf("2-norm %v, want %v", got, norm)
		}
	})
}

func TestShiftKeepsTheRanksAndTracksTheError(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromDense(ctx, testkit.Cauchy(100, 100), nil, tqs.Tol(1e-6)))
	b := must(a.Shift(ctx, 3000))
	if ratio := a.RelativeError() / b.RelativeError(); b.Stored() != a.Stored() || ratio < 500 || ratio > 2000 {
		t.Errorf("%d numbers became %d, and the relative error fell %v times", a.Stored(), b.Stored(), ratio)
	}
}

// regularPairs calls check with random regular matrices, half of them with zero diagonal blocks.
func regularPairs(t *testing.T, cases int, check func(r testkit.Rand, a pair, cond float64, even bool)) {
	t.Parallel()
	checked := 0
	for seed := range cases {
		r := testkit.NewRand(seed)
		nodes, even := r.Nodes(1+r.IntN(14), 3, true), seed%4 < 2
		for k := range nodes {
			if even {
				nodes[k].Cols = nodes[k].Rows
			}
		}
		s := r.Spinners(nodes, func(int, int) int { return 2*(seed%3) + r.IntN(3) })
		scale := []float64{1, 1e12, 1e-12}[r.IntN(3)]
		for ports, block := range s.Blocks {
			if ports[1] == ports[2] && seed%2 == 1 {
				block.Zero()
			}
			if ports[1+seed/4%2] == tqs.Own {
				block.Scale(scale, block)
			}
		}
		want := s.Dense()
		if sigma := testkit.SingularValues(want); sigma[len(sigma)-1] > 1e-7*sigma[0] {
			checked++
			check(r, pair{must(s.Matrix(t.Context())), want}, sigma[0]/sigma[len(sigma)-1], even)
		}
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
	if checked < cases/3 {
		t.Errorf("only %d of the matrices were regular", checked)
	}
}

func TestInverse(t *testing.T) {
	ctx := t.Context()
	regularPairs(t, 400, func(_ testkit.Rand, a pair, cond float64, even bool) {
		var want mat.Dense
		if err := want.Inverse(a.want); err != nil {
			t.Fatal(err)
		}
		x := must(a.Inverse(ctx))
		wantClose(t, "Inverse", must(x.Dense(ctx)), &want, 100*0x1p-52*cond)
		one := must(a.Product(ctx, x))
		wantClose(t, "A·inv(A)", must(one.Dense(ctx)), testkit.Identity(want.RawMatrix().Rows), 100*0x1p-52*cond)
		if one.MaxRank() != 0 {
			t.Errorf("A·inv(A) has rank %d at condition %.1e", one.MaxRank(), cond)
		}
		minimal := must(a.Compress(ctx, tqs.Tol(1e-12)))
		if got := slices.Collect(must(minimal.Inverse(ctx)).Ranks()); even && !slices.Equal(got, slices.Collect(minimal.Ranks())) {
			t.Errorf("the inverse has ranks %v, want %v", got, slices.Collect(minimal.Ranks()))
		}
	})
}

func TestLogDetAndCond(t *testing.T) {
	ctx := t.Context()
	regularPairs(t, 400, func(_ testkit.Rand, a pair, cond float64, _ bool) {
		factors := must(a.Factor(ctx))
		got, sign, err := factors.LogDet(ctx)
		if want, wantSign := mat.LogDet(a.want); err != nil || sign != wantSign || !(math.Abs(got-want) < 1e-14*(cond+math.Abs(want))) {
			t.Errorf("log det %v with sign %v, want %v with %v: %v", got, sign, want, wantSign, err)
		}
		if got := must(factors.Cond(ctx)); !(0.8*cond <= got && got <= cond*(1+1e-6)) {
			t.Errorf("condition number %v, want %v", got, cond)
		}
	})
}

func TestBalancedInverseAndLogDet(t *testing.T) {
	ctx, want := t.Context(), mat.NewDense(3, 3, []float64{2e100, 1e100, 0, 1, 2, 1, 0, -1e-90, -2e-90})
	a := must(tqs.FromSparse(ctx, testkit.Triplets(want), nil))
	if got, sign, err := must(a.Factor(ctx)).LogDet(ctx); err != nil || sign != -1 || !(math.Abs(got-math.Log(4e10)) < 1e-12) {
		t.Errorf("log det %v with sign %v: %v", got, sign, err)
	}
	for i, v := range must(must(a.Inverse(ctx)).Diag(ctx)) {
		if want := []float64{0.75e-100, 1, -0.75e90}[i]; !(math.Abs(v/want-1) < 1e-12) {
			t.Errorf("diagonal entry %d of the inverse is %v, want %v", i, v, want)
		}
	}
}

func TestLogDetWithVeryWeakCoupling(t *testing.T) {
	want := scaled(1e-13, testkit.Cauchy(200, 200))
	want.Add(want, scaled(1e3, testkit.Identity(200)))
	for seed := range 10 {
		got, sign, err := must(must(tqs.FromDense(t.Context(), want, nil, tqs.Seed(uint64(seed)))).Factor(t.Context())).LogDet(t.Context())
		if err != nil || sign != 1 || !(math.Abs(got-200*math.Log(1e3)) < 1e-10) {
			t.Errorf("log det %v with sign %v: %v", got, sign, err)
		}
	}
}

func TestMismatchedOperands(t *testing.T) {
	ctx, m := t.Context(), testkit.Cauchy(12, 12)
	a := must(tqs.FromDense(ctx, m, must(tqs.HSS(12, 12, 6))))
	uneven := must(tqs.NewTree([]tqs.Node{{"", 2, 5, 6}, {"", 2, 7, 6}, {"", -1, 0, 0}}))
	for mention, tree := range map[string]*tqs.Tree{"different trees": must(tqs.HSS(12, 12, 3)), "partitioned differently": uneven} {
		b := must(tqs.FromDense(ctx, m, tree))
		_, sumErr := a.Add(ctx, 1, 1, b)
		_, productErr := a.Product(ctx, b)
		for _, err := range []error{sumErr, productErr} {
			if wantInputError(t, err, mention, "build one on the other's tree"); !errors.Is(err, tqs.ErrMismatch) {
				t.Errorf("%v is not ErrMismatch", err)
			}
		}
	}
	for _, size := range [][2]int{{12, 5}, {40, 12}} {
		entries := testkit.Cauchy(size[0], size[1])
		b := must(tqs.FromDense(ctx, entries, must(a.Tree().Fit(size[0], size[1]))))
		if size[0] == 12 {
			wantCompressed(t, "A·B", must(a.Product(ctx, b)), testkit.Product(m, entries))
		} else {
			wantCompressed(t, "B·A", must(b.Product(ctx, a)), testkit.Product(entries, m))
		}
		_, err := a.Add(ctx, 1, 1, b)
		wantInputError(t, err, "cannot be added")
	}
	_, err := a.Add(ctx, math.NaN(), 1, a)
	wantInputError(t, err, "NaN")
	_, err = a.ShiftDiag(ctx, []float64{1})
	wantInputError(t, err, "1 entries", "has 12")
}
