package coordinator

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"go.uber.org/goleak"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction(testkit.LateProbe)) }

func must[T any](value T, err error) T { return testkit.Must(value, err) }

func embedded(t *testing.T, workers int) *Cluster {
	c := must(Embed(t.Context(), workers, worker.Config{Threads: 2}))
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	})
	return c
}

// problem is a matrix with what is known of it.
type problem struct {
	name    string
	entries *mat.Dense
	// tol bounds the errors of products, and solveTol those of all that comes from the factors.
	tol, solveTol float64
	singular      bool
}

// exercise runs every operation on a matrix.
func (s *transcript) exercise(r testkit.Rand, a *tqs.Matrix, p problem) {
	ctx, path := s.t.Context(), filepath.Join(s.t.TempDir(), "A.tqs")
	var stream bytes.Buffer
	s.subject = p.name
	s.matrix("built", a, times(p.entries), p.tol)
	must(0, errors.Join(a.Save(ctx, path), a.SaveTo(ctx, &stream)))
	a = must(tqs.Load(ctx, path, s.place))
	s.matrix("streamed", must(tqs.LoadFrom(ctx, &stream, s.place)), times(p.entries), p.tol)
	s.matrix("fetched and sent back", must(must(a.Copy(ctx)).Copy(ctx, s.place)), times(p.entries), p.tol)
	s.matrix("scaled", must(a.Scale(ctx, -0.3)), times(combination(-0.3, p.entries, 0)), p.tol)
	n, _ := a.Dims()
	b := r.Gaussian(n, 3)
	s.number("entry", a.At(0, n-1), func() float64 { return p.entries.At(0, n-1) }, p.tol*mat.Norm(p.entries, 2))
	s.dense("product", must(a.Mul(ctx, b)), product(p.entries, b), p.tol)
	s.dense("transposed product", must(a.MulTrans(ctx, b)), product(p.entries.T(), b), p.tol)
	s.simulate(a, p)
	if n < 100 {
		s.algebra(a, b, p)
	}
	factors, err := a.Factor(ctx)
	if _, singular := errors.AsType[*tqs.SingularError](err); singular != p.singular || (err != nil && !singular) {
		s.t.Errorf("%s: Factor gives %v, but singular should be %v", p.name, err, p.singular)
	}
	if err == nil {
		s.solve(a, factors, b, p)
	} else if s.reference {
		if sigma := testkit.SingularValues(p.entries); !(sigma[n-1] <= 1e-14*sigma[0]) {
			s.t.Errorf("%s is refused, but its singular values are %.1e", p.name, sigma)
		}
	}
}

func (s *transcript) solve(a *tqs.Matrix, factors *tqs.Factors, b *mat.Dense, p problem) {
	ctx, x := s.t.Context(), sync.OnceValue(solution(p.entries, b))
	solved, into := must(factors.Solve(ctx, b)), mat.DenseCopyOf(b)
	s.dense("solution", solved.X, x, p.solveTol)
	must(0, factors.SolveTo(ctx, into, b))
	s.dense("solution in given storage", into, x, p.solveTol)
	s.dense("transposed solution", must(factors.SolveTrans(ctx, b)).X, solution(p.entries.T(), b), p.solveTol)
	s.add("estimates", solved.Residual, solved.Error, must(factors.LogDetError(ctx)), must(a.AbsoluteError(ctx)), must(factors.Cond(ctx)))
	logDet, sign, err := factors.LogDet(ctx)
	s.add("sign", must(sign, err))
	s.number("log det", logDet, func() float64 {
		_, want, wantSign := solveDensely(p.entries, b)
		if sign != wantSign {
			s.t.Errorf("%s: the determinant's sign is %v", p.name, sign)
		}
		return want
	}, p.solveTol*max(math.Abs(logDet), 1))
	inverse := must(a.Inverse(ctx))
	s.matrix("inverse", inverse, func(b *mat.Dense) mat.Matrix { return solution(p.entries, b)() }, p.solveTol)
	s.vector("inverse on one column", must(inverse.MulVec(ctx, mat.Col(nil, 0, b))), func() mat.Matrix { return x().(*mat.Dense).ColView(0) }, p.solveTol)
}

