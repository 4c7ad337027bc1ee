package coordinator

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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

// transcript holds everything that a scenario computed, in forms that keep every bit.
type transcript struct {
	t     *testing.T
	lines []string
}

func (s *transcript) add(what string, values ...any) {
	s.lines = append(s.lines, fmt.Sprint(what, ": ", values))
}

func (s *transcript) dense(what string, m *mat.Dense) { s.add(what, m.RawMatrix().Data) }

func (s *transcript) matrix(what string, a *tqs.Matrix) (path string) {
	path = filepath.Join(s.t.TempDir(), "A.tqs")
	if err := a.Save(s.t.Context(), path); err != nil {
		s.t.Fatal(err)
	}
	s.add(what, string(must(os.ReadFile(path))))
	return path
}

// exercise runs every operation on a matrix.
func (s *transcript) exercise(r testkit.Rand, a *tqs.Matrix, place tqs.Option) {
	ctx := s.t.Context()
	a = must(tqs.Load(ctx, s.matrix("built", a), place))
	s.matrix("fetched and sent back", must(must(a.Copy(ctx)).Copy(ctx, place)))
	n, _ := a.Dims()
	b := r.Gaussian(n, 3)
	s.add("entry", a.At(0, n-1))
	s.dense("product", must(a.Mul(ctx, b)))
	s.dense("transposed product", must(a.MulTrans(ctx, b)))
	simulation, err := a.Simulate(ctx, tqs.Dynamics{Step: 1e-3 / (1 + must(a.Norm2(ctx))), Method: tqs.CrankNicolson, Inputs: []int{0, n / 2}, Input: func(t float64, u []float64) { u[0], u[1] = t, 1 }})
	must(0, must(simulation, err).Run(ctx, 4, 2, func(t float64, probes []float64) error {
		s.add("simulation", t, probes)
		return nil
	}))
	s.add("state", must(simulation.State(ctx)), simulation.Run(ctx, 2, 9, nil), simulation.RelativeError(1))
	if n < 100 {
		s.algebra(a, b)
	}
	factors, err := a.Factor(ctx)
	if s.add("singular", err != nil); err != nil {
		return
	}
	solution := must(factors.Solve(ctx, b))
	s.add("solution", solution.X.RawMatrix().Data, solution.Residual, solution.Error, must(factors.LogDetError(ctx)), must(a.AbsoluteError(ctx)))
	s.dense("transposed solution", must(factors.SolveTrans(ctx, b)).X)
	logDet, sign, err := factors.LogDet(ctx)
	s.add("determinant and condition", logDet, sign, err, must(factors.Cond(ctx)))
	s.matrix("inverse", must(a.Inverse(ctx)))
}

func (s *transcript) algebra(a *tqs.Matrix, b *mat.Dense) {
	ctx := s.t.Context()
	transpose, norm := must(a.Transpose(ctx)), must(a.Norm2(ctx))
	shifted := must(a.Shift(ctx, 2*norm))
	s.add("figures", norm, must(a.FrobeniusNorm(ctx)), must(a.Trace(ctx)), must(a.Diag(ctx)))
	s.matrix("compressed", must(a.Compress(ctx, tqs.Tol(1e-3))))
	s.matrix("sum with a matrix from this process", must(shifted.Add(ctx, 2, -1, must(a.Copy(ctx)))))
	s.matrix("product", must(transpose.Product(ctx, a)))
	s.dense("least squares", must(a.LeastSquares(ctx, b, norm*norm)).X)
	if a.Tree().Len() < 15 {
		s.matrix("exponential", must(a.Exp(ctx, 2/norm)))
	}
	c := must(shifted.Complex(ctx))
	c = must(must(c.Add(ctx, 1i, 0.5, c)).Transpose(ctx))
	logDet, sign, err := must(c.Factor(ctx)).LogDet(ctx)
	s.add("complex", logDet, sign, err, must(must(c.Inverse(ctx)).Diag(ctx)))
}

