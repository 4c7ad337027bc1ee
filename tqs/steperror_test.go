package tqs_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantStepError requires a failure at the marked node, within some times.
func wantStepError(t *testing.T, e tqs.Equations, variable string, from, to float64) tqs.StepError {
	t.Helper()
	_, err := tryEvolving(t, e)
	failure, is := errors.AsType[*tqs.StepError](err)
	if !is {
		t.Fatalf("%q by method %d gives %v, want a StepError", e.Text, e.Method, err)
	}
	if failure.Variable != variable || failure.Node != "17" || !(from <= failure.Time && failure.Time <= to) {
		t.Errorf("%q by method %d: %v; want %s at node 17 between %v and %v", e.Text, e.Method, err, variable, from, to)
	}
	return *failure
}

// marked has the value c, which is 1 at node 17 and 0 at the others.
func marked(t *testing.T, kind string, e tqs.Equations) tqs.Equations {
	const n = 40
	e.Values = map[string][]float64{"c": make([]float64, n)}
	e.Values["c"][17] = 1
	return newGraph(testkit.NewRand(0), n, kind).on(t, e)
}

func TestWhatIsNotFiniteIsNamed(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"hubs", "loops"} {
		for _, method := range methodsByName {
			for _, c := range []struct {
				text, variable string
				from, to       float64
			}{
				{"x' = 1\ny' = 1\ny(0) = 1/(1 - c)", "y", 0, 0},
				{"x' = W(y)\ny' = log(1 - c)", "y", 0, 0.1},
				{"x' = W(y)\ny' = sqrt(1 - c*t/0.55)", "y", 0.5, 0.61},
				{"x' = sqrt(1 - c*t/0.55) - L(x)", "x", 0.5, 0.71},
				{"x' = -L(x) - x*sqrt(1 - c*t/0.55)\nx(0) = 1", "x", 0.5, 0.71},
				{"x' = -L(x)\ny' = W(sqrt(1 - c*t/0.55 + x^2))", "y", 0.5, 0.61},
				{"x' = W(log(1 - c)) - x", "x", 0, 0.1},
				{"x' = 1\ny' = 1\ny(0) = W(log(1 - c))", "y", 0, 0},
			} {
				e := marked(t, kind, tqs.Equations{Text: c.text, Method: method, Step: 0.1, Steps: 100})
				if failure := wantStepError(t, e, c.variable, c.from, c.to); !failure.NotFinite {
					t.Errorf("%q by method %d: %v", c.text, method, failure)
				}
			}
		}
	}
}

func TestWhatFollowsTheLastStepDoesNotCount(t *testing.T) {
	for _, method := range methodsByName {
		evolved(t, onTree(t, 2, tqs.Equations{Text: "x' = y\ny' = if(t > 1, log(-1), 1)", Method: method, Step: 0.25, Steps: 4}))
	}
}

func TestAdaptiveStepsThatCannotGoOn(t *testing.T) {
	t.Parallel()
	run := func(text string) tqs.Equations {
		return marked(t, "", tqs.Equations{Text: text, Method: tqs.RungeKutta, Step: 1, Steps: 100})
	}
	wantStepError(t, run("y' = 1\nx' = c*x^2\nx(0) = 0.5"), "x", 1.999, 2.001)
	if failure := wantStepError(t, run("y' = 1\nx' = -c*sign(x)\nx(0) = 1"), "x", 0.999, 1.001); failure.Stiff || failure.NotFinite {
		t.Errorf("chattering gives %v", failure)
	}
	if failure := wantStepError(t, run("y' = 0\nx' = (1 + 1e7*c)*(cos(t) - x)"), "x", 0, 0.01); !failure.Stiff || !strings.Contains(failure.Error(), "--method cn or be") {
		t.Errorf("stiffness gives %v", failure)
	}
}

