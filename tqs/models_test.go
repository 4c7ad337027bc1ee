package tqs_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// closedForm is a model beside its formula.
type closedForm struct {
	text string
	k    func(d float64) float64
}

func matern32(r float64) float64 { return (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r) }
func matern52(r float64) float64 { return (1 + math.Sqrt(5)*r + 5*r*r/3) * math.Exp(-math.Sqrt(5)*r) }
func wave(d, p float64) float64  { return math.Cos(2 * math.Pi * math.Remainder(d, p) / p) }

// lineModels are exactly of low rank in one dimension.
func lineModels() []closedForm {
	return []closedForm{
		{"exp", func(d float64) float64 { return math.Exp(-d) }},
		{"-3*matern32(20)", func(d float64) float64 { return -3 * matern32(d/20) }},
		{"1e200*matern52(3)", func(d float64) float64 { return 1e200 * matern52(d/3) }},
		{"cos(0.0003) + 2", func(d float64) float64 { return wave(d, 0.0003) + 2 }},
		{"2^2*matern32(9)*matern52(30)*cos(7) + exp(0.001)", func(d float64) float64 {
			return 4*matern32(d/9)*matern52(d/30)*wave(d, 7) + math.Exp(-d/0.001)
		}},
		{"(exp(50) + 0.5)*cos(3)*cos(1.1)", func(d float64) float64 { return (math.Exp(-d/50) + 0.5) * wave(d, 3) * wave(d, 1.1) }},
	}
}

// matrix evaluates every entry, with each coordinate's difference divided by its length.
func (c closedForm) matrix(points, targets *mat.Dense, lengths ...float64) *mat.Dense {
	m := mat.NewDense(targets.RawMatrix().Rows, points.RawMatrix().Rows, nil)
	m.Apply(func(i, j int, _ float64) (d float64) {
		for axis, length := range lengths {
			d = math.Hypot(d, (targets.At(i, axis)-points.At(j, axis))/length)
		}
		return c.k(d)
	}, m)
	return m
}

// unixTimes returns unsorted times within some steps of 1/8 s, so that they repeat and their differences are exact.
func unixTimes(r testkit.Rand, n, steps int) *mat.Dense {
	times := mat.NewDense(n, 1, nil)
	times.Apply(func(int, int, float64) float64 { return 1.7e9 + float64(r.IntN(steps))/8 }, times)
	return times
}

func addToDiagonal(m *mat.Dense, by func(i int) float64) {
	for i := range min(m.Dims()) {
		m.Set(i, i, m.At(i, i)+by(i))
	}
}

func distanceFrom(t *testing.T, a *tqs.Matrix, want *mat.Dense) float64 {
	t.Helper()
	return testkit.Norm2(testkit.Difference(must(a.Dense(t.Context())), want)) / testkit.Norm2(want)
}

func TestKernelsOnALineAreExact(t *testing.T) {
	r := testkit.NewRand(1)
	for _, model := range lineModels() {
		for _, size := range [][3]int{{1, 5, 4}, {9, 1, 2}, {40, 4, 1}, {70, 900, 5}} {
			n, steps, leaf := size[0], size[1], size[2]
			points, targets := unixTimes(r, n, steps), unixTimes(r, 1+n/3, 2*steps)
			sorted := mat.NewDense(n, 1, slices.Sorted(slices.Values(points.RawMatrix().Data)))
			for name, c := range map[string]struct {
				points, targets *mat.Dense
				tree            *tqs.Tree
			}{
				"points":  {points, points, must(tqs.PointTree(points, nil, leaf))},
				"targets": {points, targets, must(tqs.PointTree(points, targets, leaf))},
				"path":    {sorted, sorted, must(tqs.SSS(n, n, leaf))},
			} {
				// At so coarse a tolerance, a sampled build would not be exact.
				a := must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: model.text}, c.points, c.targets, c.tree, tqs.Tol(0.1)))
				if truth := distanceFrom(t, a, model.matrix(c.points, c.targets, 1)); !(truth <= 2*a.RelativeError() && a.RelativeError() < 3e-15) {
					t.Errorf("%s on %v, %s: the error is %.1e and is reported as %.1e", model.text, size, name, truth, a.RelativeError())
				}
			}
		}
	}
}

func TestRoundingAlongAnEvenPathIsReported(t *testing.T) {
	const n = 4000
	points, first := mat.NewDense(n, 1, nil), make([]float64, n)
	points.Apply(func(i, _ int, _ float64) float64 { return float64(i) }, points)
	first[0] = 1
	for _, length := range []float64{3e3, 1e4, 7e4, 1e6} {
		a := must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: "exp", Length: length}, points, nil, must(tqs.SSS(n, n, 1))))
		for i, got := range must(a.MulVec(t.Context(), first)) {
			if miss := math.Abs(got - math.Exp(-float64(i)/length)); miss > 2*a.RelativeError() {
				t.Fatalf("length %g: entry %d is off by %.1e, and the error is reported as %.1e", length, i, miss, a.RelativeError())
			}
		}
	}
}

