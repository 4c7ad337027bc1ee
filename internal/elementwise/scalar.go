package elementwise

import "math"

// Beyond steep, eˣ is near the end of the range, and eˣ − 1 rounds to it.
const steep = 700

// exp is math.Exp, which on amd64 overflows from 709.44 on and not from 709.78.
func exp(x float64) float64 {
	if x > steep {
		return math.Exp(x-1) * math.E
	}
	return math.Exp(x)
}

// exprelr returns x/(eˣ − 1), or its limit.
func exprelr(x float64) float64 {
	switch {
	case x == 0:
		return 1
	case x > steep:
		root := math.Exp(-x / 2) // e⁻ˣ would underflow before the result does
		return min(x, math.MaxFloat64) * root * root
	default:
		return x / math.Expm1(x)
	}
}

// log is math.Log, which on amd64 is wrong for subnormal numbers.
func log(x float64) float64 {
	if x < 0x1p-1022 {
		fraction, exponent := math.Frexp(x)
		return math.Log(fraction) + float64(exponent)*math.Ln2
	}
	return math.Log(x)
}

// Up to reducible, π/2 in three parts gives x − n·π/2 to full precision, here and in the vector code.
const reducible = 0x1p40

// sin is math.Sin, which has only absolute accuracy near its zeros.
func sin(x float64) float64 {
	if math.Abs(x) <= reducible {
		return shiftedSin(x, 0)
	}
	return math.Sin(x)
}

// cos is to math.Cos as sin is to math.Sin.
func cos(x float64) float64 {
	if math.Abs(x) <= reducible {
		return shiftedSin(x, 1)
	}
	return math.Cos(x)
}

// shiftedSin returns sin(x + quarters·π/2), for |x| ≤ reducible.
func shiftedSin(x float64, quarters int64) float64 {
	const high, middle = 0x1.921fb54442d18p0, 0x1.1a62633145c06p-54
	n := math.RoundToEven(x * (2 / math.Pi))
	if n != 0 {
		x = math.FMA(-n, math.Pi/2-high-middle, math.FMA(-n, middle, math.FMA(-n, high, x)))
	}
	quarters += int64(n)
	sign := float64(1 - quarters&2)
	if quarters&1 == 0 {
		return sign * math.Sin(x)
	}
	return sign * math.Cos(x)
}

// pow is math.Pow, except that NaN⁰ and 1 to the power NaN are NaN.
func pow(x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	return math.Pow(x, y)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// choose is Select.
func choose(condition, ifSo, ifNot float64) float64 {
	switch {
	case condition == 0:
		return ifNot
	case math.IsNaN(condition):
		return condition
	default:
		return ifSo
	}
}
