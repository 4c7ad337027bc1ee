package gp_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestFitFindsADenseMaximum(t *testing.T) {
	for dims, name := range map[int]string{1: "matern32", 2: "gauss"} {
		r := testkit.NewRand(dims)
		p := problem{kernel: tqs.Kernel{Name: name, Length: 0.2, Scale: 30, Nugget: 0.5}, points: uniform(r, 120, dims), targets: uniform(r, 1, dims)}
		p.draw(t, r)
		truth, _, _ := p.dense(t)
		fit := must(p.data(t, gp.Options{}).Fit(t.Context(), tqs.Kernel{Name: name}))
		p.kernel = fit.Kernel
		top, _, _ := p.dense(t)
		if !fit.Converged || top < truth || math.Abs(top-fit.LogLikelihood) > 1e-6 {
			t.Errorf("%+v scores %v, and the true kernel %v", fit, top, truth)
		}
		for _, number := range []*float64{&p.kernel.Length, &p.kernel.Scale, &p.kernel.Nugget} {
			for _, factor := range []float64{0.95, 1.05} {
				*number *= factor
				if nearby, _, _ := p.dense(t); nearby > top {
					t.Errorf("%+v scores %v, above the fit's %v", p.kernel, nearby, top)
				}
				p.kernel = fit.Kernel
			}
		}
	}
}

// series has a value at each of 0, 1, 2 and so on.
func series(t *testing.T, n int, o gp.Options, value func(x float64) float64) *gp.Data {
	x, y := make([]float64, n), make([]float64, n)
	for i := range n {
		x[i], y[i] = float64(i), value(float64(i))
	}
	return must(gp.New(t.Context(), mat.NewVecDense(n, x), y, o))
}

func TestFitFindsASharpPeriod(t *testing.T) {
	r := testkit.NewRand(1)
	d := series(t, 600, gp.Options{}, func(x float64) float64 { return math.Sin(2*math.Pi*x/7.01) + 0.1*r.NormFloat64() })
	fit := must(d.Fit(t.Context(), tqs.Kernel{Name: "2*cos(7)", Nugget: 0.05}))
	if period := must(fit.Kernel.Numbers())[1]; !fit.Converged || math.Abs(period-7.01) > 1e-3 || math.Abs(fit.Kernel.Nugget/0.01-1) > 0.2 {
		t.Errorf("the fit is %+v", fit)
	}
}

func TestFitSaysWhatItCouldNotSettle(t *testing.T) {
	wave := func(x float64) float64 { return math.Sin(x / 4) }
	for want, start := range map[string]tqs.Kernel{"no noise": {Name: "gauss(3)"}, "hardly depends": {Name: "gauss(0.01)"}} {
		d := series(t, 40, gp.Options{}, wave)
		must(d.LogLikelihood(t.Context(), must(d.Fit(t.Context(), start)).Kernel))
		if !mentions(d.Report().Notes, want) {
			t.Errorf("from %s the notes are %q", start.Name, d.Report().Notes)
		}
	}
	// The likelihood of values that are all one rises for ever as their noise falls, here from far too high.
	d := series(t, 5, gp.Options{}, func(float64) float64 { return 1 })
	if fit := must(d.Fit(t.Context(), tqs.Kernel{Name: "exp", Nugget: 1e100})); fit.Converged || !mentions(d.Report().Warnings, "did not converge") {
		t.Errorf("the fit is %+v, and the warnings %q", fit, d.Report().Warnings)
	}
}

func TestFitStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	d := series(t, 100, gp.Options{Progress: func(_ string, trials, _ int64) {
		if trials == 10 {
			cancel()
		}
	}}, math.Sin)
	if _, err := d.Fit(ctx, tqs.Kernel{Name: "exp"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// The model is that of scikit-learn's Mauna Loa example, and its likelihood is from a dense Cholesky factor.
func TestMaunaLoa(t *testing.T) {
	ctx := t.Context()
	seen := must(tqsio.ReadObservations(ctx, tqsio.ObservationFiles{Values: filetest.Real(t, "series/co2_monthly.csv")}, tqsio.Options{}))
	d := must(gp.New(ctx, seen.Points.Gonum(), seen.Values.Real, gp.Options{Mean: stat.Mean(seen.Values.Real, nil)}))
	k := tqs.Kernel{Name: "34.4^2*gauss(41.8) + 3.27^2*gauss(180)*periodic(1.44, 1) + 0.446^2*rq(0.957, 17.7) + 0.197^2*gauss(0.138)", Nugget: 0.0336}
	if got := must(d.LogLikelihood(ctx, k)); math.Abs(got.Log+83.21465) > 1e-5 {
		t.Errorf("the likelihood is %+v", got)
	}
	numbers := must(k.Numbers())
	for j, number := range numbers {
		if number != 1 { // the period
			numbers[j] *= []float64{0.8, 1.2}[j%2]
		}
	}
	k.Nugget *= 1.2
	if fit := must(d.Fit(ctx, must(k.WithNumbers(numbers)))); !fit.Converged || fit.LogLikelihood < -83.3 {
		t.Errorf("the fit is %+v", fit)
	}
}
