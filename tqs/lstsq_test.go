package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// ridgeSolution is V·diag(σ/(σ² + ridge))·Uᵀ·b.
func ridgeSolution(a, b mat.Matrix, ridge float64) *mat.Dense {
	var svd mat.SVD
	var u, v mat.Dense
	svd.Factorize(a, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	filter := svd.Values(nil)
	for i, sigma := range filter {
		filter[i] = sigma / (sigma*sigma + ridge)
	}
	return testkit.Product(testkit.Product(&v, mat.NewDiagDense(len(filter), filter)), testkit.Product(u.T(), b))
}

func TestLeastSquaresOnRandomTrees(t *testing.T) {
	forSeeds(t, 200, func(t *testing.T, r testkit.Rand) {
		a := pairOn(t, r, r.Nodes(1+r.IntN(14), 4, false))
		if r.IntN(2) == 0 {
			a = pair{must(a.Transpose(t.Context())), mat.DenseCopyOf(a.want.T())}
		}
		rows, _ := a.Dims()
		b, sigma := r.Gaussian(rows, 2), testkit.SingularValues(a.want)
		wantClose(t, "ridge", must(a.LeastSquares(t.Context(), b, 0.3)).X, ridgeSolution(a.want, b, 0.3), 1e-12)

		solution, err := a.LeastSquares(t.Context(), b, 0)
		switch cond := sigma[0] / sigma[len(sigma)-1]; {
		case cond < 1e6:
			wantClose(t, "no ridge", must(solution, err).X, ridgeSolution(a.want, b, 0), 1e-14*cond*cond)
			if solution.Cond > 2*cond || solution.Cond < cond/10 {
				t.Errorf("condition number %v, want about %v", solution.Cond, cond)
			}
		case cond > 1e16:
			_ = wantSingular(t, err)
		}
	})
}

// The matrices have a known SVD, and the reference is gonum's port of LAPACK's QR and LQ least squares.
func TestLeastSquaresIsAsAccurateAsLAPACK(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		const long, short = 60, 40
		orthogonal := func(n int) *mat.Dense {
			var qr mat.QR
			var q mat.Dense
			qr.Factorize(r.Gaussian(n, n))
			qr.QTo(&q)
			return &q
		}
		u, v := orthogonal(long), orthogonal(short)
		for _, cond := range []float64{1, 1e2, 1e5, 1e8} {
			sigma := make([]float64, short)
			for i := range sigma {
				sigma[i] = math.Pow(cond, -float64(i)/(short-1))
			}
			var a mat.Matrix = testkit.Product(testkit.Product(u.Slice(0, long, 0, short), mat.NewDiagDense(short, sigma)), v.T())
			want, beyond := r.Gaussian(short, 3), testkit.Product(u.Slice(0, long, short, long), r.Gaussian(long-short, 3))
			b := testkit.Difference(testkit.Product(a, want), scaled([]float64{0, 1e-6}[r.IntN(2)], beyond))
			if r.IntN(2) == 0 {
				a, want = a.T(), testkit.Product(u.Slice(0, long, 0, short), want)
				b = testkit.Product(a, want)
			}
			var reference mat.Dense
			if err := reference.Solve(a, b); err != nil {
				t.Fatal(err)
			}
			rows, cols := a.Dims()
			form := must(tqs.FromDense(t.Context(), a, must(tqs.HSS(rows, cols, 8)), tqs.Tol(1e-14)))
			wantClose(t, "solution", must(form.LeastSquares(t.Context(), b, 0)).X, want, 100*testkit.RelativeError(&reference, want))
		}
	})
}

func TestBadRidge(t *testing.T) {
	_, err := must(tqs.FromDense(t.Context(), testkit.Cauchy(3, 2), nil)).LeastSquares(t.Context(), testkit.Cauchy(3, 1), -1)
	wantInputError(t, err, "ridge is -1")
}
