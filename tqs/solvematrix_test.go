package tqs_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantHonestSolution holds both of a solution's error estimates against a solve in high precision, and returns the true error.
func wantHonestSolution(t *testing.T, s tqs.MatrixSolution, a, b mat.Matrix) float64 {
	t.Helper()
	want, _, _ := testkit.NewPrecise(a).Solve(testkit.NewPrecise(b))
	actual := min(testkit.RelativeError(must(s.X.Dense(t.Context())), want.Dense()), 1) // as the estimates are
	if !(actual <= s.Error && actual <= 3*s.X.RelativeError()+1e-14) {
		t.Errorf("the error is %.1e, but the solution claims %.1e and its matrix %.1e", actual, s.Error, s.X.RelativeError())
	}
	return actual
}

func TestSolveMatrixOnRandomTrees(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, r testkit.Rand) {
		ctx, left := t.Context(), randomSpinners(r, true)
		nodes := append([]tqs.Node(nil), left.Nodes...)
		for k := range nodes {
			nodes[k].Cols = max(r.IntN(4), 1-k)
		}
		right := r.Spinners(nodes, func(int, int) int { return r.IntN(3) })
		a, b := left.Dense(), right.Dense()
		s, err := must(left.Matrix(ctx)).SolveMatrix(ctx, must(right.Matrix(ctx)))
		if cond := mat.Cond(a, 2); cond < 1e8 {
			wantHonestSolution(t, must(s, err), a, b)
			if !(s.Error < 1e-12*cond && s.Residual < 1e-12*cond) || s.ExactResidual != s.Residual {
				t.Errorf("at condition %.1e the figures are %+v", cond, s)
			}
		} else if !(cond < 1e16) {
			_ = wantSingular(t, err)
		}
	})
}

// A right-hand side in the range of the large singular values is the hard one: X is far smaller than ‖A⁻¹‖·‖B‖.
func TestSolveMatrixIsHonestWhenIllConditioned(t *testing.T) {
	const n = 60
	ctx, points := t.Context(), testkit.NewRand(0).Points("line", n)
	tree := must(tqs.HSS(n, n, 8))
	for _, nugget := range []float64{1, 1e-3, 1e-6, 1e-9} {
		a := testkit.KernelMatrix(tqs.Kernel{Name: "gauss", Length: 0.2, Nugget: nugget}, points, points)
		for _, b := range []*mat.Dense{testkit.Cauchy(n, 25), testkit.Product(a, testkit.Cauchy(n, 25))} {
			for _, build := range [][2]tqs.Option{{tqs.Exact(), tqs.Exact()}, {tqs.Tol(1e-13), tqs.Exact()}, {tqs.Exact(), tqs.Tol(1e-5)}} {
				left := must(tqs.FromDense(ctx, a, tree, build[0], tqs.KeepInput()))
				right := must(tqs.FromDense(ctx, b, must(tree.Square().Fit(n, 25)), build[1]))
				s := must(left.SolveMatrix(ctx, right))
				actual := wantHonestSolution(t, s, a, b)
				saved := must(tqs.Load(ctx, save(t, s.X))).RelativeError()
				if s.ExactRows != n || max(s.Error, saved) > 30*actual {
					t.Errorf("nugget %g: the error is %.1e, but the figures are %+v and the file says %.1e", nugget, actual, s, saved)
				}
				if exact := left.RelativeError() == 0 && right.RelativeError() == 0; exact && max(actual, s.Residual) > 20*tqs.DefaultTol+1e-13*s.Cond {
					t.Errorf("nugget %g: the error is %.1e and the residual %.1e", nugget, actual, s.Residual)
				}
			}
		}
	}
}

func TestSolveMatrixMeasuresWhatCompressionDrops(t *testing.T) {
	const n, tol = 200, 1e-4
	ctx, a := t.Context(), testkit.Cauchy(n, n)
	left := must(tqs.FromDense(ctx, a, nil, tqs.Tol(1e-13)))
	s := must(left.SolveMatrix(ctx, must(tqs.FromSparse(ctx, testkit.Triplets(testkit.Identity(n)), left.Tree())), tqs.Tol(tol)))
	var want mat.Dense
	must(0, want.Inverse(a))
	x := must(s.X.Dense(ctx))
	actual := testkit.RelativeError(x, &want)
	residual := mat.Norm(testkit.Difference(testkit.Product(a, x), testkit.Identity(n)), 2) / math.Sqrt(n)
	if !(tol/1000 < actual && actual <= min(tol, s.Error) && s.Error < 3*actual && residual/2 < s.Residual && s.Residual < 3*residual) {
		t.Errorf("the error is %.1e and the residual %.1e, but the figures are %+v", actual, residual, s)
	}
}

func TestComplexSolveMatrix(t *testing.T) {
	const n, m = 50, 20
	ctx, r := t.Context(), testkit.NewRand(0)
	a, b := testkit.Complex(testkit.Cauchy(n, n), testkit.Identity(n)), testkit.Complex(r.Gaussian(n, m), testkit.Cauchy(n, m))
	left := must(tqs.FromCDense(ctx, a, must(tqs.HSS(n, n, 6)), tqs.Tol(1e-13)))
	s := must(left.SolveMatrix(ctx, must(tqs.FromCDense(ctx, b, must(left.Tree().Fit(n, m)), tqs.Tol(1e-13)))))
	x := must(s.X.Dense(ctx))
	for i := range n {
		for j := range m {
			rest := b.At(i, j)
			for k := range n {
				rest -= a.At(i, k) * x.At(k, j)
			}
			if !(cmplx.Abs(rest) < 1e-9 && s.Error < 1e-9) {
				t.Fatalf("entry (%d, %d) of the residual is %v, and the error %v", i, j, rest, s.Error)
			}
		}
	}
	_, err := left.SolveMatrix(ctx, nil)
	wantInputError(t, err, "nil")
}

func TestSolveMatrixAtTheEdges(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromSparse(ctx, path(6, func(int) float64 { return 3 }), nil))
	zeros := func(rows, cols int, tree *tqs.Tree) *tqs.Matrix {
		return must(tqs.FromSparse(ctx, &tqs.Triplets{Rows: rows, Cols: cols}, tree))
	}
	for _, cols := range []int{0, 1, 6} {
		if s := must(a.SolveMatrix(ctx, zeros(6, cols, must(a.Tree().Fit(6, cols))))); must(s.X.FrobeniusNorm(ctx)) != 0 || s.Residual != 0 || !(s.Error < 1e-14) {
			t.Errorf("%d columns of zeros give %+v", cols, s)
		}
	}
	_, err := a.SolveMatrix(ctx, zeros(5, 6, nil))
	wantInputError(t, err, "5×6", "rows")
	_, err = zeros(6, 5, nil).SolveMatrix(ctx, a)
	wantInputError(t, err, "square")
	if _, err = a.SolveMatrix(ctx, zeros(6, 6, must(tqs.HSS(6, 6, 2)))); !errors.Is(err, tqs.ErrMismatch) {
		t.Errorf("another tree gives %v", err)
	}
	_, err = zeros(6, 6, a.Tree()).SolveMatrix(ctx, a)
	_ = wantSingular(t, err)
}
