package expr

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
)

// Apply returns op of as many arguments as it takes. Numbers are worked out at once, and a factor of 0 gives 0 whatever the other is.
func (g *Graph) Apply(op elementwise.Op, args ...ID) ID {
	t, isNumber := Term{Kind: Apply, Op: op}, true
	var values [3]float64
	for i, arg := range args {
		t.args[i], values[i], isNumber = arg, g.At(arg).Value(), isNumber && g.At(arg).Kind == Number
	}
	if isNumber {
		return g.Number(op.Of(values[0], values[1], values[2]))
	}
	if simpler, is := g.simplified(op, t.args[0], t.args[1], t.args[2]); is {
		return simpler
	}
	if (op == elementwise.Add || op == elementwise.Mul) && t.args[0] > t.args[1] {
		t.args[0], t.args[1] = t.args[1], t.args[0]
	}
	return g.add(t)
}

// simplified knows the rules that change no bit of a finite result.
func (g *Graph) simplified(op elementwise.Op, a, b, c ID) (ID, bool) {
	negated := func(e ID) (ID, bool) { return g.At(e).args[0], g.At(e).Kind == Apply && g.At(e).Op == elementwise.Neg }
	isNumber := func(e ID) bool { return g.At(e).Kind == Number }
	minusA, aIsNegated := negated(a)
	minusB, bIsNegated := negated(b)
	switch op {
	case elementwise.Neg:
		return minusA, aIsNegated
	case elementwise.Add:
		switch {
		case a == Zero || b == Zero:
			return max(a, b), true
		case bIsNegated:
			return g.Sub(a, minusB), true
		case aIsNegated:
			return g.Sub(b, minusA), true
		}
	case elementwise.Sub:
		switch {
		case b == Zero:
			return a, true
		case a == Zero:
			return g.Neg(b), true
		case bIsNegated:
			return g.Add(a, minusB), true
		}
	case elementwise.Mul, elementwise.Div:
		switch isProduct := op == elementwise.Mul; {
		case a == Zero || isProduct && b == Zero:
			return Zero, true
		case b == One:
			return a, true
		case isProduct && a == One:
			return b, true
		case b == g.Number(-1):
			return g.Neg(a), true
		case isProduct && a == g.Number(-1):
			return g.Neg(b), true
		case aIsNegated && (isNumber(b) || bIsNegated), bIsNegated && isNumber(a):
			return g.Apply(op, g.Neg(a), g.Neg(b)), true
		}
	case elementwise.MulAdd:
		if min(a, b) <= One || c == Zero {
			return g.Add(g.Mul(a, b), c), true
		}
	case elementwise.Select:
		switch {
		case a == Zero || b == c:
			return c, true
		case isNumber(a) && !math.IsNaN(g.At(a).Value()):
			return b, true
		}
	}
	return Zero, false
}

// Add returns a + b.
func (g *Graph) Add(a, b ID) ID { return g.Apply(elementwise.Add, a, b) }

// Sub returns a − b.
func (g *Graph) Sub(a, b ID) ID { return g.Apply(elementwise.Sub, a, b) }

// Mul returns a·b.
func (g *Graph) Mul(a, b ID) ID { return g.Apply(elementwise.Mul, a, b) }

// Div returns a/b.
func (g *Graph) Div(a, b ID) ID { return g.Apply(elementwise.Div, a, b) }

// Neg returns −a.
func (g *Graph) Neg(a ID) ID { return g.Apply(elementwise.Neg, a) }

// Abs returns |a|.
func (g *Graph) Abs(a ID) ID { return g.Apply(elementwise.Abs, a) }

// Max returns the larger of a and b.
func (g *Graph) Max(a, b ID) ID { return g.Apply(elementwise.Max, a, b) }

// Times returns factor·a.
func (g *Graph) Times(factor float64, a ID) ID { return g.Mul(g.Number(factor), a) }

// MulAdd returns a·b + c.
func (g *Graph) MulAdd(a, b, c ID) ID { return g.Apply(elementwise.MulAdd, a, b, c) }

// Less returns 1 where a < b, and 0 elsewhere.
func (g *Graph) Less(a, b ID) ID { return g.Apply(elementwise.Less, a, b) }

// Equal returns 1 where a = b, and 0 elsewhere.
func (g *Graph) Equal(a, b ID) ID { return g.Apply(elementwise.Equal, a, b) }

// If returns then where the condition is not 0, and otherwise elsewhere.
func (g *Graph) If(condition, then, otherwise ID) ID {
	return g.Apply(elementwise.Select, condition, then, otherwise)
}

// FiniteOrZero returns a where it is finite, and 0 elsewhere.
func (g *Graph) FiniteOrZero(a ID) ID { return g.If(g.Less(g.Abs(a), g.Number(math.Inf(1))), a, Zero) }

// Sign returns −1, 0 or 1.
func (g *Graph) Sign(a ID) ID { return g.If(a, g.Sub(g.Less(Zero, a), g.Less(a, Zero)), Zero) }

// Pow returns aᵇ. A small whole or half power becomes products, which take a hundredth of the time.
func (g *Graph) Pow(a, b ID) ID {
	const mostByProducts = 64
	power := g.At(b).Value()
	switch {
	case g.At(b).Kind != Number || g.At(a).Kind == Number || !(math.Abs(power) <= mostByProducts) || 2*power != math.Floor(2*power):
		return g.Apply(elementwise.Pow, a, b)
	case power < 0:
		return g.Div(One, g.Pow(a, g.Number(-power)))
	case power == 0:
		return One
	case power == 0.5:
		return g.Apply(elementwise.Sqrt, a)
	case math.Mod(power, 2) != 0:
		return g.Mul(g.Pow(a, g.Number(power-1)), a)
	default:
		root := g.Pow(a, g.Number(power/2))
		return g.Mul(root, root)
	}
}
