package tqs_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// checkProducts is what the check takes, with A and Aᵀ together.
const checkProducts = 16

// wantFromProducts builds from an operator, holds the true and the reported error to the tolerance, and returns the count of products.
func wantFromProducts(t *testing.T, want tqs.Operator, tree *tqs.Tree, tol float64) (*tqs.Matrix, int) {
	t.Helper()
	counted := &testkit.Counted{Operator: want}
	a, err := tqs.FromProducts(t.Context(), counted, tree, tqs.Tol(tol))
	if err != nil {
		t.Fatalf("after %d products: %v", counted.Products, err)
	}
	truth := testkit.OperatorError(t.Context(), a, want)
	if !(truth <= tol && a.RelativeError() <= tol && truth <= 2*a.RelativeError()+1e-14) {
		t.Errorf("the error is %.2g and is reported as %.2g, at a tolerance of %.2g", truth, a.RelativeError(), tol)
	}
	return a, counted.Products
}

func TestFromProductsOnRandomTrees(t *testing.T) {
	forSeeds(t, 12, func(t *testing.T, r testkit.Rand) {
		spinners := r.Spinners(r.Nodes(250+r.IntN(100), 9, false), func(int, int) int { return r.IntN(5) })
		want := must(spinners.Matrix(t.Context()))
		a, products := wantFromProducts(t, want, want.Tree(), 1e-11)
		if rows, cols := want.Dims(); products > min(rows, cols)/2 {
			t.Errorf("%d products for a %d×%d matrix of ranks under 5", products, rows, cols)
		}
		least := map[tqs.Edge]bool{}
		for edge := range must(want.Compress(t.Context(), tqs.Tol(1e-11))).Ranks() {
			least[edge] = true
		}
		for edge := range a.Ranks() {
			if !least[edge] {
				t.Errorf("edge %d→%d has rank %d, which is not the least", edge.From, edge.To, edge.Rank)
			}
		}
	})
}

func TestFromProductsAgainstDenseAlgebra(t *testing.T) {
	// The small trees are read by unit vectors, and the large ones by samples.
	forSeeds(t, 24, func(t *testing.T, r testkit.Rand) {
		spinners := randomSpinners(r, false)
		if r.IntN(4) == 0 {
			spinners = r.Spinners(r.Nodes(120, 8, false), func(int, int) int { return r.IntN(4) })
		}
		want := spinners.Dense()
		a, _ := wantFromProducts(t, testkit.DenseOperator{Matrix: want}, must(tqs.NewTree(spinners.Nodes)), 1e-11)
		if e := testkit.PowerNorm(testkit.Difference(must(a.Dense(t.Context())), want)); !(e <= 1e-11*testkit.PowerNorm(want)) {
			t.Errorf("the entries are off by %.2g", e)
		}
		if len(spinners.Nodes) < 20 {
			wantMinimalRanks(t, a, want, spinners.Nodes)
		}
	})
}

func TestAToeplitzMatrixTakesFewProducts(t *testing.T) {
	t.Parallel()
	const n = 2048
	for _, tree := range []*tqs.Tree{nil, must(tqs.SSS(n, n, 16))} {
		if _, products := wantFromProducts(t, testkit.CauchyToeplitz(n), tree, 1e-8); products > 300 {
			t.Errorf("%d products", products)
		}
	}
	wantClose(t, "the FFT's matrix", must(testkit.CauchyToeplitz(9).MulTrans(t.Context(), testkit.Identity(9))), testkit.Cauchy(9, 9).T(), 1e-14)
}

// changed is an operator whose results pass through a function.
type changed struct {
	tqs.Operator
	change func(transposed bool, y *mat.Dense) (*mat.Dense, error)
}

func (c changed) Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return c.change(false, must(c.Operator.Mul(ctx, x)))
}

func (c changed) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return c.change(true, must(c.Operator.MulTrans(ctx, x)))
}

func entrywise(a tqs.Operator, f func(transposed bool, row int, v float64) float64) changed {
	return changed{a, func(transposed bool, y *mat.Dense) (*mat.Dense, error) {
		y.Apply(func(i, _ int, v float64) float64 { return f(transposed, i, v) }, y)
		return y, nil
	}}
}

// edgeResponse is the inverse of the Schur complement of a mesh on its first rows.
type edgeResponse struct {
	factors    *tqs.Factors
	edge, mesh int
}

func (e edgeResponse) Dims() (rows, cols int) { return e.edge, e.edge }

func (e edgeResponse) Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	_, cols := x.Dims()
	b := mat.NewDense(e.mesh, cols, nil)
	b.Copy(x)
	return must(e.factors.Solve(ctx, b)).X.Slice(0, e.edge, 0, cols).(*mat.Dense), nil
}

