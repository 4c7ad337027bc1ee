package tqs_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantHonest requires the true error under tol, and the reported one within ten times of it.
func wantHonest(t *testing.T, what string, a *tqs.Matrix, want *mat.Dense, tol float64) {
	t.Helper()
	truth := testkit.PowerNorm(testkit.Difference(must(a.Dense(t.Context())), want)) / max(testkit.PowerNorm(want), math.SmallestNonzeroFloat64)
	if ratio := max(a.RelativeError(), 1e-15) / max(truth, 1e-15); !(truth <= tol && ratio > 0.1 && ratio < 10) {
		t.Errorf("%s at %g: the error is %.1e and is reported as %.1e", what, tol, truth, a.RelativeError())
	}
}

func TestEveryKernelKeepsItsTolerance(t *testing.T) {
	for seed, shape := range []string{"line", "clusters", "curve", "square"} {
		t.Run(shape, func(t *testing.T) {
			t.Parallel()
			r := testkit.NewRand(seed)
			for _, name := range kernel.Reserved() {
				for _, length := range []float64{3e-5, 0.01, 100} {
					points, targets := r.Points(shape, 500+r.IntN(200)), r.Points(shape, 100+r.IntN(700))
					if name == "cauchy" && points.RawMatrix().Cols > 1 {
						continue
					}
					if r.IntN(2) == 0 {
						targets = points
					}
					k, tol := tqs.Kernel{Name: name, Length: length, Scale: -3, Nugget: float64(r.IntN(2))}, []float64{1e-4, 1e-8, 1e-12}[r.IntN(3)]
					a := must(tqs.FromKernel(t.Context(), k, points, targets, must(tqs.PointTree(points, targets, 24)), tqs.Tol(tol)))
					wantHonest(t, fmt.Sprint(k), a, testkit.KernelMatrix(k, points, targets), tol)
				}
			}
		})
	}
}

// Between lines of close points, a few pairs carry all of a short kernel's coupling. These sets are too large to be checked in full.
func TestShortKernelsOnUnevenPoints(t *testing.T) {
	for seed, shape := range []string{"lattice", "lattice3", "survey", "wells"} {
		t.Run(shape, func(t *testing.T) {
			t.Parallel()
			points, gap := testkit.NewRand(seed).UnevenPoints(shape, 12000)
			k := tqs.Kernel{Name: "gauss", Length: gap / 5.5}
			a := must(tqs.FromKernel(t.Context(), k, points, nil, nil))
			if truth := testkit.TrueError(t.Context(), a, testkit.SparseKernel(k, points)); !(truth <= min(tqs.DefaultTol, 5*a.RelativeError())) {
				t.Errorf("the error is %.1e and is reported as %.1e", truth, a.RelativeError())
			}
		})
	}
}

func TestSmallMatricesAreCheckedInFull(t *testing.T) {
	linked := &formula{rows: 1500, cols: 1500, entry: func(i, j int) float64 {
		if i == 201 && j == 1234 {
			return 1e-3
		}
		return 1 / (1 + math.Abs(float64(i-j)))
	}}
	a, err := tqs.FromEntries(t.Context(), linked, nil)
	if _, refused := errors.AsType[*tqs.ToleranceError](err); !refused && (err != nil || math.Abs(a.At(201, 1234)-1e-3) > 1e-8) {
		t.Errorf("a lone entry was lost without a word: %v", err)
	}
}

func TestKernelsOnALongPath(t *testing.T) {
	const n = 2000
	w := testkit.KernelWorkloads(n)[0]
	a := must(tqs.FromKernel(t.Context(), w.Kernel, w.Points, w.Targets, must(tqs.SSS(n, n, 1)), tqs.Tol(1e-8)))
	wantHonest(t, "cauchy", a, testkit.Cauchy(n, n), 1e-8)
}

func TestLogDetOfUnsortedPointsAtAwkwardSizes(t *testing.T) {
	for _, n := range []int{1, 2, 64, 65, 129, 300} {
		points, k := testkit.NewRand(n).Points("square", n), tqs.Kernel{Name: "matern32", Length: 0.3, Nugget: 0.01}
		got, _, err := must(must(tqs.FromKernel(t.Context(), k, points, nil, nil)).Factor(t.Context())).LogDet(t.Context())
		if want, _ := mat.LogDet(testkit.KernelMatrix(k, points, points)); err != nil || !(math.Abs(got-want) < 1e-5) {
			t.Errorf("%d points: log det %v, want %v: %v", n, got, want, err)
		}
	}
}

// formula is a matrix given entry by entry, which counts what is asked of it.
type formula struct {
	rows, cols int
	entry      func(i, j int) float64
	count      atomic.Int64
}

func (f *formula) Dims() (rows, cols int) { return f.rows, f.cols }

func (f *formula) Fill(dst *mat.Dense, rows, cols []int) {
	f.count.Add(int64(len(rows) * len(cols)))
	dst.Apply(func(i, j int, _ float64) float64 { return f.entry(rows[i], cols[j]) }, dst)
}

func formulaOf(m *mat.Dense) *formula {
	return &formula{rows: m.RawMatrix().Rows, cols: m.RawMatrix().Cols, entry: m.At}
}