func TestWarningsOfSteps(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		text, method, want string
	}{
		{"x' = (1 + 1000*c)*(cos(t) - x)", "rk", "the equations are stiff"},
		{"x' = 30*y\ny' = -30*x\nx(0) = 1", "rk", ""},
		{"x' = (1 + 1000*c)*(cos(t) - x) - 1e6*L(x)", "be", ""},
		{"x' = y\ny' = -x\nx(0) = 1", "cn", ""},
		{"y' = 0\nx' = 20*c*x*(1 - x)\nx(0) = 0.01", "be", `--dt 0.1 is long for x at node "17", as first seen at t = 0:`},
		{"x' = 100*c*(t > 0.5)*y\ny' = -x\nx(0) = 1", "cn", `x at node "17", as first seen at t = 0.7:`},
		{"x' = 100*c*(t > 1.75)*y\ny' = -x\nx(0) = 1", "cn", `as first seen at t = 1.9:`},
		{"x' = (0.5 < t < 0.501)", "be", "switch twice within the step from t = 0.5,"},
		{"x' = (0.599 < t < 0.6)", "cn", "switch twice within the step from t = 0.5,"},
		{"x' = (0.5 < t < 0.6) + (mod(t, 0.4) < 0.1)", "be", ""},
		{"x' = -50*c*W(x)", "be", `x at node "17"`},
	} {
		got := evolved(t, marked(t, "", tqs.Equations{Text: c.text, Method: methodsByName[c.method], Step: 0.1, Steps: 20})).Warnings
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%q warns %q, want %q", c.text, got, c.want)
		}
	}
}

func TestBadEquations(t *testing.T) {
	ctx := t.Context()
	leaking := must(tqs.FromSparse(ctx, path(3, func(int) float64 { return 2 }), nil))
	for mention, spoil := range map[string]func(e *tqs.Equations){
		"no W, L or A":          func(e *tqs.Equations) { e.W, e.L = nil, nil },
		"used together":         func(e *tqs.Equations) { e.W = onTree(t, 4, *e).W },
		"no Laplacian":          func(e *tqs.Equations) { e.W, e.L = nil, leaking },
		"the equations: line 1": func(e *tqs.Equations) { e.Text = "x' = k" },
		"k has 1 values":        func(e *tqs.Equations) { e.Values = map[string][]float64{"k": {1}} },
		"start has 1 values":    func(e *tqs.Equations) { e.Start = []float64{1} },
		"finite length":         func(e *tqs.Equations) { e.Step = math.Inf(1) },
		"no method":             func(e *tqs.Equations) { e.Method = 3 },
		"--rtol":                func(e *tqs.Equations) { e.RTol = 1e-16 },
		"0 to 2":                func(e *tqs.Equations) { e.Probes = []int{3} },
		"rising times":          func(e *tqs.Equations) { e.Inputs = []int{0} },
		"a held value":          func(e *tqs.Equations) { e.Hold = map[int]float64{0: math.NaN()} },
		"no variable":           func(e *tqs.Equations) { e.Record = []string{"y"} },
	} {
		e := onTree(t, 3, tqs.Equations{Text: "x' = -L(x)", Step: 1, Steps: 2})
		spoil(&e)
		_, err := tqs.Evolve(ctx, e)
		wantInputError(t, err, mention)
	}
}

func TestBadCallsOfAnEvolution(t *testing.T) {
	ctx, e := t.Context(), onTree(t, 3, tqs.Equations{Text: "x' = 1", Step: 1, Steps: 2})
	fixed := must(tqs.Evolve(ctx, e))
	wantInputError(t, fixed.Run(ctx, 1, 1, nil), "call Start")
	must(fixed.Start(ctx))
	wantInputError(t, fixed.Run(ctx, 3, 1, nil), "the 2 that are left")
	must(0, fixed.Run(ctx, 1, 2, nil))
	snapshot := must(fixed.Snapshot(ctx))
	wantInputError(t, fixed.Restore(ctx, snapshot[1:]), "numbers")
	e.Method = tqs.RungeKutta
	adaptive := must(tqs.Evolve(ctx, e))
	wantInputError(t, adaptive.Restore(ctx, snapshot), "same equations and method")
	must(adaptive.Start(ctx))
	must(0, adaptive.Run(ctx, 1, 2, nil))
	snapshot = must(adaptive.Snapshot(ctx))
	for i := range snapshot {
		for _, damage := range []float64{-1e9, 1e9} {
			if adaptive.Restore(ctx, slices.Concat(snapshot[:i], []float64{damage}, snapshot[i+1:])) == nil {
				_ = adaptive.Run(ctx, 1, 9, nil) // it need only end
				adaptive.Summary()
			}
		}
	}
	must(0, adaptive.Close())
	if _, err := adaptive.Start(ctx); !errors.Is(err, tqs.ErrClosed) {
		t.Errorf("a closed evolution gives %v", err)
	}
}