func (e edgeResponse) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return e.Mul(ctx, x)
}

func stripResponse(ctx context.Context, length, width int) edgeResponse {
	mesh := &tqs.Triplets{Rows: length * width, Cols: length * width}
	for k := range mesh.Rows {
		mesh.Add(k, k, 4)
		for _, j := range []int{k - 1, k - length} {
			if j >= 0 && (j != k-1 || k%length > 0) {
				mesh.Add(k, j, -1)
				mesh.Add(j, k, -1)
			}
		}
	}
	return edgeResponse{must(must(tqs.FromSparse(ctx, mesh, nil)).Factor(ctx)), length, mesh.Rows}
}

func TestFromProductsOnAwkwardOperators(t *testing.T) {
	t.Parallel()
	const n = 1024
	cauchy := func(f func(row int) float64) tqs.Operator {
		return entrywise(testkit.CauchyToeplitz(n), func(_ bool, i int, v float64) float64 { return f(i) * v })
	}
	diagonal := &tqs.Triplets{Rows: n, Cols: n}
	star := []tqs.Node{{Parent: -1, Rows: 4, Cols: 4}}
	for i := range n {
		diagonal.Add(i, i, float64(i))
	}
	for range (n - 4) / 5 {
		star = append(star, tqs.Node{Rows: 5, Cols: 5})
	}
	for name, c := range map[string]struct {
		operator               tqs.Operator
		tree                   *tqs.Tree
		mostProducts, mostRank int
	}{
		"zero":             {cauchy(func(int) float64 { return 0 }), nil, 120, 0},
		"diagonal":         {must(tqs.FromSparse(t.Context(), diagonal, nil)), nil, 120, 0},
		"huge":             {cauchy(func(int) float64 { return 1e150 }), nil, 240, 25},
		"tiny":             {cauchy(func(int) float64 { return 1e-150 }), nil, 240, 25},
		"Schur complement": {stripResponse(t.Context(), n, 8), nil, 160, 14},
		"star":             {must(tqs.FromSparse(t.Context(), path(n, func(int) float64 { return 2 }), nil)), must(tqs.NewTree(star)), 160, 2},
		"one node":         {testkit.CauchyToeplitz(50), must(tqs.HSS(50, 50, 50)), 50 + checkProducts, 0},
		"one entry":        {testkit.DenseOperator{Matrix: testkit.Cauchy(1, 1)}, nil, 1 + checkProducts, 0},
		"tall":             {testkit.DenseOperator{Matrix: testkit.Cauchy(n, 3)}, nil, 3 + checkProducts, 3},
		"wide":             {testkit.DenseOperator{Matrix: testkit.Cauchy(3, n)}, nil, 3 + checkProducts, 3},
		"no low rank":      {testkit.DenseOperator{Matrix: testkit.NewRand(1).Gaussian(400, 400)}, nil, 400*4/3 + checkProducts, 200},
	} {
		t.Run(name, func(t *testing.T) {
			if a, products := wantFromProducts(t, c.operator, c.tree, 1e-6); products > c.mostProducts || a.MaxRank() > c.mostRank {
				t.Errorf("%d products and ranks up to %d, want at most %d and %d", products, a.MaxRank(), c.mostProducts, c.mostRank)
			}
		})
	}
	for _, dims := range [][2]int{{0, 0}, {0, 70}, {70, 0}} {
		a := must(tqs.FromProducts(t.Context(), sized{dims: dims}, nil))
		if rows, cols := a.Dims(); [2]int{rows, cols} != dims {
			t.Errorf("an operator of %v gave a %d×%d matrix", dims, rows, cols)
		}
	}
}

// sized has no products.
type sized struct {
	tqs.Operator
	dims [2]int
}

func (s sized) Dims() (rows, cols int) { return s.dims[0], s.dims[1] }

