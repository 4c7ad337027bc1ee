package equations

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/expr/exprtest"
)

func onGraph() Setting { return Setting{Has: [expr.Couplings]bool{true, true, false}} }

func bound(text string, on Setting) (*expr.System, error) {
	source, err := Parse("f.txt", text)
	if err != nil {
		return nil, err
	}
	return source.Bind(on)
}

// firstValues returns the rates and starts at one node. The variables are 2, 3, …, t is 5, u is 7 and first 11, and W and L multiply by 10 and 100.
func firstValues(t *testing.T, text string, on Setting, columns ...float64) (rates, starts []float64) {
	t.Helper()
	s, err := bound(text, on)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	w := exprtest.Network{Nodes: 1, Inputs: map[expr.ID][]float64{s.Time(): {5}, s.Drive(): {7}, s.FirstDrive(): {11}}}
	w.Multiply = func(coupling int, x []float64) []float64 { return []float64{x[0] * math.Pow10(1+coupling)} }
	for k, value := range columns {
		w.Inputs[s.Input(expr.Column, k)] = []float64{value}
	}
	for k := range s.Names {
		w.Inputs[s.Variable(k)] = []float64{float64(2 + k)}
	}
	for k := range s.Names {
		rates, starts = append(rates, w.Evaluate(s.Graph, s.Rates[k])...), append(starts, w.Evaluate(s.Graph, s.Starts[k])...)
	}
	return rates, starts
}

func wantRate(t *testing.T, text string, want float64) {
	t.Helper()
	if rates, _ := firstValues(t, text, onGraph()); math.IsNaN(rates[0]) != math.IsNaN(want) || math.Abs(rates[0]-want) > 1e-15*math.Abs(want) {
		t.Errorf("%q gives %v, want %v", text, rates[0], want)
	}
}

// wantValues tries each expression with x and y as variables, and as the constants 2 and 3.
func wantValues(t *testing.T, values map[string]float64) {
	t.Helper()
	for e, want := range values {
		wantRate(t, "x' = "+e+"\ny' = 0", want)
		wantRate(t, "z' = "+e+"\nx = 2\ny = 3", want)
	}
}

func TestOperators(t *testing.T) {
	wantValues(t, map[string]float64{
		"1 + x*y": 7, "x - y - 1": -2, "12/x/y": 2, "12/x*y": 18, "(1 + x)*y": 9, "x - -y": 5, "+x": 2, "--x": 2, "x*-y": -6,
		"-x^2": -4, "(-x)^2": 4, "x^y^2": 512, "(x^y)^2": 64, "x**y": 8, "y*x^2": 12, "12/x^2": 3, "x^2*y": 12, "1 + x^2": 5, "y*(x)^2": 12,
		"x^-1": 0.5, "x^-x^2": 0.0625, "x^-1*y": 1.5, "-y*x^x^y/4": -192, "(y*x^2)^2": 144, "abs(-y)^2": 9, "(x*x)^1.5": 8, "(x*x)^-0.5": 0.5, "x^0": 1, "x^70": 0x1p70,
		"x < y": 1, "x < x": 0, "x <= x": 1, "x > y": 0, "y >= x": 1, "x == 2": 1, "x != 2": 0, "x<-y": 0, "x + 2 > y": 1, "(1 < t < 6)*5": 5,
		"1 < y < x": 0, "y > x > 1": 1, "(y > x) > 1": 0, "1 < x < y < 4": 1, "1 < x < y < x": 0, "x == x == x": 1,
		"x and y": 1, "x && 0": 0, "0 or y": 1, "0 || 0": 0, "1 or x and 0": 1, "x < y and y < x": 0, "not (x < y)": 0, "!0": 1, "not x or y": 1, "(not x) < 1": 1,
		"010": 10, "1e-3": 0.001, "1E+2": 100, ".5": 0.5, "5.": 5, "09.5e1": 95, "1e-400": 0,
		"−x·y – 1": -7, "x×y⋅2": 12, "x ≤ y": 1, "x ≥ y": 0, "x ≠ y": 1, "1e−3": 0.001, "π": math.Pi, "pi": math.Pi,
		"W(x) + L(y)": 320, "W(L(1))": 1000, "t": 5, "u": 0,
	})
}

