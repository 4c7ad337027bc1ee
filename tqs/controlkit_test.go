package tqs_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func plusIdentity(a mat.Matrix, by float64) *mat.Dense {
	shifted := mat.DenseCopyOf(a)
	addToDiagonal(shifted, func(int) float64 { return by })
	return shifted
}

// functionOf applies f to the eigenvalues of a symmetric matrix.
func functionOf(a *mat.Dense, f func(float64) float64) *mat.Dense {
	var e mat.EigenSym
	var v mat.Dense
	n, _ := a.Dims()
	e.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(a).RawMatrix().Data), true)
	e.VectorsTo(&v)
	values := e.Values(nil)
	return testkit.Product(testkit.Product(&v, mat.NewDiagDense(n, tabulate(n, func(i int) float64 { return f(values[i]) }))), v.T())
}

// matrixEquation has the operands A of a root, A and Q of Lyapunov's equation, A, B and C of Sylvester's, or A, G and Q of Riccati's.
type matrixEquation struct {
	name     string
	operands []pair
}

func lyapunov(a, q pair) matrixEquation     { return matrixEquation{"Lyapunov", []pair{a, q}} }
func sylvester(a, b, c pair) matrixEquation { return matrixEquation{"Sylvester", []pair{a, b, c}} }
func riccati(a, g, q pair) matrixEquation   { return matrixEquation{"Riccati", []pair{a, g, q}} }
func squareRoot(a pair) matrixEquation      { return matrixEquation{"square root", []pair{a}} }

func (e matrixEquation) solve(ctx context.Context, options ...tqs.Option) (tqs.EquationSolution, error) {
	switch m := e.operands; e.name {
	case "Lyapunov":
		return m[0].Lyapunov(ctx, m[1].Matrix, options...)
	case "Sylvester":
		return m[0].Sylvester(ctx, m[1].Matrix, m[2].Matrix, options...)
	case "Riccati":
		return m[0].Riccati(ctx, m[1].Matrix, m[2].Matrix, options...)
	default:
		return m[0].Sqrt(ctx, options...)
	}
}

// denseSolution runs Newton's method from x where the equation is not linear. That gives NaN unless x is on the right branch.
func (e matrixEquation) denseSolution(x *mat.Dense) *mat.Dense {
	switch m := e.operands; e.name {
	case "Lyapunov":
		return testkit.Sylvester(m[0].want, m[0].want.T(), m[1].want)
	case "Sylvester":
		return testkit.Sylvester(m[0].want, m[1].want, m[2].want)
	case "Riccati":
		return testkit.Riccati(m[0].want, m[1].want, m[2].want, x)
	default:
		x = mat.DenseCopyOf(x)
		for range 2 {
			x.Add(x, testkit.Sylvester(scaled(-1, x), scaled(-1, x), testkit.Difference(m[0].want, testkit.Product(x, x))))
		}
		return x
	}
}

// want solves the equation, and holds the result to tol and to its own account of its error.
func (e matrixEquation) want(t *testing.T, tol float64, options ...tqs.Option) tqs.EquationSolution {
	t.Helper()
	s, err := e.solve(t.Context(), options...)
	if err != nil {
		t.Errorf("%s: %v", e.name, err)
		return s
	}
	x := must(s.X.Dense(t.Context()))
	wantEstimated(t, e.name, s, e.denseSolution(x), tol)
	return s
}

func wantEstimated(t *testing.T, what string, s tqs.EquationSolution, want *mat.Dense, tol float64) {
	t.Helper()
	const few, oracleError = 3, 1e-14
	got := math.NaN()
	if !math.IsNaN(mat.Sum(want)) {
		got = testkit.RelativeError(must(s.X.Dense(t.Context())), want)
	}
	if reported := s.X.RelativeError(); !(got <= tol && got <= few*reported+oracleError && s.Residual <= tol) {
		t.Errorf("%s: the error is %.1e, reported as %.1e, and the residual %.1e; want at most %.1e", what, got, reported, s.Residual, tol)
	}
}

func (e matrixEquation) wantNoSolution(t *testing.T, what string) {
	t.Helper()
	_, err := e.solve(t.Context())
	if failure, ok := errors.AsType[*tqs.SpectrumError](err); !ok || failure.Equation != e.name {
		t.Errorf("%s, %s: got %v, want a SpectrumError", e.name, what, err)
	}
}

// exactly takes a matrix's entries as they are. A nil tree is its graph.
func exactly(t *testing.T, entries *mat.Dense, tree *tqs.Tree, options ...tqs.Option) pair {
	return pair{must(tqs.FromSparse(t.Context(), testkit.Triplets(entries), tree, options...)), entries}
}

// beside puts a matrix on a's tree.
func (a pair) beside(t *testing.T, entries *mat.Dense) pair { return exactly(t, entries, a.Tree()) }

// plant is a heat network, with a tenth of its nodes driven.
type plant struct{ laplacian, overCapacity, driven *mat.Dense }

// newPlant takes the shapes "tree", "path", "hubs" and "loops".
func newPlant(r testkit.Rand, n int, shape string) plant {
	p, l := plant{overCapacity: mat.NewDense(n, n, nil), driven: mat.NewDense(n, n, nil)}, &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		if p.overCapacity.Set(i, i, math.Exp(r.NormFloat64()/2)); i%10 == 0 {
			p.driven.Set(i, i, 1)
		}
		if i == 0 {
			continue
		}
		others := map[string][]int{"tree": {r.IntN(i)}, "path": {i - 1}, "hubs": {i / 25}, "loops": {i - 1, r.IntN(i)}}[shape]
		for _, j := range others {
			weight := float64(4+r.IntN(9)) / 8
			l.Add(i, i, weight)
			l.Add(j, j, weight)
			l.Add(i, j, -weight)
			l.Add(j, i, -weight)
		}
	}
	p.laplacian = denseOf(l)
	return p
}

// rates returns −C⁻¹·(L + leak).
func (p plant) rates(leak float64) *mat.Dense {
	return scaled(-1, testkit.Product(p.overCapacity, plusIdentity(p.laplacian, leak)))
}

// equations has one of each kind, with all matrices in the same units.
func (p plant) equations(t *testing.T, leak, unit float64, options ...tqs.Option) []matrixEquation {
	n, _ := p.driven.Dims()
	a := exactly(t, scaled(unit, p.rates(leak)), nil, options...)
	g, q := a.beside(t, scaled(unit, p.driven)), a.beside(t, scaled(unit, testkit.Identity(n)))
	return []matrixEquation{lyapunov(a, q), sylvester(a, a, g), riccati(a, g, q), squareRoot(exactly(t, scaled(-1, a.want), nil, options...))}
}

// springs returns the first-order form of ẍ = −(L + 1)·x − damping·ẋ.
func (p plant) springs(damping float64) *mat.Dense {
	n, _ := p.driven.Dims()
	var upper, lower, a mat.Dense
	upper.Augment(mat.NewDense(n, n, nil), testkit.Identity(n))
	lower.Augment(scaled(-1, plusIdentity(p.laplacian, 1)), scaled(-damping, testkit.Identity(n)))
	a.Stack(&upper, &lower)
	return &a
}
