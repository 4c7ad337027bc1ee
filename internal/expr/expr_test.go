package expr_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/expr/exprtest"
)

func twoFields() (g *expr.Graph, x, y expr.ID) {
	g = expr.NewGraph()
	return g, g.Input(expr.Field, 0), g.Input(expr.Field, 1)
}

func TestSimplificationAndSubstitutionKeepValues(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 0))
		g, x, y := twoFields()
		ys := []float64{r.NormFloat64(), r.NormFloat64()}
		swap := func(coupling int, x []float64) []float64 { return []float64{x[1] / float64(1+coupling), -x[0]} }
		after := exprtest.Network{Nodes: 2, Inputs: map[expr.ID][]float64{y: ys}, Multiply: swap}
		// Numbers and negations set off further rules.
		inner := []expr.ID{expr.Zero, expr.One, g.Neg(y), g.Mul(y, y), g.Product(0, y)}[seed%5]
		before := exprtest.Network{Nodes: 2, Inputs: map[expr.ID][]float64{x: after.Evaluate(g, inner), y: ys}, Multiply: swap}
		in := g.Substitution(map[expr.ID]expr.ID{x: inner})
		for i, f := range before.Random(g, r, 60) {
			for what, got := range map[string][]float64{"simplified": before.Evaluate(g, f.ID), "substituted": after.Evaluate(g, in(f.ID))} {
				if !floats.EqualApprox(got, f.Values, 1e-13) {
					t.Fatalf("seed %d: formula %d is %v, but %s it is %v", seed, i, f.Values, what, got)
				}
			}
		}
	}
}

func TestDerivativesAgainstDifferences(t *testing.T) {
	const h = 1e-6
	checked := map[elementwise.Op]bool{}
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 1))
		g, x, y := twoFields()
		x0, y0 := r.NormFloat64(), r.NormFloat64()
		w := exprtest.Network{Nodes: 3, Inputs: map[expr.ID][]float64{x: {x0 - h, x0, x0 + h}, y: {y0, y0, y0}}}
		for i, f := range w.Random(g, r, 50) {
			got, want := w.Evaluate(g, g.Derivative(f.ID, x))[1], (f.Values[2]-f.Values[0])/(2*h)
			if !(math.Abs(got-want) <= 1e-7*(1+math.Abs(want))) {
				t.Fatalf("seed %d: formula %d, of op %d, has the slope %v, not %v", seed, i, g.At(f.ID).Op, want, got)
			}
			if g.At(f.ID).Kind == expr.Apply && g.Uses(f.ID, x) {
				checked[g.At(f.ID).Op] = true
			}
		}
	}
	if len(checked) != int(elementwise.Select) {
		t.Errorf("only the ops %v came up", checked)
	}
}

func TestDerivativesAtAwkwardPoints(t *testing.T) {
	g, x, y := twoFields()
	for i, c := range []struct {
		f       expr.ID
		x, want float64
	}{
		{g.Apply(elementwise.Exprelr, x), 0, -0.5},
		{g.Apply(elementwise.Exprelr, x), 6e-5, -0.49999},
		{g.Apply(elementwise.Exprelr, x), 800, 0},
		{g.Apply(elementwise.Sqrt, x), 0, 0},
		{g.Apply(elementwise.Asin, x), 1, 0},
		{g.Pow(x, g.Number(0.3)), 0, 0},
		{g.Pow(x, y), -2, 12},
		{g.Abs(x), 0, 0},
	} {
		w := exprtest.Network{Nodes: 1, Inputs: map[expr.ID][]float64{x: {c.x}, y: {3}}}
		if got := w.Evaluate(g, g.Derivative(c.f, x))[0]; !(math.Abs(got-c.want) < 1e-13) {
			t.Errorf("case %d: got %v, want %v", i, got, c.want)
		}
	}
	if g.Derivative(g.Product(expr.Laplacian, x), x) != expr.Zero {
		t.Error("a product is not held fixed")
	}
}

func TestIsLinear(t *testing.T) {
	g, x, y := twoFields()
	for want, formulas := range map[bool][]expr.ID{
		true:  {x, y, g.Div(g.Sub(y, x), g.Abs(y)), g.MulAdd(x, y, x), g.If(y, x, expr.One), g.Mul(x, g.Product(0, x))},
		false: {g.Mul(x, x), g.Div(y, x), g.Abs(x), g.If(x, y, expr.One), g.Max(y, x), g.MulAdd(y, y, g.Mul(x, x))},
	} {
		for i, f := range formulas {
			if g.IsLinear(f, x) != want {
				t.Errorf("formula %d should give %v", i, want)
			}
		}
	}
}
