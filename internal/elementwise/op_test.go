package elementwise

import (
	"math"
	"math/rand/v2"
	"testing"
)

type example struct {
	op            Op
	a, b, c, want float64
}

func unary(op Op, a, want float64) example     { return example{op, a, 0, 0, want} }
func binary(op Op, a, b, want float64) example { return example{op, a, b, 0, want} }

func checkExamples(t *testing.T, ulps float64, examples ...example) {
	eachSet(t, func(t *testing.T, k Kernels, _ *rand.Rand) {
		for _, x := range examples {
			for _, got := range []float64{k.one(x.op, x.a, x.b, x.c), x.op.Of(x.a, x.b, x.c)} {
				if near := math.Abs(got-x.want) < ulps*ulp(x.want); !near && !same(got, x.want) {
					t.Errorf("%s(%g, %g, %g) = %g, want %g", opNames[x.op], x.a, x.b, x.c, got, x.want)
				}
			}
		}
	})
}

func TestExactValues(t *testing.T) {
	checkExamples(t, 0,
		unary(Copy, minusZero, minusZero), unary(Neg, 0, minusZero), unary(Abs, -2, 2),
		unary(Sqrt, 6.25, 2.5), unary(Sqrt, -1, nan), unary(Floor, -2.5, -3), unary(Floor, 2.5, 2),
		unary(Exp, 0, 1), unary(Exp, -inf, 0), unary(Exp, -1074*math.Ln2, 0x1p-1074), unary(Exp, -745.2, 0), unary(Exp, 709.79, inf),
		unary(Expm1, minusZero, minusZero), unary(Expm1, 5e-324, 5e-324), unary(Expm1, -inf, -1), unary(Expm1, 709.79, inf),
		unary(Exprelr, 0, 1), unary(Exprelr, minusZero, 1), unary(Exprelr, 5e-324, 1), unary(Exprelr, 1e300, 0),
		unary(Exprelr, inf, 0), unary(Exprelr, -50, 50), unary(Exprelr, -math.MaxFloat64, math.MaxFloat64), unary(Exprelr, -inf, inf),
		unary(Log, 1, 0), unary(Log, 0, -inf), unary(Log, minusZero, -inf), unary(Log, -5e-324, nan), unary(Log, inf, inf), unary(Log, -inf, nan),
		unary(Sin, minusZero, minusZero), unary(Sin, math.Pi/2, 1), unary(Sin, inf, nan),
		unary(Cos, 0, 1), unary(Cos, math.Pi, -1), unary(Cos, -inf, nan),
		unary(Tanh, minusZero, minusZero), unary(Tanh, 5e-324, 5e-324), unary(Tanh, 30, 1), unary(Tanh, -inf, -1),
		binary(Add, 3, 2, 5), binary(Sub, 3, 2, 1), binary(Mul, 3, 2, 6), binary(Div, 3, 2, 1.5), binary(Pow, 3, 2, 9),
		binary(Min, 3, 2, 2), binary(Min, 0, minusZero, minusZero), binary(Max, 3, 2, 3), binary(Max, minusZero, 0, 0),
		binary(Less, 2, 3, 1), binary(Less, 2, 2, 0), binary(Less, nan, 2, 0),
		binary(LessEqual, 2, 2, 1), binary(LessEqual, 3, 2, 0), binary(LessEqual, 2, nan, 0),
		binary(Equal, 0, minusZero, 1), binary(Equal, 2, 3, 0), binary(Equal, nan, nan, 0),
		example{MulAdd, 2, 3, 4, 10},
		example{Select, -5e-324, 2, nan, 2}, example{Select, minusZero, inf, 3, 3}, example{Select, nan, 2, 3, nan},
	)
}

func TestClosedForms(t *testing.T) {
	checkExamples(t, 3,
		unary(Log1p, 1, math.Ln2), unary(Tan, math.Pi/4, 1), unary(Asin, 0.5, math.Pi/6), unary(Acos, 0.5, math.Pi/3),
		unary(Atan, 1, math.Pi/4), unary(Sinh, math.Ln2, 0.75), unary(Cosh, math.Ln2, 1.25), unary(Erf, 1e-10, 2e-10/math.SqrtPi),
		unary(Sin, 1e22, -0.8522008497671888), unary(Cos, 1e22, 0.5232147853951389), binary(Atan2, 1, -1, 3*math.Pi/4),
	)
}

func TestNoNaNIsLost(t *testing.T) {
	var examples []example
	for op := range Select {
		if op == Less || op == LessEqual || op == Equal {
			continue
		}
		for j := range op.Arity() {
			for _, other := range specials() {
				x := [3]float64{other, other, other}
				x[j] = nan
				examples = append(examples, example{op, x[0], x[1], x[2], nan})
			}
		}
	}
	checkExamples(t, 0, examples...)
}
