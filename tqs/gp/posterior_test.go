package gp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// randomProblem has unsorted points, of which some repeat, and targets among them, on them and far outside.
func randomProblem(t *testing.T, seed int) problem {
	r := testkit.NewRand(seed)
	sizes := []int{1, 2, 5, 33, 129, 200}
	n, m, dims := sizes[seed%len(sizes)], []int{1, 40, 250}[r.IntN(3)], 1+seed/len(sizes)%3
	p := problem{points: uniform(r, n, dims), targets: uniform(r, m, dims), mean: 10 * r.NormFloat64(), kernel: tqs.Kernel{
		Name: []string{"exp", "gauss", "matern32", "matern52"}[r.IntN(4)], Length: math.Pow(10, -1.5*r.Float64()), Scale: math.Pow(10, 6*r.Float64()-3),
	}}
	p.kernel.Nugget = p.kernel.Scale * math.Pow(10, -4*r.Float64())
	for range n / 4 {
		p.points.SetRow(r.IntN(n), p.points.RawRowView(r.IntN(n)))
	}
	for range m / 4 {
		p.targets.SetRow(r.IntN(m), p.points.RawRowView(r.IntN(n)))
		p.targets.Set(r.IntN(m), r.IntN(dims), 1000*r.NormFloat64())
	}
	switch r.IntN(5) {
	case 0:
		p.targets = p.points
	case 1:
		p.kernel.Lengths = []float64{1, 7, 0.3}[:dims]
	case 2:
		for range n {
			p.kernel.Noise = append(p.kernel.Noise, p.kernel.Nugget*(1+r.Float64()))
		}
		p.kernel.Nugget = 0
	}
	p.draw(t, r)
	return p
}

func TestAgainstDenseAlgebra(t *testing.T) {
	// The dense answers are rounded too, by this much of their size.
	const rounding = 1e-13
	for seed := range 54 {
		p := randomProblem(t, seed)
		log, means, variances := p.dense(t)
		spread := max(stat.PopStdDev(p.y, nil), math.Abs(p.y[0]-p.mean)/float64(len(p.y)))
		for _, build := range [][]tqs.Option{nil, {tqs.Tol(1e-8)}} {
			d := p.data(t, gp.Options{Leaf: 16, Build: build})
			posterior := must(d.Condition(t.Context(), p.kernel))
			got, likelihood := must(posterior.Predict(t.Context(), p.targets)), posterior.Likelihood()
			for what, e := range map[string]struct{ actual, estimate, size, rounded float64 }{
				"likelihood": {math.Abs(likelihood.Log - log), likelihood.Error, max(math.Abs(log), 1), math.Abs(log)},
				"means":      {largestGap(got.Mean, means), got.MeanError, spread, math.Abs(p.mean) + spread},
				"variances":  {largestGap(got.Variance, variances), got.VarianceError, p.kernel.Scale, p.kernel.Scale},
			} {
				if !(e.actual <= e.estimate+rounding*e.rounded) || build == nil && !(e.actual <= 1e-6*e.size) {
					t.Errorf("seed %d, %d options: %s off by %.1e of %.1e, estimated at %.1e", seed, len(build), what, e.actual, e.size, e.estimate)
				}
			}
			if slices.Min(got.Variance) < 0 || build == nil && d.Report().Warnings != nil {
				t.Errorf("seed %d: a variance of %v, and the warnings %q", seed, slices.Min(got.Variance), d.Report().Warnings)
			}
		}
	}
}

// smoothProblem is ill-conditioned by its small nugget.
func smoothProblem(t *testing.T, nugget float64) problem {
	r := testkit.NewRand(1)
	p := problem{kernel: tqs.Kernel{Name: "gauss", Length: 0.05, Scale: 1, Nugget: nugget}, points: uniform(r, 300, 1), targets: uniform(r, 50, 1)}
	p.draw(t, r)
	return p
}

func mentions(lines []string, text string) bool {
	return slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, text) })
}

