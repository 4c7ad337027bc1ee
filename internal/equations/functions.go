package equations

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// function is a built-in function or an operator.
type function struct {
	// arguments is their number, or 0 for two or more, which it combines from the left.
	arguments int
	of        func(x []expr.ID) expr.ID
}

func functionsOn(g *expr.Graph) map[string]function {
	op := func(op elementwise.Op) function {
		return function{op.Arity(), func(x []expr.ID) expr.ID { return g.Apply(op, x...) }}
	}
	unary := func(of func(a expr.ID) expr.ID) function {
		return function{1, func(x []expr.ID) expr.ID { return of(x[0]) }}
	}
	binary := func(of func(a, b expr.ID) expr.ID) function {
		return function{2, func(x []expr.ID) expr.ID { return of(x[0], x[1]) }}
	}
	logarithm := func(ofBase float64) function {
		return unary(func(a expr.ID) expr.ID { return g.Div(g.Apply(elementwise.Log, a), g.Number(ofBase)) })
	}
	floor := func(a expr.ID) expr.ID { return g.Apply(elementwise.Floor, a) }
	truth := func(a expr.ID) expr.ID { return g.If(a, expr.One, expr.Zero) }
	// A comparison with NaN would be 0, and hide it. Anything else equals itself.
	comparison := func(of func(a, b expr.ID) expr.ID) function {
		return binary(func(a, b expr.ID) expr.ID {
			return g.If(g.Mul(isNumber(g, a), isNumber(g, b)), of(a, b), g.Number(math.NaN()))
		})
	}
	atMost := func(a, b expr.ID) expr.ID { return g.Apply(elementwise.LessEqual, a, b) }
	return map[string]function{
		"+": op(elementwise.Add), "-": op(elementwise.Sub), "*": op(elementwise.Mul), "/": op(elementwise.Div), "%": binary(g.Pow),
		"<": comparison(g.Less), ">": comparison(func(a, b expr.ID) expr.ID { return g.Less(b, a) }),
		"<=": comparison(atMost), ">=": comparison(func(a, b expr.ID) expr.ID { return atMost(b, a) }),
		"==": comparison(g.Equal), "!=": comparison(func(a, b expr.ID) expr.ID { return g.Sub(expr.One, g.Equal(a, b)) }),
		"&&": binary(func(a, b expr.ID) expr.ID { return g.If(a, truth(b), expr.Zero) }),
		"||": binary(func(a, b expr.ID) expr.ID { return g.If(a, expr.One, truth(b)) }),

		"abs": op(elementwise.Abs), "sign": unary(g.Sign), "sqrt": op(elementwise.Sqrt), "pow": binary(g.Pow), "erf": op(elementwise.Erf),
		"exp": op(elementwise.Exp), "expm1": op(elementwise.Expm1), "exprelr": op(elementwise.Exprelr),
		"log": op(elementwise.Log), "ln": op(elementwise.Log), "log1p": op(elementwise.Log1p), "log2": logarithm(math.Ln2), "log10": logarithm(math.Ln10),
		"sin": op(elementwise.Sin), "cos": op(elementwise.Cos), "tan": op(elementwise.Tan),
		"asin": op(elementwise.Asin), "acos": op(elementwise.Acos), "atan": op(elementwise.Atan), "atan2": op(elementwise.Atan2),
		"sinh": op(elementwise.Sinh), "cosh": op(elementwise.Cosh), "tanh": op(elementwise.Tanh),
		"min": {0, op(elementwise.Min).of}, "max": {0, op(elementwise.Max).of}, "if": op(elementwise.Select),
		"floor": unary(floor), "ceil": unary(func(a expr.ID) expr.ID { return g.Neg(floor(g.Neg(a))) }),
		"mod": binary(func(a, b expr.ID) expr.ID { return g.Sub(a, g.Mul(b, floor(g.Div(a, b)))) }),
	}
}

// isNumber returns 0 where a is NaN, and 1 elsewhere. A state that is NaN has ended the run already.
func isNumber(g *expr.Graph, a expr.ID) expr.ID {
	if kind := g.At(a).Kind; kind == expr.Scalar || kind == expr.Field {
		return expr.One
	}
	return g.Equal(a, a)
}