// simulate drives two rows of ẋ = A·x + u, with t and with 1.
func (s *transcript) simulate(a *tqs.Matrix, p problem) {
	const steps = 4
	ctx, n := s.t.Context(), p.entries.RawMatrix().Rows
	h := 1e-3 / (1 + must(a.Norm2(ctx)))
	simulation := must(a.Simulate(ctx, tqs.Dynamics{Step: h, Method: tqs.CrankNicolson, Inputs: []int{0, n / 2}, Input: func(t float64, u []float64) { u[0], u[1] = t, 1 }}))
	must(0, simulation.Run(ctx, steps, 2, func(t float64, probes []float64) error {
		s.add("simulation", append([]float64{t}, probes...)...)
		return nil
	}))
	s.vector("state", must(simulation.State(ctx)), func() mat.Matrix {
		var implicit mat.LU
		implicit.Factorize(combination(-h/2, p.entries, 1))
		x := mat.NewDense(n, 1, nil)
		for step := range steps {
			next := testkit.Product(combination(h/2, p.entries, 1), x)
			next.Set(0, 0, next.At(0, 0)+h*h*(float64(step)+0.5))
			next.Set(n/2, 0, next.At(n/2, 0)+h)
			must(0, implicit.SolveTo(x, false, next))
		}
		return x
	}, p.tol)
	must(0, simulation.Run(ctx, 2, 9, nil))
	s.add("simulation's error", simulation.RelativeError(1))
}

func (s *transcript) algebra(a *tqs.Matrix, b *mat.Dense, p problem) {
	ctx, m, tol := s.t.Context(), p.entries, max(p.tol, tqs.DefaultTol)
	transpose, norm := must(a.Transpose(ctx)), must(a.Norm2(ctx))
	shifted := must(a.Shift(ctx, 2*norm))
	s.number("2-norm", norm, func() float64 { return testkit.Norm2(m) }, 0.1*norm)
	s.number("Frobenius norm", must(a.FrobeniusNorm(ctx)), func() float64 { return mat.Norm(m, 2) }, p.tol*norm)
	s.number("trace", must(a.Trace(ctx)), m.Trace, p.tol*norm)
	s.vector("diagonal", must(a.Diag(ctx)), func() mat.Matrix { return diagonalOf(m) }, p.tol)
	s.matrix("compressed", must(a.Compress(ctx, tqs.Tol(1e-3))), times(m), 1e-3)
	s.matrix("sum with a matrix from this process", must(shifted.Add(ctx, 2, -1, must(a.Copy(ctx)))), times(combination(1, m, 4*norm)), tol)
	s.matrix("product", must(transpose.Product(ctx, a)), times(m.T(), m), tol)
	solved := must(shifted.SolveMatrix(ctx, a))
	s.matrix("solution in TQS form", solved.X, func(b *mat.Dense) mat.Matrix { return solution(combination(1, m, 2*norm), testkit.Product(m, b))() }, tol)
	s.add("its estimates", solved.Residual, solved.Error)
	s.dense("least squares", must(a.LeastSquares(ctx, b, norm*norm)).X, solution(combination(1, testkit.Product(m.T(), m), norm*norm), testkit.Product(m.T(), b)), p.tol)
	if a.Tree().Len() < 15 {
		s.matrix("exponential", must(a.Exp(ctx, 2/norm)), timesExp(2/norm, m), tol)
	}

	// With S = A + 2‖A‖·I, this is z·Sᵀ.
	const z = 0.5 + 1i
	c := must(shifted.Complex(ctx))
	c = must(must(c.Add(ctx, 1i, 0.5, c)).Transpose(ctx))
	logDet, phase, err := must(c.Factor(ctx)).LogDet(ctx)
	n, _ := a.Dims()
	s.number("complex log det", must(logDet, err), func() float64 {
		ofShifted, _ := mat.LogDet(combination(1, m, 2*norm))
		return ofShifted + float64(n)*math.Log(cmplx.Abs(z))
	}, float64(n)*tol)
	s.add("phase", real(phase), imag(phase))
	s.number("phase's error", cmplx.Abs(phase-cmplx.Rect(1, float64(n)*cmplx.Phase(z))), func() float64 { return 0 }, float64(n)*tol)
	var diagonal []float64
	for _, entry := range must(must(c.Inverse(ctx)).Diag(ctx)) {
		s.add("complex inverse", real(entry), imag(entry))
		diagonal = append(diagonal, real(z*entry))
	}
	s.vector("complex inverse's diagonal", diagonal, func() mat.Matrix {
		var inverse mat.Dense
		must(0, inverse.Inverse(combination(1, m, 2*norm)))
		return diagonalOf(&inverse)
	}, tol)
}

