package elementwise

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var (
	setNames = []string{"portable", "avx2", "avx512"}
	opNames  = strings.Fields(`Copy Neg Abs Sqrt Floor Exp Expm1 Exprelr Log Log1p Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Erf
		Add Sub Mul Div Min Max Less LessEqual Equal Pow Atan2 MulAdd Select`)
	inf, nan, minusZero = math.Inf(1), math.NaN(), math.Copysign(0, -1)
)

// eachSet runs test with each of the kernels that the CPU runs.
func eachSet(t *testing.T, test func(*testing.T, Kernels, *rand.Rand)) {
	for set := range Best().set + 1 {
		t.Run(setNames[set], func(t *testing.T) { test(t, Kernels{set}, rand.New(rand.NewPCG(1, 2))) })
	}
}

// specials lists numbers at which some function or some kernel changes its ways, and NaNs that differ in their bits.
func specials() (all []float64) {
	for _, x := range []float64{
		0, 5e-324, 0x1p-1023, 0x1p-1022, 1e-200, 1e-17, math.Ln2 / 2, 0.5, 1, math.Pi / 2, 2.5, math.Pi, 20, 40, 700,
		709.7, 709.79, 745, 745.2, 750, 761, reducible, reducible + 1, 0x1p52, 1e300, math.MaxFloat64, inf,
		nan, math.Float64frombits(0x7ff0_0000_0abc_0000),
	} {
		all = append(all, x, -x)
	}
	return all
}

// mixed returns n numbers, of which a third are special.
func mixed(rng *rand.Rand, n int) []float64 {
	x, special := make([]float64, n), specials()
	for i := range x {
		if x[i] = 3 * rng.NormFloat64(); rng.IntN(3) == 0 {
			x[i] = special[rng.IntN(len(special))]
		}
	}
	return x
}

// lengths lists those that end each loop in every way.
func lengths() (all []int) {
	for n := range 41 {
		all = append(all, n)
	}
	return append(all, 129)
}

// one applies op to vectors of one entry.
func (k Kernels) one(op Op, a, b, c float64) float64 {
	var dst [1]float64
	k.Apply(op, dst[:], []float64{a}, []float64{b}, []float64{c})
	return dst[0]
}

// same reports whether x and y have the same bits, or are both NaN.
func same(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

// ulp returns the spacing of the numbers at x.
func ulp(x float64) float64 {
	_, exponent := math.Frexp(max(math.Abs(x), 0x1p-1022))
	return math.Ldexp(1, exponent-53)
}