func TestKernelsOnALineHonourTheirOptions(t *testing.T) {
	const n = 90
	ctx, points := t.Context(), unixTimes(testkit.NewRand(2), n, 400)
	model := closedForm{"matern52(1e4)", func(d float64) float64 { return matern52(d / 1e4) }}
	k, tree, want := tqs.Kernel{Name: model.text}, must(tqs.PointTree(points, nil, 8)), model.matrix(points, points, 1)
	wantHonest(t, "interleaved", must(tqs.FromKernel(ctx, k, points, nil, must(tqs.HSS(n, n, 8)))), want, tqs.DefaultTol)
	narrow := must(tqs.FromKernel(ctx, k, points, nil, tree, tqs.MaxRank(2), tqs.Tol(1e-6)))
	if wantHonest(t, "narrow", narrow, want, 1e-6); narrow.MaxRank() > 2 {
		t.Errorf("the largest rank is %d", narrow.MaxRank())
	}
	if a := must(tqs.FromKernel(ctx, k, points, nil, tree, tqs.Exact())); a.RelativeError() != 0 {
		t.Errorf("the exact form has an error of %g", a.RelativeError())
	}
	for _, option := range []tqs.Option{tqs.MaxRank(1), tqs.Tol(1e-18)} {
		if _, err := tqs.FromKernel(ctx, k, points, nil, tree, option); !errors.As(err, new(*tqs.ToleranceError)) {
			t.Errorf("got %v, want a ToleranceError", err)
		}
	}
	cancelling := closedForm{"exp(9) + -1*exp(9.01)", func(d float64) float64 { return math.Exp(-d/9) - math.Exp(-d/9.01) }}
	if a := must(tqs.FromKernel(ctx, tqs.Kernel{Name: cancelling.text}, points, nil, tree)); distanceFrom(t, a, cancelling.matrix(points, points, 1)) > tqs.DefaultTol {
		t.Error("terms that cancel miss the tolerance")
	}
}

// A second coordinate that is always 0 makes the tree search for cuts, which sorted points on a line are spared.
func TestSortedPointsGetTheUsualTree(t *testing.T) {
	r := testkit.NewRand(5)
	points, targets := unixTimes(r, 101, 30), unixTimes(r, 70, 30)
	slices.Sort(points.RawMatrix().Data)
	quick := must(tqs.PointTree(points, targets, 4))
	usual := must(tqs.PointTree(mat.DenseCopyOf(points).Grow(0, 1), mat.DenseCopyOf(targets).Grow(0, 1), 4))
	for k := range usual.Len() {
		if got, want := fmt.Sprint(quick.Owned(k)), fmt.Sprint(usual.Owned(k)); got != want {
			t.Errorf("node %d owns %s, want %s", k, got, want)
		}
	}
}

func TestEachDimensionHasItsLength(t *testing.T) {
	const n = 200
	r, points := testkit.NewRand(3), mat.NewDense(n, 2, nil)
	for i := range n {
		points.SetRow(i, []float64{1.7e9 + 1e-3*r.Float64(), 500 * r.Float64()})
	}
	model := closedForm{"rq(2, 0.7) + 3*gauss", func(d float64) float64 { return math.Pow(1+d*d/5.6, -0.7) + 3*math.Exp(-d*d/2) }}
	k := tqs.Kernel{Name: model.text, Length: 3, Lengths: []float64{1e-4, 7e3}}
	a := must(tqs.FromKernel(t.Context(), k, points, nil, nil, tqs.Tol(1e-12)))
	wantHonest(t, "two lengths", a, model.matrix(points, points, 3e-4, 21e3), 1e-12)
	if blind := must(tqs.FromKernel(t.Context(), k, points, nil, must(tqs.PointTree(points, nil, 64)), tqs.Tol(1e-12))); blind.MaxRank() <= a.MaxRank() {
		t.Errorf("a tree that knows the lengths has rank %d, and one that does not has %d", a.MaxRank(), blind.MaxRank())
	}
}

func TestNoiseDoesNotDrownTheKernel(t *testing.T) {
	// On the second tree, a row and its column belong to different nodes.
	checkNoise(t, 12, nil, must(tqs.NewTree([]tqs.Node{{Parent: -1, Rows: 100, Cols: 60}, {Parent: 0, Rows: 50, Cols: 90}})))
	checkNoise(t, 30, nil)
}