// awkward takes the ways that only badly scaled and stiff matrices do.
func (s *transcript) awkward() {
	const n, leak = 90, 1e-9
	ctx, r := s.t.Context(), testkit.NewRand(0)
	tree, units, b := must(tqs.HSS(n, n, 12)), make([]float64, n), r.Gaussian(n, 1)
	for i := range units {
		units[i] = math.Pow(10, 16*r.Float64()-8)
	}
	scale, band, network := mat.NewDiagDense(n, units), testkit.Identity(n), &tqs.Triplets{Rows: n, Cols: n}
	network.Add(0, 0, leak)
	for k := 1; k < n; k++ {
		band.Set(k, k-1, 0.3)
		band.Set(k-1, k, 0.4)
		for _, ends := range [][2]int{{k, k / 20}, {k / 20, k}} {
			network.Add(ends[0], ends[0], units[k])
			network.Add(ends[1], ends[0], -units[k])
		}
	}
	entries := testkit.Product(testkit.Cauchy(n, n), scale)
	graded := must(tqs.FromDense(ctx, entries, tree, s.place, tqs.Tol(1e-6)))
	s.exercise(r, graded, problem{"graded", entries, 1e-6, 1e-5, false})
	s.dense("scaled least squares", must(graded.LeastSquares(ctx, b, 0)).X, solution(entries, b), 1e-5)
	entries = testkit.Product(scale, testkit.Product(band, scale))
	s.exercise(r, must(tqs.FromDense(ctx, entries, tree, s.place, tqs.Exact())), problem{"scaled band", entries, exactTol, exactTol, false})

	s.subject = "awkward"
	points, kernel := r.Points("line", 200), tqs.Kernel{Name: "exp"}
	s.matrix("exact kernel", must(tqs.FromKernel(ctx, kernel, points, nil, nil, s.place, tqs.Exact())), times(testkit.KernelMatrix(kernel, points, points)), exactTol)
	stiff := must(tqs.FromSparse(ctx, network, nil, s.place))
	solved := must(must(stiff.Factor(ctx)).Solve(ctx, b))
	s.add("stiff network's error", solved.Error)
	s.dense("stiff network", solved.X, func() mat.Matrix {
		x, _, _ := preciseSum(network).Solve(testkit.NewPrecise(b))
		return x.Dense()
	}, exactTol)
	s.matrix("exponential as one block", must(stiff.Exp(ctx, -0.1)), timesExp(-0.1, preciseSum(network).Dense()), 1e-6)
}

// exactTol is for a form that has only the errors of rounding.
const exactTol = 1e-13

func (s *transcript) approximations() {
	ctx, r := s.t.Context(), testkit.NewRand(0)
	entries := testkit.Cauchy(700, 700)
	s.exercise(r, must(tqs.FromDense(ctx, entries, nil, s.place)), problem{"HSS", entries, 1e-10, 1e-9, false})
	entries = testkit.Cauchy(150, 150)
	s.exercise(r, must(tqs.FromDense(ctx, entries, must(tqs.SSS(150, 150, 7)), s.place, tqs.Seed(5))), problem{"SSS", entries, 1e-10, 1e-9, false})
	entries = testkit.Cauchy(2100, 2100)
	s.matrix("sketched", must(tqs.FromDense(ctx, entries, must(tqs.HSS(2100, 2100, 140)), s.place, tqs.Tol(1e-6))), times(entries), 1e-6)
	points, kernel := r.Points("curve", 900), tqs.Kernel{Name: "log", Nugget: 50}
	s.exercise(r, must(tqs.FromKernel(ctx, kernel, points, nil, nil, s.place)), problem{"kernel", testkit.KernelMatrix(kernel, points, points), 1e-10, 1e-8, false})
	targets, kernel := r.Points("square", 300), tqs.Kernel{Name: "exp"}
	s.matrix("with targets", must(tqs.FromKernel(ctx, kernel, points, targets, nil, s.place)), times(testkit.KernelMatrix(kernel, points, targets)), 1e-10)
}

func (s *transcript) models() {
	const n = 120
	ctx, r := s.t.Context(), testkit.NewRand(0)
	line, plane, noise := r.Points("line", n), r.Points("square", n), make([]float64, n)
	for i := range noise {
		noise[i] = 1 + r.Float64()
	}
	for _, c := range []struct {
		k               tqs.Kernel
		points, targets *mat.Dense
	}{
		{tqs.Kernel{Name: "matern32(0.2)*cos(0.1) + 0.5", Noise: noise}, line, line},
		{tqs.Kernel{Name: "matern52"}, line, r.Points("line", 9)},
		{tqs.Kernel{Name: "rq(1, 2) + gauss", Lengths: []float64{0.3, 5}, Noise: noise}, plane, plane},
	} {
		s.subject = c.k.Name
		tree := must(c.k.Tree(ctx, c.points, c.targets, 8))
		a := must(tqs.FromKernel(ctx, c.k, c.points, c.targets, tree, s.place, tqs.KeepInput()))
		s.matrix("model", a, times(must(must(tqs.FromKernel(ctx, c.k, c.points, c.targets, tree, tqs.Exact())).Dense(ctx))), 1e-10)
		if c.k.Noise != nil {
			solved := must(must(a.Factor(ctx)).Solve(ctx, r.Gaussian(n, 1)))
			s.number("exact residual", solved.ExactResidual, func() float64 { return 0 }, 1e-8)
		}
	}
}

