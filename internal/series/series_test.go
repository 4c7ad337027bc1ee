package series

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

// observations are at unsorted Unix times, some of which repeat.
func observations(n int, span float64) (x, y, noise []float64) {
	r := testkit.NewRand(n)
	for i := range n {
		x, y, noise = append(x, 1.7e9+span*r.Float64()), append(y, 3+r.NormFloat64()), append(noise, math.Pow(10, 8*r.Float64()-3))
		if i%7 == 6 {
			x[i] = x[r.IntN(i)]
		}
	}
	return x, y, noise
}

func models() []string {
	return []string{"exp", "9*matern32(3)", "matern52(40)", "cos(0.003) + 5", "matern32(9)*matern52(30)*cos(7) + 0.1*exp(0.01)", "(exp(50) + 0.5)*cos(3)*cos(1.1)"}
}

func TestFilterFollowsDenseAlgebra(t *testing.T) {
	for _, n := range []int{1, 2, 65, 200} {
		x, y, noise := observations(n, 60)
		s := New(x, y)
		for i, model := range models() {
			k := tqs.Kernel{Name: model, Length: 0.7, Scale: 1.3, Nugget: 0.01, Noise: [][]float64{nil, noise}[i%2]}
			entries := must(must(tqs.FromKernel(t.Context(), k, mat.NewDense(n, 1, x), nil, nil, tqs.Exact())).Dense(t.Context()))
			var (
				factors mat.Cholesky
				weights mat.VecDense
			)
			factors.Factorize(mat.NewSymDense(n, entries.RawMatrix().Data))
			_ = factors.SolveVecTo(&weights, mat.NewVecDense(n, y))
			got, quadratic := must(s.Filter(t.Context(), k, nil)), floats.Dot(weights.RawVector().Data, y)
			if !(math.Abs(got.LogDet-factors.LogDet()) <= got.LogDetError && math.Abs(got.Quadratic-quadratic) <= got.QuadraticError) ||
				got.LogDetError > 1e-7 || got.QuadraticError > 1e-9*quadratic {
				t.Errorf("%s on %d points: got %+v, want %v and %v", model, n, *got, factors.LogDet(), quadratic)
			}
		}
	}
}

// A mode that never decays keeps every step's rounding. On whole periods, cos(p) + nugget·I has two eigenvalues n/2 + nugget.
func TestRoundingOfALongMemoryIsEstimated(t *testing.T) {
	const n, nugget = 60000, 0.001
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i], y[i] = float64(i), math.Cos(2*math.Pi*float64(i%12)/12)
	}
	got := must(New(x, y).Filter(t.Context(), tqs.Kernel{Name: "cos(12)", Nugget: nugget}, nil))
	logDet, quadratic := 2*math.Log(n/2+nugget)+(n-2)*math.Log(nugget), n/2/(n/2+nugget)
	t.Log(*got, got.LogDet-logDet, got.Quadratic-quadratic)
	if !(math.Abs(got.LogDet-logDet) <= got.LogDetError && math.Abs(got.Quadratic-quadratic) <= got.QuadraticError) {
		t.Errorf("got %+v, want %v and %v", *got, logDet, quadratic)
	}
}

// With no nugget, exp has the pivots 1 − e^(−2·gap), and z = y − e^(−gap)·(the y before).
func TestRoundingOfSmallPivotsIsEstimated(t *testing.T) {
	r := testkit.NewRand(1)
	x, y, logDet, quadratic := []float64{0}, []float64{1}, 0.0, 1.0
	for i := range 500 {
		x, y = append(x, x[i]+1e-7*(1+r.Float64())), append(y, y[i]+1e-3*r.NormFloat64())
		pivot, z := -math.Expm1(-2*(x[i+1]-x[i])), y[i+1]-y[i]-y[i]*math.Expm1(x[i]-x[i+1])
		logDet, quadratic = logDet+math.Log(pivot), quadratic+z*z/pivot
	}
	got := must(New(x, y).Filter(t.Context(), tqs.Kernel{Name: "exp"}, nil))
	t.Log(*got, got.LogDet-logDet, got.Quadratic-quadratic)
	if !(math.Abs(got.LogDet-logDet) <= got.LogDetError && math.Abs(got.Quadratic-quadratic) <= got.QuadraticError) {
		t.Errorf("got %+v, want %v and %v", *got, logDet, quadratic)
	}
}

func TestFilterGivesWay(t *testing.T) {
	x, y, _ := observations(100, 10)
	for _, k := range []tqs.Kernel{
		{Name: "exp"}, {Name: "exp", Nugget: 1e-14}, {Name: "exp", Nugget: -0.1}, {Name: "gauss", Nugget: 1}, {Name: "exp(", Nugget: 1},
		{Name: "exp + -0.1*exp(2)", Nugget: 1}, {Name: "exp", Nugget: 1, Length: -1}, {Name: "exp", Nugget: 1, Noise: []float64{1}},
		{Name: "exp", Nugget: 1, Noise: slices.Repeat([]float64{math.Inf(1)}, 100)}, {Name: "cos*cos*cos*cos*cos", Nugget: 1},
	} {
		if got := must(New(x, y).Filter(t.Context(), k, nil)); got != nil {
			t.Errorf("%s with nugget %v gives %+v", k.Name, k.Nugget, *got)
		}
	}
}

func TestSameBitsOnWorkers(t *testing.T) {
	own := map[string]tqs.KernelFunc{"cos": func(_, _ []float64, _ float64) float64 { return 1 }}
	cluster := must(coordinator.Embed(t.Context(), 3, worker.Config{Threads: 1, Kernels: own}))
	t.Cleanup(func() { _ = cluster.Close() })
	x, y, noise := observations(700, 60)
	here, there, place := New(x, y), New(x, y), []tqs.Option{cluster.Place()}
	for i, model := range models() {
		k := tqs.Kernel{Name: model, Nugget: 0.01, Noise: [][]float64{nil, noise}[i%2]}
		if got, want := must(there.Filter(t.Context(), k, place)), must(here.Filter(t.Context(), k, nil)); *got != *want {
			t.Errorf("%s: workers give %+v, and this process %+v", model, *got, *want)
		}
		if i == 3 {
			there.Release()
		}
	}
	if got := must(there.Filter(t.Context(), tqs.Kernel{Name: "cos", Nugget: 1}, place)); got != nil {
		t.Errorf("the workers' own kernel gives %+v", *got)
	}
}

func BenchmarkFilter(b *testing.B) {
	x, y, _ := observations(1<<20, 1e4)
	s := New(x, y)
	for _, model := range append(models(), "matern32") {
		b.Run(model, func(b *testing.B) {
			k := tqs.Kernel{Name: model, Nugget: 0.01}
			must(s.Filter(b.Context(), k, nil))
			for b.Loop() {
				must(s.Filter(b.Context(), k, nil))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/point")
		})
	}
}
