package tqs_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// settledTol is what a solution may settle for when no tolerance is chosen.
const settledTol = 30 * tqs.DefaultTol

// stableOn returns a random matrix whose eigenvalues have real parts below −0.1 times its norm.
func stableOn(t *testing.T, r testkit.Rand, nodes []tqs.Node) pair {
	a := pairOn(t, r, nodes)
	by := -1.2*testkit.Norm2(a.want) - 0.01
	return pair{must(a.Shift(t.Context(), by)), plusIdentity(a.want, by)}
}

func gramOn(t *testing.T, r testkit.Rand, nodes []tqs.Node) pair {
	b := pairOn(t, r, nodes)
	return pair{must(b.Product(t.Context(), must(b.Transpose(t.Context())))), testkit.Product(b.want, b.want.T())}
}

// The nodes may be empty, and need not own as many rows as columns.
func TestMatrixEquationsOnRandomTrees(t *testing.T) {
	forSeeds(t, 14, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(10), 3, true)
		a := stableOn(t, r, nodes)
		lyapunov(a, pairOn(t, r, nodes)).want(t, settledTol)
		x := must(lyapunov(a, gramOn(t, r, nodes)).want(t, settledTol).X.Dense(t.Context()))
		wantClose(t, "the transpose", x.T(), x, 1e-14)
		squareRoot(pair{must(a.Scale(t.Context(), -1)), scaled(-1, a.want)}).want(t, settledTol)

		g, q := gramOn(t, r, nodes), gramOn(t, r, nodes)
		riccati(a, g, q).want(t, settledTol)
		g, q = pair{must(g.Shift(t.Context(), 1)), plusIdentity(g.want, 1)}, pair{must(q.Shift(t.Context(), 1)), plusIdentity(q.want, 1)}
		riccati(pairOn(t, r, nodes), g, q).want(t, settledTol)
	})
}

func TestRectangularSylvester(t *testing.T) {
	forSeeds(t, 24, func(t *testing.T, r testkit.Rand) {
		nodes := r.Nodes(1+r.IntN(10), 3, false)
		left, right := append([]tqs.Node{}, nodes...), append([]tqs.Node{}, nodes...)
		for k, node := range nodes {
			left[k].Cols, right[k].Rows = node.Rows, node.Cols
		}
		sylvester(stableOn(t, r, left), stableOn(t, r, right), pairOn(t, r, nodes)).want(t, settledTol)
	})
}

func TestMatrixEquationsOnNetworks(t *testing.T) {
	t.Parallel()
	for i, c := range []struct {
		shape      string
		n          int
		leak, unit float64
	}{
		{"tree", 50, 1e-2, 1}, {"path", 40, 1e-3, 1}, {"hubs", 60, 0.1, 1}, {"loops", 30, 0.1, 1}, {"tree", 1, 2, 1}, {"tree", 2, 1, 1},
		{"tree", 20, 1e-4, 1}, {"tree", 15, 0.1, 1e-100}, {"tree", 15, 0.1, 1e100}, {"tree", 15, 0.1, 1e-250}, {"tree", 15, 0.1, 1e250},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			for _, e := range newPlant(testkit.NewRand(i), c.n, c.shape).equations(t, c.leak, c.unit) {
				e.want(t, settledTol)
			}
		})
	}
}

func TestMatrixEquationsInUnlikeUnits(t *testing.T) {
	t.Parallel()
	const n = 15
	p := newPlant(testkit.NewRand(0), n, "tree")
	a := exactly(t, p.rates(0.1), nil)
	for _, units := range [][2]float64{{1e-120, 1e120}, {1e120, 1e-120}, {1e-12, 1}, {1, 1e-12}, {1e-60, 1e-60}, {1e4, 1e2}} {
		t.Run(fmt.Sprint(units), func(t *testing.T) {
			g, q := a.beside(t, scaled(units[0], p.driven)), a.beside(t, scaled(units[1], testkit.Identity(n)))
			lyapunov(a, q).want(t, settledTol)
			riccati(a, g, q).want(t, settledTol)
		})
	}
	faint := a.beside(t, scaled(1e-60, testkit.Identity(n)))
	riccati(a.beside(t, p.rates(-0.03)), faint, faint).want(t, settledTol)
	sylvester(a, a.beside(t, scaled(1e6, a.want)), a.beside(t, p.driven)).want(t, settledTol)
}

func TestMatrixEquationsWithLightDamping(t *testing.T) {
	t.Parallel()
	const n = 10
	p := newPlant(testkit.NewRand(0), n, "tree")
	for _, damping := range []float64{0.3, 1e-2, 1e-4} {
		a := exactly(t, p.springs(damping), nil)
		q := a.beside(t, testkit.Identity(2*n))
		lyapunov(a, q).want(t, settledTol)
		riccati(a, a.beside(t, scaled(1e-4, q.want)), q).want(t, settledTol)
		squareRoot(a.beside(t, scaled(-1, a.want))).want(t, settledTol)
	}
}