func checkNoise(t *testing.T, decades float64, trees ...*tqs.Tree) {
	t.Helper()
	const n = 150
	r := testkit.NewRand(4)
	points, noise, b := unixTimes(r, n, 400), make([]float64, n), make([]float64, n)
	for i := range n {
		noise[i], b[i] = math.Pow(10, decades*r.Float64()-2), r.NormFloat64()
	}
	for _, model := range []closedForm{lineModels()[0], {"gauss(5)", func(d float64) float64 { return math.Exp(-d * d / 50) }}} {
		want := model.matrix(points, points, 1)
		addToDiagonal(want, func(i int) float64 { return noise[i] + 0.5 })
		var dense mat.Cholesky
		var x mat.VecDense
		dense.Factorize(mat.NewSymDense(n, want.RawMatrix().Data))
		_ = dense.SolveVecTo(&x, mat.NewVecDense(n, b))
		for _, tree := range trees {
			k := tqs.Kernel{Name: model.text, Nugget: 0.5, Noise: noise}
			f := must(must(tqs.FromKernel(t.Context(), k, points, nil, tree, tqs.KeepInput())).Factor(t.Context()))
			s := must(f.Solve(t.Context(), mat.NewVecDense(n, b)))
			var miss mat.Dense
			if miss.Sub(s.X, &x); mat.Norm(&miss, 2) > 1e-8*mat.Norm(&x, 2) || math.Abs(s.ExactResidual-s.Residual) > 1e-8+s.Residual/2 || s.ExactRows == 0 {
				t.Errorf("%s, %s: the solution is off by %.1e, with a residual of %.1e", model.text, s.Method, mat.Norm(&miss, 2), s.ExactResidual)
			}
		}
	}
}

func TestFreeNumbers(t *testing.T) {
	for _, c := range []struct {
		k              tqs.Kernel
		numbers, model string
		variance       float64
	}{
		{tqs.Kernel{Name: "exp"}, "[1 1]", "exp", 1},
		{tqs.Kernel{Name: "rq", Length: 2, Scale: 3}, "[3 2]", "3*rq(2, 1)", 3},
		{tqs.Kernel{Name: "log", Lengths: []float64{4, 5}}, "[1 4 5]", "log", 0},
		{tqs.Kernel{Name: "2*gauss(3)", Scale: 0.1, Lengths: []float64{4, 5}}, "[2 3 5]", "0.2*gauss(3)", 0.2},
		{tqs.Kernel{Name: "3^2*periodic(5,6)+cos", Length: 2, Scale: -1}, "[3 5 6 -1 2]", "-1*(3^2*periodic(5, 12) + cos(2))", -10},
		{tqs.Kernel{Name: "(2 + 3*exp(4))*cos(5)"}, "[2 3 4 5]", "(2 + 3*exp(4))*cos(5)", 5},
	} {
		numbers := must(c.k.Numbers())
		if fmt.Sprint(numbers) != c.numbers || c.k.Model() != c.model || must(c.k.Variance()) != c.variance {
			t.Errorf("%v has numbers %v, model %s and variance %v", c.k, numbers, c.k.Model(), must(c.k.Variance()))
		}
		for i := range numbers {
			numbers[i] *= math.Pi
		}
		if got := must(must(c.k.WithNumbers(numbers)).Numbers()); !slices.Equal(got, numbers) || fmt.Sprint(must(c.k.Numbers())) != c.numbers {
			t.Errorf("%v: set %v, got %v", c.k, numbers, got)
		}
	}
	for _, numbers := range [][]float64{{1}, {-1, 1}, {1, 0}, {math.NaN(), 1}} {
		if _, err := (tqs.Kernel{Name: "exp(2)"}).WithNumbers(numbers); !errors.Is(err, tqs.ErrInput) {
			t.Errorf("%v: got %v", numbers, err)
		}
	}
}

func TestYourOwnKernelWinsOverAModel(t *testing.T) {
	for _, name := range []string{"cos", "exp(2)", "not a model!"} {
		k := tqs.Kernel{Name: name, Func: func(x, y []float64, _ float64) float64 { return x[0] - 2*y[0] }}
		a := must(tqs.FromKernel(t.Context(), k, mat.NewDense(2, 1, []float64{1, 2}), nil, nil))
		if got := must(a.Dense(t.Context())); !mat.EqualApprox(got, mat.NewDense(2, 2, []float64{-1, -3, 0, -2}), 1e-14) {
			t.Errorf("%s gives %v", name, got)
		}
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	points, own := mat.NewDense(2, 2, []float64{1, 2, 3, 4}), func(_, _ []float64, _ float64) float64 { return 1 }
	for want, k := range map[string]tqs.Kernel{
		"3 lengths":         {Name: "exp", Lengths: []float64{1, 2, 3}},
		"length is 0":       {Name: "exp", Lengths: []float64{1, 0}},
		"differ by":         {Name: "exp", Lengths: []float64{1, 1e200}},
		"takes one length":  {Name: "own", Func: own, Lengths: []float64{1, 2}},
		"in one dimension":  {Name: "1 + cauchy"},
		"out of range":      {Name: "exp(1e300)", Length: 1e300},
		"noise has 1":       {Name: "exp", Noise: []float64{1}},
		"the noise has NaN": {Name: "exp", Noise: []float64{1, math.NaN()}},
	} {
		if _, err := tqs.FromKernel(t.Context(), k, points, nil, nil); !errors.Is(err, tqs.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := tqs.FromKernel(t.Context(), tqs.Kernel{Name: "exp", Noise: []float64{1, 2}}, points, points.T(), nil); !errors.Is(err, tqs.ErrInput) {
		t.Errorf("noise with targets: got %v", err)
	}
}
