package tqs_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

type solvedCase struct {
	tqs.Equations
	exact func(t float64) []float64
}

// solvedCases are to be run up to t = 1.
func solvedCases(t *testing.T, kind string) map[string]solvedCase {
	const n, held = 7, 3
	r := testkit.NewRand(1)
	g, x0, d := newGraph(r, n, kind), tabulate(n, func(int) float64 { return 0.2 + r.Float64() }), tabulate(n, func(int) float64 { return 0.5 + r.Float64() })
	w, l := denseOf(g.w), denseOf(g.l)
	each := func(f func(t, x0 float64) float64) func(float64) []float64 {
		return func(t float64) []float64 { return tabulate(n, func(i int) float64 { return f(t, x0[i]) }) }
	}
	linear := func(a mat.Matrix, x0 []float64) func(float64) []float64 {
		return func(t float64) []float64 {
			var exp mat.Dense
			exp.Exp(scaled(t, a))
			return timesVector(&exp, x0)
		}
	}
	// With x' = −L(x) + y and y' = −2·L(y) − x + L(x)/4, the two make one linear system.
	pair, clamped := mat.NewDense(2*n, 2*n, nil), scaled(-1, l)
	for i, block := range []mat.Matrix{scaled(-1, l), testkit.Identity(n), testkit.Difference(scaled(0.25, l), testkit.Identity(n)), scaled(-2, l)} {
		pair.Slice(i/2*n, i/2*n+n, i%2*n, i%2*n+n).(*mat.Dense).Copy(block)
	}
	clamped.SetRow(held, make([]float64, n))
	// The nonlinear couplings get the forcing that makes this their solution.
	const wave = "\ne = x(0)*(2 + sin(t))/2\nslope = x(0)*cos(t)/2"
	waving := each(func(t, x0 float64) float64 { return x0 * (2 + math.Sin(t)) / 2 })
	forms := map[string]solvedCase{}
	for text, exact := range map[string]func(float64) []float64{
		"x' = 2*x*(1 - x)":                               each(func(t, x0 float64) float64 { return 1 / (1 + (1/x0-1)*math.Exp(-2*t)) }),
		"x' = y\ny' = -4*x":                              each(func(t, x0 float64) float64 { return x0 * math.Cos(2*t) }),
		"x' = y\ny' = z\nz' = -y\ny(0) = 1":              each(func(t, x0 float64) float64 { return x0 + math.Sin(t) }),
		"x' = -cos(t)*x^2":                               each(func(t, x0 float64) float64 { return 1 / (1/x0 + math.Sin(t)) }),
		"x' = y\ny' = 9*cos(3*t)":                        each(func(t, x0 float64) float64 { return x0 + 1 - math.Cos(3*t) }),
		"x' = u - x":                                     each(func(t, x0 float64) float64 { return 3*(t-1) + (x0+3)*math.Exp(-t) }),
		"x' = y\ny' = u - x":                             each(func(t, x0 float64) float64 { return x0*math.Cos(t) + 3*(t-math.Sin(t)) }),
		"x' = -W(x)/2":                                   linear(scaled(-0.5, w), x0),
		"x' = -L(x)":                                     linear(scaled(-1, l), x0),
		"x' = -L(2*x)/2":                                 linear(scaled(-1, l), x0),
		"x' = -L(D*x)":                                   linear(scaled(-1, testkit.Product(l, mat.NewDiagDense(n, d))), x0),
		"x' = -D*L(x) - W(x)/2":                          linear(testkit.Difference(scaled(-0.5, w), testkit.Product(mat.NewDiagDense(n, d), l)), x0),
		"x' = -L(x) - L(L(x))/20":                        linear(testkit.Difference(scaled(-1, l), scaled(0.05, testkit.Product(l, l))), x0),
		"x' = L(e^2) - L(x^2) + slope" + wave:            waving,
		"x' = e*L(e) - x*L(x) + slope" + wave:            waving,
		"x' = e^3 - x^3 + L(e) - L(x) + slope" + wave:    waving,
		"x' = W(sin(x)) - W(sin(e)) + slope" + wave:      waving,
		"x' = y - L(x)\ny' = L(x)/4 - 2*L(y) - x # both": linear(pair, slices.Concat(x0, make([]float64, n))),
		"x' = -L(x) # held":                              linear(clamped, slices.Concat(x0[:held], []float64{2}, x0[held+1:])),
	} {
		e := g.on(t, tqs.Equations{Text: text, Start: x0, Values: map[string][]float64{"D": d}})
		if strings.Contains(text, "u - x") {
			e.Inputs, e.InputTimes, e.InputValues = []int{0, 1, 2, 3, 4, 5, 6}, []float64{0, 2}, slices.Concat(make([]float64, n), slices.Repeat([]float64{6}, n))
		}
		if strings.HasSuffix(text, "both") {
			e.Record = []string{"x", "y"}
		}
		if strings.HasSuffix(text, "held") {
			e.Hold = map[int]float64{held: 2}
		}
		forms[text] = solvedCase{e, exact}
	}
	return forms
}

