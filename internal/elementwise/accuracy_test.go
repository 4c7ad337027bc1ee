package elementwise

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

var samples = flag.Int("samples", 400, "operands of each kind at which to measure the error of a function")

// precision is enough bits to reduce an angle of 2⁴⁰ that is very near a multiple of π/2.
const precision = 192

func wide(x float64) *big.Float { return big.NewFloat(x).SetPrec(precision) }

func sum(x, y *big.Float) *big.Float      { return wide(0).Add(x, y) }
func product(x, y *big.Float) *big.Float  { return wide(0).Mul(x, y) }
func quotient(x, y *big.Float) *big.Float { return wide(0).Quo(x, y) }

// halvings returns how often x must be halved for ten terms of a Taylor series to reach the precision.
func halvings(x *big.Float) int { return max(0, x.MantExp(nil)+20) }

// wideExpm1 sums the series at x/2ⁿ, and doubles n times by e²ˣ − 1 = (eˣ − 1)·(eˣ + 1).
func wideExpm1(x *big.Float) *big.Float {
	n, y := halvings(x), wide(0)
	small := wide(0).SetMantExp(x, -n)
	for k := 10.0; k > 0; k-- {
		y = quotient(product(small, sum(y, wide(1))), wide(k))
	}
	for range n {
		y = product(y, sum(y, wide(2)))
	}
	return y
}

func wideExp(x float64) *big.Float {
	y := sum(wideExpm1(wide(math.Abs(x))), wide(1))
	if x < 0 {
		return quotient(wide(1), y)
	}
	return y
}

// wideSinCos sums the series of exp(i·x/2ⁿ), and squares it n times.
func wideSinCos(x float64) (s, c *big.Float) {
	n := halvings(wide(x))
	s, c = wide(0), wide(1)
	for k := 10.0; k > 0; k-- {
		step := quotient(wide(math.Ldexp(x, -n)), wide(k))
		s, c = product(step, c), wide(0).Sub(wide(1), product(step, s))
	}
	for range n {
		s, c = product(sum(s, s), c), product(sum(c, s), wide(0).Sub(c, s))
	}
	return s, c
}

// exact returns op(x) to far more than 53 bits.
func exact(op Op, x float64) *big.Float {
	switch op {
	case Exp:
		return wideExp(x)
	case Expm1:
		return wideExpm1(wide(x))
	case Exprelr:
		return quotient(wide(x), wideExpm1(wide(x)))
	case Log:
		// Newton's step from y is x·e⁻ʸ − 1, and doubles the number of correct digits.
		y := log(x)
		return sum(wide(y), sum(product(wide(x), wideExp(-y)), wide(-1)))
	case Sin:
		s, _ := wideSinCos(x)
		return s
	case Cos:
		_, c := wideSinCos(x)
		return c
	default:
		t := wideExpm1(wide(2 * x))
		return quotient(t, sum(t, wide(2)))
	}
}

// hardOperands draws from the whole range of op, from its ordinary part, and from where it is delicate.
func hardOperands(op Op, rng *rand.Rand) (x []float64) {
	between := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	scaled := func(low, high int) float64 { return math.Ldexp(between(1, 2), low+rng.IntN(high-low)) }
	for range *samples {
		sign := float64(2*rng.IntN(2) - 1)
		switch op {
		case Log:
			x = append(x, scaled(-1074, 1024), scaled(-1074, -1020), between(0.5, 2), 1+sign*scaled(-52, -1))
		case Sin, Cos:
			x = append(x, sign*scaled(-1074, 0), sign*scaled(-30, 40), between(-7, 7), sign*math.Floor(scaled(0, 39))*math.Pi/2)
		case Exprelr:
			x = append(x, sign*scaled(-1074, 0), sign*scaled(-55, 10), between(-2, 2), between(690, 760))
		default:
			x = append(x, sign*scaled(-1074, 0), sign*scaled(-55, 9), between(-2, 2), between(-750, -700), between(709, 709.78))
		}
	}
	return x
}

func TestErrorsAreAFewUlp(t *testing.T) {
	const tolerated = 4
	rng := rand.New(rand.NewPCG(3, 4))
	for _, op := range []Op{Exp, Expm1, Exprelr, Log, Sin, Cos, Tanh} {
		worst := make([]float64, Best().set+1)
		for _, x := range hardOperands(op, rng) {
			want := exact(op, x)
			rounded, _ := want.Float64()
			for set := range Best().set + 1 {
				got := Kernels{set}.one(op, x, 0, 0)
				ulps, _ := quotient(sum(wide(-got), want), wide(ulp(rounded))).Float64()
				if worst[set] = max(worst[set], math.Abs(ulps)); worst[set] > tolerated {
					t.Fatalf("%s: %s(%g) = %g, which is %.3g ulp from %g", setNames[set], opNames[op], x, got, ulps, rounded)
				}
			}
		}
		t.Logf("%s: at worst %.2f ulp with %v", opNames[op], worst, setNames[:len(worst)])
	}
}