// awkward takes the ways that only badly scaled and stiff matrices do.
func (s *transcript) awkward(place tqs.Option) {
	const n = 90
	ctx, r := s.t.Context(), testkit.NewRand(0)
	tree, units, b := must(tqs.HSS(n, n, 12)), make([]float64, n), r.Gaussian(n, 1)
	for i := range units {
		units[i] = math.Pow(10, 16*r.Float64()-8)
	}
	scale, band, network := mat.NewDiagDense(n, units), testkit.Identity(n), &tqs.Triplets{Rows: n, Cols: n}
	network.Add(0, 0, 1e-9)
	for k := 1; k < n; k++ {
		band.Set(k, k-1, 0.3)
		band.Set(k-1, k, 0.4)
		for _, ends := range [][2]int{{k, k / 20}, {k / 20, k}} {
			network.Add(ends[0], ends[0], units[k])
			network.Add(ends[1], ends[0], -units[k])
		}
	}
	graded := must(tqs.FromDense(ctx, testkit.Product(testkit.Cauchy(n, n), scale), tree, place, tqs.Tol(1e-6)))
	s.exercise(r, graded, place)
	s.dense("scaled least squares", must(graded.LeastSquares(ctx, b, 0)).X)
	s.exercise(r, must(tqs.FromDense(ctx, testkit.Product(scale, testkit.Product(band, scale)), tree, place, tqs.Exact())), place)
	s.matrix("exact kernel", must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp"}, r.Points("line", 200), nil, nil, place, tqs.Exact())))
	stiff := must(tqs.FromSparse(ctx, network, nil, place))
	solution := must(must(stiff.Factor(ctx)).Solve(ctx, b))
	s.add("stiff network", solution.X.RawMatrix().Data, solution.Error)
	s.matrix("exponential as one block", must(stiff.Exp(ctx, -0.1)))
}

func scenario(t *testing.T, place tqs.Option) []string {
	ctx, s := t.Context(), &transcript{t: t}
	r := testkit.NewRand(0)
	s.exercise(r, must(tqs.FromDense(ctx, testkit.Cauchy(700, 700), nil, place)), place)
	s.exercise(r, must(tqs.FromDense(ctx, testkit.Cauchy(150, 150), must(tqs.SSS(150, 150, 7)), place, tqs.Seed(5))), place)
	s.matrix("sketched", must(tqs.FromDense(ctx, testkit.Cauchy(2100, 2100), must(tqs.HSS(2100, 2100, 140)), place, tqs.Tol(1e-6))))
	points := r.Points("curve", 900)
	s.exercise(r, must(tqs.FromKernel(ctx, tqs.Kernel{Name: "log", Nugget: 50}, points, nil, nil, place)), place)
	s.matrix("kernel with targets", must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp"}, points, r.Points("square", 300), nil, place)))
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
		a := must(tqs.FromSparse(ctx, network, nil, place))
		s.exercise(r, a, place)
		s.add("one column", must(must(a.Inverse(ctx)).MulVec(ctx, r.Gaussian(1, 400).RawRowView(0))))
	}
	s.awkward(place)
	for seed := range 6 {
		r := testkit.NewRand(seed)
		spinners := r.Spinners(r.Nodes(1+5*seed, 4, true), func(int, int) int { return r.IntN(2)*r.IntN(9)*(1-seed%2) + 6*(seed%2) })
		a, entries := must(spinners.Matrix(ctx, place)), spinners.Dense()
		s.exercise(r, a, place)
		s.exercise(r, must(tqs.FromDense(ctx, entries, a.Tree(), place)), place)

		n, _ := a.Dims()
		sparse := testkit.Triplets(testkit.Identity(n))
		for range n {
			sparse.Add(r.IntN(n), r.IntN(n), r.NormFloat64())
		}
		for k := range sparse.V {
			sparse.V[k] *= []float64{1, 1e30}[sparse.I[k]*seed%2]
		}
		s.exercise(r, must(tqs.FromSparse(ctx, sparse, nil, place)), place)
	}
	return s.lines
}

func TestSameBitsEverywhere(t *testing.T) {
	want := scenario(t, tqs.Threads(1))
	compare := func(t *testing.T, place tqs.Option) {
		if got := scenario(t, place); !slices.Equal(got, want) {
			for i := range min(len(got), len(want)) {
				if got[i] != want[i] {
					t.Fatalf("result %d differs from one thread's: %.40q", i, got[i])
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
