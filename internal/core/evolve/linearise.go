package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// leastDamping keeps an implicit step from turning growth into decay. A step that needs it is too long, and is warned of.
const leastDamping = 0.5

// linearised is one variable's rate f = rest + weight·C·operand, with the parts of its Jacobian that an implicit step takes:
// own, the derivative at the node itself, and weight·C·slope. With no such product, f = rest.
type linearised struct {
	*expr.System
	k         int
	rest, own expr.ID
	// product is C·operand, or Zero.
	product, operand, weight, slope expr.ID
	// isWhole says that no other product depends on the variable, so that those parts are all of its Jacobian.
	isWhole bool
}

func linearise(s *expr.System, k int) linearised {
	x, f := s.Variable(k), s.Rates[k]
	l := linearised{System: s, k: k, rest: f, own: s.Derivative(f, x), isWhole: true}
	if !s.IsLinear(f, x) { // a derivative can overflow where its function does not
		l.own = s.FiniteOrZero(l.own)
	}
	product, found := s.Implicit(k)
	others := map[expr.ID]expr.ID{}
	for _, id := range productsIn(s, f) {
		if !found || id != product || slices.ContainsFunc(productsIn(s, f), func(outer expr.ID) bool { return outer != id && s.Uses(outer, id) }) {
			others[id], l.isWhole = id, l.isWhole && !s.Uses(id, x)
		}
	}
	if found {
		others[product], l.product, l.operand = expr.Zero, product, s.At(product).Args()[0]
		l.rest, l.weight, l.slope = s.Substitution(others)(f), s.Derivative(f, product), s.Derivative(l.operand, x)
		if !s.IsLinear(l.operand, x) {
			l.slope = s.FiniteOrZero(l.slope)
		}
	}
	return l
}

func productsIn(s *expr.System, e expr.ID) (products []expr.ID) {
	s.Walk(func(id expr.ID) {
		if s.At(id).Kind == expr.Product {
			products = append(products, id)
		}
	}, e)
	return products
}

// move returns the variable after a step of length h, with the others frozen. It solves y = x + θ·h·f(y), by
// one step of Newton's method, and goes on to x + (y − x)/θ. For θ = ½ that is of second order if y is right to second order,
// which takes a second step where the Jacobian is not whole.
func (l linearised) move(state []expr.ID, theta, h float64, time, drive expr.ID) expr.ID {
	x := state[l.k]
	gain, change, y := l.newton(state, x, theta*h, time, drive)
	if theta < 1 && !l.isWhole {
		_, _, y = l.newton(state, y, theta*h, time, drive)
	} else if l.product == expr.Zero {
		return l.MulAdd(l.Times(1/theta, gain), change, x)
	}
	if theta < 1 {
		y = l.Sub(l.Times(1/theta, y), l.Times(1/theta-1, x))
	}
	if l.k == 0 {
		y = l.If(l.Held, x, y)
	}
	return y
}

// newton improves a guess at the y of y = x + τ·f(y). With no product, y = guess + gain·change.
func (l linearised) newton(state []expr.ID, guess expr.ID, tau float64, time, drive expr.ID) (gain, change, y expr.ID) {
	guessed := slices.Clone(state)
	guessed[l.k] = guess
	in := at(l.System, guessed, time, drive)
	damping := l.Max(l.MulAdd(l.Number(-tau), in(l.own), expr.One), l.Number(leastDamping))
	if gain, change = l.Div(l.Number(tau), damping), in(l.rest); guess != state[l.k] {
		change = l.MulAdd(l.Number(1/tau), l.Sub(state[l.k], guess), change)
	}
	if l.product == expr.Zero {
		return gain, change, l.MulAdd(gain, change, guess)
	}
	// y − guess = gain·(change + weight·C·z), where z = operand + slope·(y − guess). So with
	// mass = −1/(τ·weight·slope), z solves (mass·damping + C)·z = mass·(damping·operand + τ·slope·change).
	operand, weight, slope, coupling := in(l.operand), in(l.weight), in(l.slope), int(l.At(l.product).Index)
	const heaviest = 1e20 * pinned
	pull := l.Times(-tau, l.Mul(weight, slope))
	mass := l.If(l.Less(l.Abs(pull), l.Number(1/heaviest)), l.Number(heaviest), l.Div(expr.One, pull))
	d := l.Mul(mass, damping)
	z := l.Solve(coupling, d, l.MulAdd(d, operand, l.Mul(l.Mul(mass, l.Times(tau, slope)), change)), operand)
	switch {
	case operand == guess:
		return gain, change, z
	case l.At(slope).Kind == expr.Number:
		return gain, change, l.Add(guess, l.Div(l.Sub(z, operand), slope))
	default:
		return gain, change, l.MulAdd(gain, l.MulAdd(weight, l.Product(coupling, z), change), guess)
	}
}