func TestSixDigitsOrAWarning(t *testing.T) {
	p := smoothProblem(t, 1e-6)
	want, _, _ := p.dense(t)
	d := p.data(t, gp.Options{})
	if got := must(d.LogLikelihood(t.Context(), p.kernel)); math.Abs(got.Log/want-1) > 1e-6 || !mentions(d.Report().Notes, "built again") || d.Report().Warnings != nil {
		t.Errorf("got %+v, want %v; the report is %+v", got, want, d.Report())
	}
	d = p.data(t, gp.Options{Build: []tqs.Option{tqs.Tol(1e-9)}})
	must(must(d.Condition(t.Context(), p.kernel)).Predict(t.Context(), p.targets))
	if r := d.Report(); r.Notes != nil || !mentions(r.Warnings, "log likelihood") || !mentions(r.Warnings, "means") {
		t.Errorf("with a tolerance the report is %+v", r)
	}
}

func wantIndefinite(t *testing.T, err error, cure string) {
	t.Helper()
	_, indefinite := errors.AsType[*tqs.IndefiniteError](err)
	_, singular := errors.AsType[*tqs.SingularError](err)
	if !indefinite && !singular || errors.Is(err, tqs.ErrInput) || !strings.Contains(err.Error(), cure) {
		t.Errorf("got %v, want an indefinite covariance and %q", err, cure)
	}
}

func TestIndefiniteCovariances(t *testing.T) {
	ctx, p := t.Context(), smoothProblem(t, 1e-11)
	d := p.data(t, gp.Options{})
	if must(d.LogLikelihood(ctx, p.kernel)); !mentions(d.Report().Notes, "made it look") {
		t.Errorf("the notes are %q", d.Report().Notes)
	}
	_, err := p.data(t, gp.Options{Build: []tqs.Option{tqs.Tol(1e-6)}}).LogLikelihood(ctx, p.kernel)
	wantIndefinite(t, err, "or else --tol 1e-14 would do")
	_, err = d.LogLikelihood(ctx, tqs.Kernel{Name: "gauss"})
	wantIndefinite(t, err, "larger --nugget")

	builds := 0
	_, err = p.data(t, gp.Options{Place: func(context.Context) (tqs.Option, error) {
		builds++
		return tqs.Option{}, nil
	}}).LogLikelihood(ctx, tqs.Kernel{Name: "log", Nugget: 0.1})
	if wantIndefinite(t, err, "no covariances"); builds != 1 {
		t.Errorf("a plainly indefinite kernel took %d builds", builds)
	}

	p.points.Set(200, 0, p.points.At(6, 0))
	_, err = p.data(t, gp.Options{}).LogLikelihood(ctx, tqs.Kernel{Name: "exp"})
	wantIndefinite(t, err, "points 7 and 201")

	// Half a period from the target, these two are −1 apart from it and from each other.
	corners := mat.NewDense(2, 2, []float64{0, 0, 0.5, 0})
	hidden := must(must(gp.New(ctx, corners, []float64{1, 2}, gp.Options{})).Condition(ctx, tqs.Kernel{Name: "cos", Nugget: 0.1}))
	_, err = hidden.Predict(ctx, mat.NewDense(1, 2, []float64{0.25, math.Sqrt(3) / 4}))
	wantIndefinite(t, err, "only in one dimension")
}