func TestFunctions(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"exp": math.Exp, "expm1": math.Expm1, "log": math.Log, "ln": math.Log, "log1p": math.Log1p, "log2": math.Log2, "log10": math.Log10, "sqrt": math.Sqrt, "erf": math.Erf,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil, "exprelr": func(x float64) float64 { return x / math.Expm1(x) },
	} {
		wantValues(t, map[string]float64{name + "(x/y)": f(2.0 / 3), name + "(-x/8)": f(-0.25)})
	}
	nan := math.NaN()
	wantValues(t, map[string]float64{
		"pow(x, y)": 8, "atan2(x, -y)": math.Atan2(2, -3), "sign(-x)": -1, "sign(y)": 1, "sign(x - 2)": 0, "exprelr(x - 2)": 1,
		"mod(7, y)": 1, "mod(-7, y)": 2, "mod(7, -y)": -2, "min(y, x)": 2, "min(y, x, -1, 4)": -1, "max(x, 1, y)": 3,
		"if(x, y, 1)": 3, "if(x - 2, y, 1)": 1, "if(x > y, sqrt(-x), 1)": 1, "x > y and sqrt(-x)": 0,
		"sqrt(-x) < 1": nan, "1 != sqrt(-x)": nan, "if(sqrt(-x), 1, 2)": nan, "max(sqrt(-x), 1)": nan, "sign(sqrt(-x))": nan, "not (sqrt(-x))": nan,
	})
}

func TestLayout(t *testing.T) {
	for _, text := range []string{
		"x' = 3*x", "dx/dt = 3*x;", "x′ = 3*x", "x’=3*x # it's (a comment", "\uFEFFx' = 3*x\n\n",
		"x' = a*x\r\na = 3\r\n", "a = 3\rx' = a*x", "\tx'\u00a0= 3 * x",
		"x' = x +\n  # between\n\n  2*\n x", "x' = (x\n + 4\n)", "x' = max(x,\r\n 6)",
		"func' = range*func + type\nrange = 2\ntype = go\ngo = map\nmap = 2", "θ' = _ω1*θ\n_ω1 = 3", "x' = X*x\nX = 3",
		"u' = 3*u", "x' = pi*x\npi = 3", "x' = exp*x*exp(0)\nexp = 3", "x' = x(0)*x\nx(0) = 3", "dd/dt = 3*d",
	} {
		wantRate(t, text, 6)
	}
}

func TestWhereValuesComeFrom(t *testing.T) {
	const text = "x' = a + u\ny' = b\na = 1\nx(0) = y + t + u\ny(0) = 2*a"
	nan := math.NaN()
	for i, c := range []struct {
		set           map[string]float64
		names         string
		values        []float64
		rates, starts []float64
	}{
		{map[string]float64{"b": 4}, "", nil, []float64{8, 4}, []float64{13, 2}},
		{nil, "a b", []float64{3, 6}, []float64{10, 6}, []float64{17, 6}},
		{nil, "a b", []float64{nan, 6}, []float64{8, 6}, []float64{13, 2}},
		{map[string]float64{"a": -1}, "a b", []float64{3, 6}, []float64{6, 6}, []float64{9, -2}},
		{nil, "b " + StartColumn + " " + HoldColumn, []float64{6, 9, nan}, []float64{8, 6}, []float64{9, 2}},
		{nil, "b " + StartColumn + " " + HoldColumn, []float64{6, 9, -4}, []float64{0, 6}, []float64{-4, 2}},
	} {
		rates, starts := firstValues(t, text, Setting{Set: c.set, Columns: strings.Fields(c.names), Driven: true}, c.values...)
		if !slices.Equal(rates, c.rates) || !slices.Equal(starts, c.starts) {
			t.Errorf("case %d: the rates are %v and the starts %v", i, rates, starts)
		}
	}
}

func TestWhichProductIsImplicit(t *testing.T) {
	for rate, want := range map[string]bool{
		"-L(x)": true, "-y*L(x^2) + x^3": true, "A(y*x)": true, "if(t < 1, L(x), 0)": true,
		"W(x)": false, "L(y)": false, "L(x)^2": false, "A(sin(x))": false, "W(L(x))": false,
	} {
		s, err := bound("x' = "+rate+"\ny' = 0", Setting{Has: [expr.Couplings]bool{true, true, true}})
		if err != nil {
			t.Fatal(err)
		}
		if _, found := s.Implicit(0); found != want {
			t.Errorf("%s gives %v", rate, found)
		}
	}
}