func (f solvedCase) errorWith(t *testing.T, method tqs.Method, steps int) float64 {
	t.Helper()
	compared := min(steps, 4)
	f.Method, f.Step, f.Steps = method, 1/float64(steps), steps
	c := evolved(t, f.Equations)
	for i := range compared + 1 {
		c.rows[i] = c.rows[i*steps/compared]
	}
	c.rows = c.rows[:compared+1]
	return c.errorFrom(1/float64(compared), f.exact)
}

func TestFixedStepsHaveTheirOrder(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"tree", "directed loops"} {
		for text, f := range solvedCases(t, kind) {
			for method, want := range map[tqs.Method]float64{tqs.BackwardEuler: 1, tqs.CrankNicolson: 2} {
				coarse, fine := f.errorWith(t, method, 64), f.errorWith(t, method, 128)
				if order := math.Log2(coarse / fine); !(math.Abs(order-want) < 0.1) {
					t.Errorf("%s, %q: the errors %.1e and %.1e show order %.2f, not %v", kind, text, coarse, fine, order, want)
				}
			}
		}
	}
}

func TestAdaptiveStepsKeepTheirTolerance(t *testing.T) {
	t.Parallel()
	for text, f := range solvedCases(t, "directed loops") {
		for f.RTol = 1e-3; f.RTol > 0.5e-11; f.RTol /= 100 {
			// The last row ends a step. The others are interpolated, to an order less, and no estimate holds their error.
			const interpolation = 5
			if atEnd, between := f.errorWith(t, tqs.RungeKutta, 1), f.errorWith(t, tqs.RungeKutta, 4); !(atEnd < f.RTol && between < interpolation*f.RTol) {
				t.Errorf("%q: the errors are %.1e and %.1e for the tolerance %.0e", text, atEnd, between, f.RTol)
			}
		}
	}
}

func TestAdaptiveStepsAreOfFifthOrder(t *testing.T) {
	e := onTree(t, 2, tqs.Equations{Text: "x' = y\ny' = -x\nx(0) = 1", Method: tqs.RungeKutta, Step: 30, Steps: 1, Record: []string{"x", "y"}, Probes: []int{0}})
	var steps, errs []float64
	for _, e.ATol = range []float64{1e-7, 1e-11} {
		e.RTol = 1e-14
		c := evolved(t, e)
		steps, errs = append(steps, float64(c.Taken)), append(errs, floats.Distance(c.last(), []float64{math.Cos(30), -math.Sin(30)}, 2))
	}
	if order := math.Log(errs[0]/errs[1]) / math.Log(steps[1]/steps[0]); !(4.8 < order && order < 5.6) {
		t.Errorf("%v steps leave the errors %.1e, which is order %.2f", steps, errs, order)
	}
}