func TestBadInput(t *testing.T) {
	ctx, two, y := t.Context(), mat.NewVecDense(2, []float64{0, 1}), []float64{1, 2}
	d := must(gp.New(ctx, two, y, gp.Options{}))
	posterior := must(d.Condition(ctx, tqs.Kernel{Name: "exp"}))
	for want, err := range map[string]error{
		"points is empty":       errorOf(gp.New(ctx, nil, nil, gp.Options{})),
		"2 points but 1 values": errorOf(gp.New(ctx, two, y[:1], gp.Options{})),
		"values has NaN":        errorOf(gp.New(ctx, two, []float64{0, math.NaN()}, gp.Options{})),
		"points has +Inf":       errorOf(gp.New(ctx, mat.NewVecDense(2, []float64{0, math.Inf(1)}), y, gp.Options{})),
		"the mean is NaN":       errorOf(gp.New(ctx, two, y, gp.Options{Mean: math.NaN()})),
		"nugget is -1":          errorOf(d.LogLikelihood(ctx, tqs.Kernel{Name: "exp", Nugget: -1})),
		"noise of point 2":      errorOf(d.LogLikelihood(ctx, tqs.Kernel{Name: "exp", Noise: []float64{1, -1}})),
		"noise has 1":           errorOf(d.LogLikelihood(ctx, tqs.Kernel{Name: "exp", Noise: []float64{1}})),
		"overflows":             errorOf(must(gp.New(ctx, two, []float64{1e200, 0}, gp.Options{})).LogLikelihood(ctx, tqs.Kernel{Name: "exp"})),
		"no maximum":            errorOf(must(gp.New(ctx, two, []float64{0, 0}, gp.Options{})).Fit(ctx, tqs.Kernel{Name: "exp"})),
		"targets is empty":      errorOf(posterior.Predict(ctx, nil)),
		"2 coordinates":         errorOf(posterior.Predict(ctx, two.T())),
		"shows one or two":      must(gp.New(ctx, mat.NewDense(2, 3, nil), y, gp.Options{})).CheckPlot("map.png"),
	} {
		if !errors.Is(err, tqs.ErrInput) || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestSameBitsOnWorkers(t *testing.T) {
	ctx := t.Context()
	cluster := must(coordinator.Embed(ctx, 3, worker.Config{}))
	defer discard(cluster)
	type answers struct {
		likelihood gp.Likelihood
		predicted  *gp.Prediction
		fit        gp.Fit
	}
	for i, p := range []problem{smoothProblem(t, 1e-6), randomProblem(t, 11), randomProblem(t, 3)} {
		var got [2]answers
		for k, place := range []tqs.Option{{}, cluster.Place()} {
			d := p.data(t, gp.Options{Leaf: 16, Build: []tqs.Option{place}})
			posterior := must(d.Condition(ctx, p.kernel))
			got[k] = answers{predicted: must(posterior.Predict(ctx, p.targets)), likelihood: posterior.Likelihood()}
			if err := posterior.Close(); err != nil {
				t.Error(err)
			}
			if len(p.y) < 100 {
				got[k].fit = must(d.Fit(ctx, p.kernel))
			}
		}
		if !reflect.DeepEqual(got[0], got[1]) {
			t.Errorf("problem %d: %+v in this process, and %+v on workers", i, got[0], got[1])
		}
	}
}

func discard(c io.Closer) { _ = c.Close() }

func TestNothingIsLeftOnAWorker(t *testing.T) {
	ctx, w := t.Context(), must(worker.Start(worker.Config{Config: transport.Config{Listen: "127.0.0.1:0"}}))
	defer discard(w)
	cluster := must(coordinator.Connect(ctx, coordinator.Config{Join: []string{w.Address()}}))
	defer discard(cluster)
	p, there := smoothProblem(t, 1e-6), gp.Options{Build: []tqs.Option{cluster.Place()}}
	posterior := must(p.data(t, there).Condition(ctx, p.kernel))
	if must(posterior.Predict(ctx, p.targets)); w.Metrics().Pieces == 0 {
		t.Error("the worker holds no posterior")
	}
	discard(posterior)
	_, err := p.data(t, there).LogLikelihood(ctx, tqs.Kernel{Name: "gauss"})
	wantIndefinite(t, err, "nugget")
	for _, name := range []string{"gauss", "exp"} {
		must(randomProblem(t, 2).data(t, there).Fit(ctx, tqs.Kernel{Name: name}))
	}
	testkit.Eventually(t, "the worker holds nothing", func() bool { return w.Metrics().Pieces == 0 })
}
