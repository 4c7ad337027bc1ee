package expr

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

// Derivative returns the derivative of e at a node with respect to the term x at that node, with all products and solves held fixed.
// A jump counts as flat, and so does the vertical start of a root, from which an implicit step could never move.
func (g *Graph) Derivative(e, x ID) ID {
	slopes := map[ID]ID{x: One}
	g.Walk(func(id ID) {
		t := *g.At(id)
		da, db, dc := slopes[t.args[0]], slopes[t.args[1]], slopes[t.args[2]]
		if id != x && t.Kind == Apply && max(da, db, dc) != Zero {
			slopes[id] = g.chain(id, t, da, db, dc)
		}
	}, e)
	return slopes[e]
}

// Partial returns the derivative of an [Apply] with respect to one of its arguments.
func (g *Graph) Partial(e ID, argument int) ID {
	var slopes [3]ID
	slopes[argument] = One
	return g.chain(e, *g.At(e), slopes[0], slopes[1], slopes[2])
}

// chain returns the derivative of the term f, given those of its arguments.
func (g *Graph) chain(f ID, t Term, da, db, dc ID) ID {
	a, b := t.args[0], t.args[1]
	switch t.Op {
	case elementwise.Add:
		return g.Add(da, db)
	case elementwise.Sub:
		return g.Sub(da, db)
	case elementwise.Mul, elementwise.MulAdd:
		return g.Add(g.Add(g.Mul(da, b), g.Mul(a, db)), dc)
	case elementwise.Div:
		if db == Zero {
			return g.Div(da, b)
		}
		// Where b overflows, as in a steep sigmoid, the quotient is flat.
		return g.FiniteOrZero(g.Div(g.Sub(da, g.Mul(f, db)), b))
	case elementwise.Min:
		return g.If(g.Less(a, b), da, db)
	case elementwise.Max:
		return g.If(g.Less(a, b), db, da)
	case elementwise.Select:
		return g.If(a, db, dc)
	case elementwise.Pow:
		return g.If(a, g.Mul(f, g.Add(g.Div(g.Mul(b, da), a), g.Mul(db, g.Apply(elementwise.Log, a)))), Zero)
	case elementwise.Atan2:
		return g.Div(g.Sub(g.Mul(b, da), g.Mul(a, db)), g.Add(g.Mul(a, a), g.Mul(b, b)))
	default:
		return g.Mul(g.slope(t.Op, f, a), da)
	}
}

// slope returns the derivative of f = op(x).
func (g *Graph) slope(op elementwise.Op, f, x ID) ID {
	over := func(numerator float64, root ID) ID { return g.If(root, g.Div(g.Number(numerator), root), Zero) }
	cosine := func() ID { return g.Apply(elementwise.Sqrt, g.Sub(One, g.Mul(x, x))) }
	switch op {
	case elementwise.Neg:
		return g.Number(-1)
	case elementwise.Abs:
		return g.Sign(x)
	case elementwise.Sqrt:
		return over(0.5, f)
	case elementwise.Exp:
		return f
	case elementwise.Expm1:
		return g.Add(f, One)
	case elementwise.Exprelr:
		const near = 1e-4 // within it the formula cancels, and the series is right to 1e-14
		series := g.MulAdd(g.Number(1.0/6), x, g.Number(-0.5))
		return g.If(g.Less(g.Abs(x), g.Number(near)), series, g.Div(g.Mul(f, g.Sub(g.Sub(One, f), x)), x))
	case elementwise.Log:
		return g.Div(One, x)
	case elementwise.Log1p:
		return g.Div(One, g.Add(One, x))
	case elementwise.Sin:
		return g.Apply(elementwise.Cos, x)
	case elementwise.Cos:
		return g.Neg(g.Apply(elementwise.Sin, x))
	case elementwise.Tan:
		return g.MulAdd(f, f, One)
	case elementwise.Asin:
		return over(1, cosine())
	case elementwise.Acos:
		return over(-1, cosine())
	case elementwise.Atan:
		return g.Div(One, g.MulAdd(x, x, One))
	case elementwise.Sinh:
		return g.Apply(elementwise.Cosh, x)
	case elementwise.Cosh:
		return g.Apply(elementwise.Sinh, x)
	case elementwise.Tanh:
		return g.Sub(One, g.Mul(f, f))
	case elementwise.Erf:
		return g.Times(2/math.SqrtPi, g.Apply(elementwise.Exp, g.Neg(g.Mul(x, x))))
	default: // the comparisons and Floor
		return Zero
	}
}

// IsLinear reports whether e has the form p + q·x, where neither p nor q has the term x outside a product.
func (g *Graph) IsLinear(e, x ID) bool {
	const linear, other = 1, 2 // and 0 for a term without x
	degrees := map[ID]int{x: linear}
	g.Walk(func(id ID) {
		t := g.At(id)
		if id == x || t.Kind != Apply {
			return
		}
		a, b, c := degrees[t.args[0]], degrees[t.args[1]], degrees[t.args[2]]
		switch t.Op {
		case elementwise.Neg, elementwise.Add, elementwise.Sub:
			degrees[id] = max(a, b)
		case elementwise.Mul, elementwise.MulAdd:
			degrees[id] = max(min(a+b, other), c)
		case elementwise.Div:
			degrees[id] = max(a, min(other*b, other))
		case elementwise.Select:
			degrees[id] = max(min(other*a, other), b, c)
		default:
			degrees[id] = min(other*max(a, b), other)
		}
	}, e)
	return degrees[e] != other
}