func TestAdaptiveStepsDoNotDependOnUnits(t *testing.T) {
	for _, units := range [][2]float64{{1, 1}, {1e-200, 1}, {1e200, 1}, {1, 1e-20}, {1e-9, 1e20}} {
		size, time := units[0], units[1]
		for text, exact := range map[string]func(t float64) float64{
			"x' = x*(1 - x/size)/time\nx(0) = size/100": func(t float64) float64 { return 1 / (1 + 99*math.Exp(-t)) },
			"x' = size*sin(t/time)^7/time": func(t float64) float64 {
				c := math.Cos(t)
				return 16.0/35 - c + c*c*c - 0.6*math.Pow(c, 5) + math.Pow(c, 7)/7
			},
			"x' = 1e-9*y/time\ny' = (size - x)*1e9/time": func(t float64) float64 { return 1 - math.Cos(t) },
		} {
			c := evolved(t, onTree(t, 2, tqs.Equations{Text: text, Set: map[string]float64{"size": size, "time": time}, Method: tqs.RungeKutta, Step: 2 * time, Steps: 4, Probes: []int{0}}))
			if e := c.errorFrom(2, func(t float64) []float64 { return []float64{size * exact(t)} }); !(e < 2*tqs.DefaultRTol) || c.Taken > 300 {
				t.Errorf("%q in units of %v: the error is %.1e after %d steps", text, units, e, c.Taken)
			}
		}
	}
}

func TestOneBusyNodeAmongManyIsRight(t *testing.T) {
	const n, busy = 3000, 1777
	e := tqs.Equations{Text: "x' = w*y\ny' = -w*x\nx(0) = 1", Values: map[string][]float64{"w": make([]float64, n)}, Method: tqs.RungeKutta, Step: 0.1, Steps: 10, Probes: []int{busy}}
	e.Values["w"][busy] = 6
	if err := evolved(t, onTree(t, n, e)).errorFrom(e.Step, func(t float64) []float64 { return []float64{math.Cos(6 * t)} }); !(err < tqs.DefaultRTol) {
		t.Errorf("the error is %.1e", err)
	}
}

func TestShortPulsesAndJumps(t *testing.T) {
	onsets := map[string][]float64{"onset": {0, 3.3, 25, 61.07}}
	for rate, want := range map[string]float64{
		"(37 < t < 37.001)*1000":                   1,
		"if(t >= 50 and t <= 50.001, 1e3, 0)":      1,
		"(mod(t, 10) < 0.001)*100":                 1,
		"(mod(t + onset, 0.5) < 0.005)":            1,
		"(onset < t < onset + 1e-4)*1e4":           1,
		"max(0, 1 - abs(t - 41)*1e3)*1e3":          1,
		"(floor(t*8) == 333)*8":                    1,
		"(1600 < t^2 < 40.001^2)*1e3":              1,
		"(40^3 < t^3 < 40.001^3)*1e3":              1,
		"(sin(t/10) > cos(1e-4))*250":              1,
		"(exp(-t) < exp(-7) < exp(0.001 - t))*1e3": 1,
		"u":                       1,
		"if(x < 1, 1, 0.01)":      1.99,
		"if(x + 1 < 1.5, 0.1, 0)": 0.5,
	} {
		for _, start := range []float64{0, 1} {
			e := tqs.Equations{Text: fmt.Sprintf("x' = %s\ny' = 0\ny(0) = %v", rate, start), Values: onsets, Method: tqs.RungeKutta, Step: 25, Steps: 4}
			if rate == "u" {
				e.Inputs, e.InputTimes, e.InputValues = []int{0, 1, 2, 3}, []float64{33, 33.001, 33.002}, slices.Concat(make([]float64, 4), []float64{1e3, 1e3, 1e3, 1e3}, make([]float64, 4))
			}
			tol := 1e-7
			if strings.HasPrefix(rate, "(sin") { // rounding blurs a switch so near the peak
				tol = tqs.DefaultRTol
			} else if strings.HasPrefix(rate, "if(x") { // the estimate of a step's error is poor across a jump
				tol = 1e-4
			}
			if got := evolved(t, onTree(t, 4, e)).last(); !floats.EqualApprox(got, []float64{want, want, want, want}, tol) {
				t.Errorf("%s, beside %v, adds up to %v, not %v", rate, start, got, want)
			}
		}
	}
}