func TestAFaultyOperatorIsRefusedAfterFewProducts(t *testing.T) {
	t.Parallel()
	const tol = 1e-9
	noise := testkit.NewRand(0)
	for _, n := range []int{40, 2048} {
		cauchy := testkit.CauchyToeplitz(n)
		for name, c := range map[string]struct {
			operator    tqs.Operator
			mention     string
			least, most float64
		}{
			"noise":      {entrywise(cauchy, func(_ bool, _ int, v float64) float64 { return v + 1e-5*noise.NormFloat64() }), "accurate", 1e-6, 1e-3},
			"not linear": {entrywise(cauchy, func(_ bool, _ int, v float64) float64 { return v + 1e-4*v*v }), "linear", 1e-5, 1e-1},
			"one wrong row of the transpose": {entrywise(cauchy, func(transposed bool, i int, v float64) float64 {
				if transposed && i == 17 {
					return 1.001 * v
				}
				return v
			}), "transpose", 1e-4, 1e-1},
			"its own transpose": {untransposed{cauchy}, "transpose", 0.3, 1},
			"NaN":               {entrywise(cauchy, func(_ bool, i int, v float64) float64 { return v * math.Sqrt(float64(6-i)) }), "NaN at row 7", 1, 1},
			"wrong size":        {changed{cauchy, func(_ bool, y *mat.Dense) (*mat.Dense, error) { return mat.DenseCopyOf(y.T()), nil }}, fmt.Sprintf("8×%d result", n), 1, 1},
			"no result":         {changed{cauchy, func(bool, *mat.Dense) (*mat.Dense, error) { return nil, nil }}, "0×0 result", 1, 1},
		} {
			t.Run(fmt.Sprint(name, " ", n), func(t *testing.T) {
				counted := &testkit.Counted{Operator: c.operator}
				_, err := tqs.FromProducts(t.Context(), counted, nil, tqs.Tol(tol))
				wantInputError(t, err, c.mention)
				if failure := wantOutOfReach(t, err); failure.Tol != tol || failure.Reached < c.least || failure.Reached > c.most || counted.Products > 600 {
					t.Errorf("after %d products: %v", counted.Products, err)
				}
			})
		}
	}
}

// untransposed forgets to transpose.
type untransposed struct{ tqs.Operator }

func (e untransposed) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return e.Mul(ctx, x)
}

func wantOutOfReach(t *testing.T, err error) *tqs.ToleranceError {
	t.Helper()
	failure, ok := errors.AsType[*tqs.ToleranceError](err)
	if !ok {
		t.Fatalf("got %v, want a ToleranceError", err)
	}
	return failure
}

func TestFromProductsSaysWhatItsLimitsAllow(t *testing.T) {
	t.Parallel()
	ctx, cauchy := t.Context(), testkit.CauchyToeplitz(1024)
	for _, rank := range []int{3, 15} {
		_, err := tqs.FromProducts(ctx, cauchy, nil, tqs.MaxRank(rank))
		failure := wantOutOfReach(t, err)
		if failure.MaxRank != rank || errors.Is(err, tqs.ErrInput) {
			t.Errorf("ranks up to %d: %v", rank, err)
		}
		if _, err := tqs.FromProducts(ctx, cauchy, nil, tqs.MaxRank(rank), tqs.Tol(min(4*failure.Reached, 0.9))); err != nil {
			t.Errorf("at four times the error that was reached: %v", err)
		}
	}
	_, err := tqs.FromProducts(ctx, testkit.CauchyToeplitz(256), nil, tqs.Tol(1e-17))
	if failure := wantOutOfReach(t, err); failure.Reached > 1e-13 || errors.Is(err, tqs.ErrInput) {
		t.Errorf("below rounding: %v", err)
	}
	noise := testkit.NewRand(0)
	wantFromProducts(t, entrywise(cauchy, func(_ bool, _ int, v float64) float64 { return v * (1 + 1e-9*noise.NormFloat64()) }), nil, 1e-6)
}

func TestFromProductsEndsWithItsOperatorOrItsContext(t *testing.T) {
	t.Parallel()
	cauchy, broken := testkit.CauchyToeplitz(1024), errors.New("the licence has run out")
	_, err := tqs.FromProducts(t.Context(), changed{cauchy, func(bool, *mat.Dense) (*mat.Dense, error) { return nil, broken }}, nil)
	if !errors.Is(err, broken) || !strings.Contains(err.Error(), "Mul") {
		t.Errorf("a failing operator gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	counted := &testkit.Counted{Operator: changed{cauchy, func(_ bool, y *mat.Dense) (*mat.Dense, error) {
		cancel()
		return y, nil
	}}}
	if _, err = tqs.FromProducts(ctx, counted, nil); !errors.Is(err, context.Canceled) || counted.Products > checkProducts/2 {
		t.Errorf("%v after %d products", err, counted.Products)
	}
	_, err = tqs.FromProducts(t.Context(), nil, nil)
	wantInputError(t, err, "nil")
	_, err = tqs.FromProducts(t.Context(), cauchy, must(tqs.HSS(5, 5, 2)))
	wantInputError(t, err, "1024")
	_, err = tqs.FromProducts(t.Context(), sized{dims: [2]int{1 << 20, 1 << 20}}, nil, tqs.Memory(64<<20))
	if _, ok := errors.AsType[*tqs.MemoryError](err); !ok {
		t.Errorf("too little memory gave %v", err)
	}
}