func TestRiccatiWithZerosAndUnstableModes(t *testing.T) {
	t.Parallel()
	const n = 20
	p := newPlant(testkit.NewRand(0), n, "tree")
	stable := exactly(t, p.rates(0.1), nil)
	unstable, closed := stable.beside(t, p.rates(-0.03)), stable.beside(t, p.rates(0))
	zero, one, g := stable.beside(t, mat.NewDense(n, n, nil)), stable.beside(t, testkit.Identity(n)), stable.beside(t, p.driven)
	for _, e := range []matrixEquation{
		riccati(unstable, g, one), riccati(unstable, g, zero), riccati(unstable, one, zero), riccati(closed, g, one), riccati(stable, zero, one), riccati(zero, one, one),
	} {
		e.want(t, settledTol)
	}
	for _, e := range []matrixEquation{lyapunov(stable, zero), sylvester(stable, stable, zero), riccati(stable, g, zero), riccati(stable, zero, zero), squareRoot(zero)} {
		s := must(e.solve(t.Context()))
		if s.Residual != 0 || must(s.X.FrobeniusNorm(t.Context())) != 0 {
			t.Errorf("%s: the solution is not 0, or its residual is %g", e.name, s.Residual)
		}
		must(0, s.X.Close())
	}
	wantClose(t, "the operand of a closed root", must(zero.Dense(t.Context())), zero.want, 0)
}

func TestSqrtOfSemidefiniteMatrices(t *testing.T) {
	t.Parallel()
	r := testkit.NewRand(0)
	thin := r.Gaussian(40, 3)
	gram := testkit.Product(thin, thin.T())
	for _, a := range []pair{
		exactly(t, newPlant(r, 40, "tree").laplacian, nil), exactly(t, newPlant(r, 25, "loops").laplacian, nil), exactly(t, newPlant(r, 25, "tree").driven, nil),
		{must(tqs.FromDense(t.Context(), gram, must(tqs.HSS(40, 40, 8)))), gram},
	} {
		want := functionOf(a.want, func(v float64) float64 {
			if v < 1e-10 {
				return 0
			}
			return math.Sqrt(v)
		})
		wantEstimated(t, "root", must(a.Sqrt(t.Context())), want, 1e-6)
	}
}

// The true error is against the operands' true entries, so it is mostly inherited.
func TestMatrixEquationsInheritErrors(t *testing.T) {
	t.Parallel()
	const n, tol = 64, 1e-5
	ctx, points, kernel := t.Context(), testkit.NewRand(0).Points("curve", n), tqs.Kernel{Name: "gauss", Nugget: 0.5}
	k := pair{must(tqs.FromKernel(ctx, kernel, points, nil, must(tqs.PointTree(points, nil, 12)), tqs.Tol(tol))), testkit.KernelMatrix(kernel, points, points)}
	entries := plusIdentity(testkit.Cauchy(n, n), -4)
	a := pair{must(tqs.FromDense(ctx, entries, k.Tree(), tqs.Tol(1e-3))), entries}
	decay, one := pair{must(k.Scale(ctx, -1)), scaled(-1, k.want)}, k.beside(t, testkit.Identity(n))
	minusOne := k.beside(t, scaled(-1, one.want))
	if k.RelativeError() < 1e-9 {
		t.Fatalf("the kernel's error is only %g", k.RelativeError())
	}
	for _, e := range []matrixEquation{lyapunov(decay, one), lyapunov(minusOne, k), sylvester(minusOne, decay, one), riccati(minusOne, k, one), riccati(minusOne, one, k), squareRoot(k)} {
		e.want(t, 100*tol)
	}
	lyapunov(a, k).want(t, 1e-2)
}

func TestMatrixEquationsMeetOrRefuseATolerance(t *testing.T) {
	t.Parallel()
	for _, e := range newPlant(testkit.NewRand(1), 16, "path").equations(t, 0.01, 1) {
		for _, tol := range []float64{0.3, 1e-3, 1e-7, 1e-11} {
			if s := e.want(t, tol, tqs.Tol(tol)); s.X != nil && s.X.RelativeError() > tol {
				t.Errorf("%s reports %.1e for a tolerance of %g", e.name, s.X.RelativeError(), tol)
			}
		}
		if _, err := e.solve(t.Context(), tqs.Tol(3e-16)); wantOutOfReach(t, err).Reached > 1e-10 {
			t.Errorf("%s: %v", e.name, err)
		}
		e.want(t, settledTol, tqs.Exact())
	}
}

func TestMatrixEquationsKeepToMaxRank(t *testing.T) {
	t.Parallel()
	const tol = 1e-4
	for _, e := range newPlant(testkit.NewRand(1), 20, "path").equations(t, 0.01, 1) {
		rank := must(e.solve(t.Context(), tqs.Tol(tol))).X.MaxRank()
		for ; rank > 0; rank-- {
			s, err := e.solve(t.Context(), tqs.Tol(tol), tqs.MaxRank(rank))
			if err != nil {
				if failure, ok := errors.AsType[*tqs.ToleranceError](err); !ok || failure.Tol != tol || failure.MaxRank != rank {
					t.Errorf("%s, at rank %d: %v", e.name, rank, err)
				}
				break
			}
			if s.X.MaxRank() > rank || s.X.RelativeError() > tol {
				t.Errorf("%s: rank %d and error %.1e, for a bound of %d", e.name, s.X.MaxRank(), s.X.RelativeError(), rank)
			}
			wantEstimated(t, e.name, s, e.denseSolution(must(s.X.Dense(t.Context()))), tol)
		}
		if rank == 0 {
			t.Errorf("%s: rank 1 is not refused", e.name)
		}
	}
}
