package tqs_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantCubicSteps holds steps of x' = −C·x − x³ to dense algebra: (I + θh·(C + 3x²))·Δx = h·x'.
func wantCubicSteps(t *testing.T, e tqs.Equations, c *mat.Dense, tol float64, solvers ...tqs.FactorMethod) {
	t.Helper()
	n, _ := c.Dims()
	e.Start, e.Steps = testkit.NewRand(5).Gaussian(1, n).RawRowView(0), 2
	for method, theta := range map[tqs.Method]float64{tqs.BackwardEuler: 1, tqs.CrankNicolson: 0.5} {
		for _, e.Hold = range []map[int]float64{nil, {0: 1, n / 2: -2}} {
			e.Method = method
			got := evolved(t, e)
			for step, x := range got.rows[:e.Steps] {
				left, right := scaled(theta*e.Step, c), timesVector(c, x)
				for i, v := range x {
					if _, held := e.Hold[i]; held {
						left.SetRow(i, make([]float64, n))
						right[i], v = 0, 0
					}
					left.Set(i, i, left.At(i, i)+1+3*theta*e.Step*v*v)
					right[i] = e.Step * (right[i] + v*v*v)
				}
				var fall mat.Dense
				must(0, fall.Solve(left, mat.NewVecDense(n, right)))
				wantClose(t, fmt.Sprint("method ", method, " holding ", e.Hold), mat.NewVecDense(n, got.rows[step+1]), testkit.Difference(mat.NewVecDense(n, x), &fall), tol)
			}
			if !slices.Contains(solvers, got.Solver) {
				t.Errorf("method %d holding %v: solved by %q, want one of %q", method, e.Hold, got.Solver, solvers)
			}
		}
	}
}

func TestEachRouteOfAChangingSolve(t *testing.T) {
	t.Parallel()
	const n, exact, iterated = 70, 1e-14, 1e-11
	leaky := []tqs.FactorMethod{tqs.EliminationFromLeaks}
	cg, gmres := []tqs.FactorMethod{tqs.ConjugateGradients}, []tqs.FactorMethod{tqs.GMRES}
	general := []tqs.FactorMethod{tqs.ScalarElimination, tqs.MultifrontalElimination, tqs.Cholesky, tqs.PivotedElimination, tqs.Orthogonal}
	for _, c := range []struct {
		kind   string
		solver tqs.Solver
		step   float64
		tol    float64
		want   []tqs.FactorMethod
	}{
		{"tree", tqs.Auto, 1, exact, leaky},
		{"directed hubs", tqs.Iterative, 1, exact, leaky},
		{"loops", tqs.Direct, 0.01, exact, leaky},
		{"directed hubs and loops", tqs.Auto, 5, exact, leaky},
		{"loops", tqs.Auto, 0.01, iterated, cg},
		{"directed loops", tqs.Auto, 0.01, iterated, gmres},
		{"hubs and loops", tqs.Iterative, 5, iterated, cg},
		{"directed loops", tqs.Iterative, 5, iterated, gmres},
		{"matrix of a tree", tqs.Direct, 1, exact, general},
		{"matrix of directed loops", tqs.Direct, 1, exact, general},
		{"matrix of loops", tqs.Iterative, 1, iterated, cg},
		{"matrix of directed hubs", tqs.Iterative, 1, iterated, gmres},
		{"kernel", tqs.Direct, 1, 1e-9, general},
		{"kernel", tqs.Auto, 0.01, 1e-9, cg},
	} {
		t.Run(fmt.Sprint(c.kind, " by ", c.solver), func(t *testing.T) {
			r := testkit.NewRand(3)
			g, e := newGraph(r, n, c.kind), tqs.Equations{Text: "x' = -A(x) - x^3", Step: c.step, Solver: c.solver}
			entries := denseOf(g.l)
			switch {
			case c.kind == "kernel":
				points, kernel := r.Points("line", n), tqs.Kernel{Name: "gauss"}
				e.A, entries = must(tqs.FromKernel(t.Context(), kernel, points, nil, must(tqs.PointTree(points, nil, 12)))), testkit.KernelMatrix(kernel, points, points)
			case strings.HasPrefix(c.kind, "matrix"):
				entries.Scale(-1, entries)
				e.Text, e.A = "x' = A(x) - x^3", must(tqs.FromSparse(t.Context(), testkit.Triplets(entries), nil))
				entries.Scale(-1, entries)
			default:
				e.Text = "x' = -L(x) - x^3"
				e = g.on(t, e)
			}
			wantCubicSteps(t, e, entries, c.tol, c.want...)
		})
	}
}

// The front of a porous medium has nodes at 0, where L(x²) has no slope.
func TestADegenerateDiffusionKeepsItsMass(t *testing.T) {
	const n = 40
	for _, kind := range []string{"hubs", "directed loops"} {
		for _, solver := range []tqs.Solver{tqs.Auto, tqs.Direct, tqs.Iterative} {
			e := newGraph(testkit.NewRand(0), n, kind).on(t, tqs.Equations{Text: "x' = -L(x^2)", Start: make([]float64, n), Step: 0.01, Steps: 30, Method: tqs.CrankNicolson, Solver: solver})
			e.Start[1] = 1
			got := evolved(t, e).last()
			e.Method = tqs.RungeKutta
			wantClose(t, kind, mat.NewVecDense(n, got), mat.NewVecDense(n, evolved(t, e).last()), 1e-2)
			if mass := floats.Sum(got); !(math.Abs(mass-1) < 1e-13) {
				t.Errorf("%s by solver %d: the mass is %v", kind, solver, mass)
			}
		}
	}
}