func (s *transcript) networks() {
	for seed := range 3 {
		r := testkit.NewRand(seed)
		network := &tqs.Triplets{Rows: 400, Cols: 400}
		for k := range network.Rows {
			if network.Add(k, k, -9); k > 0 && r.IntN(20) > 0 {
				parent := max(k-1-r.IntN(1+4*seed), 0)
				if seed == 2 {
					parent = k / 30 // hubs
				}
				network.Add(k, parent, r.Float64())
				network.Add(parent, k, r.Float64())
			}
		}
		s.exercise(r, must(tqs.FromSparse(s.t.Context(), network, nil, s.place)), problem{fmt.Sprint("network ", seed), entriesOf(network), exactTol, exactTol, false})
	}
}

func (s *transcript) graphs() {
	ctx := s.t.Context()
	for seed, kind := range testkit.GraphKinds() {
		r := testkit.NewRand(seed)
		entries := r.OnGraph(kind, 60+seed%2*100)
		var tree *tqs.Tree
		if kind == "unsymmetric" {
			tree = must(tqs.HSS(entries.Rows, entries.Cols, 5))
		}
		a, p := must(tqs.FromSparse(ctx, entries, tree, s.place)), problem{kind + " graph", entriesOf(entries), exactTol, 1e-10, false}
		s.exercise(r, a, p)
		for edge := range a.Ranks() {
			s.add("rank", float64(edge.Rank))
		}
		s.dense("isolated", must(must(a.Isolate(ctx, nil, 1)).Dense(ctx)), known(p.entries), exactTol)
		if b := r.Gaussian(entries.Rows, 1); seed < 3 {
			solved := must(must(a.Prepare(ctx, tqs.Plan{Solver: tqs.Iterative})).SolveTrans(ctx, b))
			s.dense("iterated", solved.X, solution(p.entries.T(), b), 1e-8)
			s.add("its figures", solved.Error, float64(solved.Iterations))
		}
	}
}

func (s *transcript) randomTrees() {
	ctx := s.t.Context()
	for seed, singular := range []bool{false, false, true, false, true, false} {
		r := testkit.NewRand(seed)
		spinners := r.Spinners(r.Nodes(1+5*seed, 4, true), func(int, int) int { return r.IntN(2)*r.IntN(9)*(1-seed%2) + 6*(seed%2) })
		a, entries := must(spinners.Matrix(ctx, s.place)), spinners.Dense()
		s.exercise(r, a, problem{fmt.Sprint("spinners ", seed), entries, exactTol, 1e-10, singular})
		s.exercise(r, must(tqs.FromDense(ctx, entries, a.Tree(), s.place)), problem{fmt.Sprint("dense ", seed), entries, exactTol, 1e-10, singular})

		n, _ := a.Dims()
		sparse := testkit.Triplets(testkit.Identity(n))
		for range n {
			sparse.Add(r.IntN(n), r.IntN(n), r.NormFloat64())
		}
		for k := range sparse.V {
			sparse.V[k] *= []float64{1, 1e30}[sparse.I[k]*seed%2]
		}
		s.exercise(r, must(tqs.FromSparse(ctx, sparse, nil, s.place)), problem{fmt.Sprint("sparse ", seed), entriesOf(sparse), exactTol, exactTol, false})
	}
}

func scenario(t *testing.T, place tqs.Option, reference bool) []string {
	s := &transcript{t: t, place: place, reference: reference}
	s.approximations()
	s.models()
	s.networks()
	s.graphs()
	s.awkward()
	s.randomTrees()
	s.equations()
	return s.lines
}

func TestSameBitsEverywhere(t *testing.T) {
	want := scenario(t, tqs.Threads(1), true)
	compare := func(t *testing.T, place tqs.Option) {
		if got := scenario(t, place, false); !slices.Equal(got, want) {
			for i := range min(len(got), len(want)) {
				if got[i] != want[i] {
					t.Fatalf("result %d differs from one thread's: %.80q", i, got[i])
				}
			}
			t.Fatal("the scenario took another course")
		}
	}
	t.Run("five threads", func(t *testing.T) { compare(t, tqs.Threads(5)) })
	for _, workers := range []int{1, 2, 3, 4, 7} {
		t.Run(fmt.Sprint(workers, " workers"), func(t *testing.T) {
			t.Parallel()
			compare(t, embedded(t, workers).Place())
		})
	}
}