func TestFixedStepsSeeASwitchFromWithin(t *testing.T) {
	for _, method := range []tqs.Method{tqs.BackwardEuler, tqs.CrankNicolson} {
		e := tqs.Equations{Text: "x' = 0.3 < t < 0.7\ny' = 0.3 <= t <= 0.7", Method: method, Step: 0.1, Steps: 10, Record: []string{"x", "y"}, Probes: []int{1}}
		if got := evolved(t, onTree(t, 2, e)).last(); !floats.EqualApprox(got, []float64{0.4, 0.4}, 1e-14) {
			t.Errorf("method %d: the pulses add up to %v", method, got)
		}
	}
}

// restless returns runs with all that a cut between calls might disturb.
func restless(t *testing.T) (runs []tqs.Equations) {
	const n = 150
	r := testkit.NewRand(2)
	start := r.Gaussian(1, n).RawRowView(0)
	for _, kind := range []string{"hubs", "loops"} {
		runs = append(runs, newGraph(r, n, kind).on(t, tqs.Equations{
			Text:   "x' = u - L(x) - x^3 + y*(mod(t, 0.25) < 0.1)\ny' = sin(t) - x*y + W(z)/9\nz' = (t > 0.3) - L(z) - z*x^2",
			Inputs: []int{4}, InputTimes: []float64{0.1, 0.33, 0.7}, InputValues: []float64{0, 5, 1}, Hold: map[int]float64{9: 1},
		}))
	}
	kernel := must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: "gauss"}, r.Points("square", n), nil, nil))
	runs = append(runs, tqs.Equations{Text: "x' = (cos(x)*A(sin(x)) - sin(x)*A(cos(x)) + A(sin(y)))/50\ny' = z + t\nz' = A(cos(y + t))/50", A: kernel})
	for i := range runs {
		runs[i].Start, runs[i].Step, runs[i].Steps, runs[i].Record = start, 0.05, 20, []string{"z", "x"}
	}
	return runs
}

func TestCutsAndSnapshotsChangeNoBit(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for i, e := range restless(t) {
		for name, method := range methodsByName {
			e.Method = method
			want, first, second := evolved(t, e), must(tqs.Evolve(ctx, e)), must(tqs.Evolve(ctx, e))
			got := course{rows: [][]float64{must(first.Start(ctx))}}
			for _, steps := range []int{1, 0, 1, 3, 1, 1, 2, 5, 1, 5} {
				must(0, first.Run(ctx, steps, 1, got.record))
				must(0, second.Restore(ctx, must(first.Snapshot(ctx))))
				first, second = second, first
			}
			if end := first.Summary(); !reflect.DeepEqual(got.rows, want.rows) || end.Taken != want.Taken || end.Rejected != want.Rejected || !slices.Equal(end.Warnings, want.Warnings) {
				t.Errorf("run %d by %s differs when it is cut: %+v, not %+v", i, name, end, want.EvolutionSummary)
			}
			thinned := course{rows: [][]float64{must(first.Start(ctx))}}
			must(0, first.Run(ctx, 10, 7, thinned.record))
			must(0, first.Run(ctx, 10, 7, thinned.record))
			if !reflect.DeepEqual(thinned.rows, [][]float64{want.rows[0], want.rows[7], want.rows[14]}) {
				t.Errorf("run %d by %s differs when it starts again, and keeps every seventh row", i, name)
			}
		}
	}
}