func TestEntriesOnAnyTree(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		s := r.Spinners(r.Nodes(1+r.IntN(90), 5, false), func(int, int) int { return r.IntN(8) / 2 })
		want := s.Dense()
		a := must(tqs.FromEntries(t.Context(), formulaOf(want), must(tqs.NewTree(s.Nodes))))
		wantHonest(t, "random spinners", a, want, 1e-10)
	})
}

func TestEntriesThatFadeAlongTheTree(t *testing.T) {
	t.Parallel()
	sparse := must(must(tqs.FromSparse(t.Context(), testkit.TreeWorkload(1023), nil)).Shift(t.Context(), 30))
	want := must(must(sparse.Inverse(t.Context())).Dense(t.Context()))
	a := must(tqs.FromEntries(t.Context(), formulaOf(want), sparse.Tree()))
	if wantHonest(t, "an inverse", a, want, 1e-10); a.MaxRank() != 1 {
		t.Errorf("largest rank %d, want 1", a.MaxRank())
	}
}

// The two ends of a circle are neighbours, though they are as far apart as can be in the tree.
func TestCircleInLinearWork(t *testing.T) {
	t.Parallel()
	const n = 1 << 13
	circle := &formula{rows: n, cols: n, entry: func(i, j int) float64 {
		if i == j {
			return 1
		}
		return -math.Log(2*math.Abs(math.Sin(math.Pi*float64(i-j)/n))) / n
	}}
	ones := mat.NewDense(n, 1, nil)
	ones.Apply(func(int, int, float64) float64 { return 1 }, ones)
	sums := must(must(tqs.FromEntries(t.Context(), circle, nil, tqs.Tol(1e-8))).Mul(t.Context(), ones))
	// The distances from one root of unity to the others multiply to n.
	if wantClose(t, "row sums", sums, scaled(1-math.Log(n)/n, ones), 2e-8); circle.count.Load() > 1500*n {
		t.Errorf("%d entries a row", circle.count.Load()/n)
	}
}

type located struct {
	*formula
	points *mat.Dense
}

func (l located) Points() (targets, sources mat.Matrix) { return l.points, l.points }

func TestOwnKernelsNeedNotBeSymmetric(t *testing.T) {
	points := testkit.NewRand(0).Points("curve", 900)
	drift := func(x, y []float64, length float64) float64 {
		return math.Exp((x[0] - y[0] - 2*math.Hypot(x[0]-y[0], x[1]-y[1])) / length)
	}
	want := mat.NewDense(900, 900, nil)
	want.Apply(func(i, j int, _ float64) float64 { return drift(points.RawRowView(i), points.RawRowView(j), 0.2) }, want)
	wantHonest(t, "Func", must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: "drift", Length: 0.2, Func: drift}, points, nil, nil)), want, 1e-10)
	a := must(tqs.FromEntries(t.Context(), located{formulaOf(want), points}, nil))
	wantHonest(t, "Located", must(tqs.Load(t.Context(), save(t, a))), want, 1e-10)
}

func TestHopelessMatricesAreRefusedEarly(t *testing.T) {
	t.Parallel()
	noise := &formula{rows: 1 << 18, cols: 1 << 18, entry: func(i, j int) float64 { return math.Sin(float64(i*i%9973) * float64(j*j%9967)) }}
	_, err := tqs.FromEntries(t.Context(), noise, nil, tqs.Memory(2<<30))
	if failure, ok := errors.AsType[*tqs.MemoryError](err); !ok || failure.Need < failure.Limit || !strings.Contains(err.Error(), "GiB of memory") || noise.count.Load() > 1e8 {
		t.Errorf("got %v after %d entries", err, noise.count.Load())
	}
	_, err = tqs.FromKernel(t.Context(), tqs.Kernel{Name: "log"}, testkit.NewRand(0).Points("line", 500), nil, nil, tqs.MaxRank(3))
	if failure, ok := errors.AsType[*tqs.ToleranceError](err); !ok || failure.Tol != tqs.DefaultTol {
		t.Errorf("got %v, want a ToleranceError", err)
	}
}

func TestBadKernels(t *testing.T) {
	ctx, line, plane := t.Context(), testkit.Cauchy(5, 1), testkit.Cauchy(5, 2)
	for mention, k := range map[string]tqs.Kernel{
		`no kernel named "bessel"`: {Name: "bessel"},
		"length is -1":             {Name: "exp", Length: -1},
		"one dimension":            {Name: "cauchy"},
		"NaN at row":               {Name: "own", Func: func(_, _ []float64, _ float64) float64 { return math.NaN() }},
	} {
		_, err := tqs.FromKernel(ctx, k, plane, nil, nil)
		wantInputError(t, err, mention)
	}
	_, err := tqs.FromKernel(ctx, tqs.Kernel{Name: "exp"}, plane, line, nil)
	wantInputError(t, err, "1 coordinates", "points 2")
	line.Set(3, 0, math.Inf(1))
	_, err = tqs.FromKernel(ctx, tqs.Kernel{Name: "exp"}, line, nil, nil)
	wantInputError(t, err, "points", "row 3")
}
