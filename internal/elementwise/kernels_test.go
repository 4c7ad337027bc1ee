package elementwise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

func TestBestFollowsDense(t *testing.T) {
	if got, want := setNames[Best().set], new(dense.Work).Kernels(); got != want {
		t.Errorf("the set is %s, want %s", got, want)
	}
}

// agrees reports whether got is op.Of(a, b, c), as closely as op promises.
func agrees(op Op, got, a, b, c float64) bool {
	want := op.Of(a, b, c)
	switch op {
	case MulAdd:
		return same(got, float64(a*b)+c) || same(got, math.FMA(a, b, c))
	case Exp, Expm1, Exprelr, Log, Sin, Cos, Tanh:
		return same(got, want) || math.Signbit(got) == math.Signbit(want) && math.Abs(got-want) <= 4*ulp(want)
	default:
		return same(got, want)
	}
}

func TestApplyAgreesWithOfOnSpecialValues(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, _ *rand.Rand) {
		for op := range Select + 1 {
			values := [3][]float64{{0}, {0}, {0}}
			for i := range op.Arity() {
				values[i] = specials()
			}
			dst := make([]float64, len(values[0]))
			for _, b := range values[1] {
				for _, c := range values[2] {
					k.Apply(op, dst, values[0], []float64{b}, []float64{c})
					for i, a := range values[0] {
						if !agrees(op, dst[i], a, b, c) {
							t.Fatalf("%s(%g, %g, %g) = %g, want %g", opNames[op], a, b, c, dst[i], op.Of(a, b, c))
						}
					}
				}
			}
		}
	})
}

func TestAnEntryDependsOnItsOperandsAlone(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, rng *rand.Rand) {
		for op := range Select + 1 {
			for single := range 1 << op.Arity() {
				for _, n := range lengths() {
					checkEntries(t, k, rng, op, single, n)
				}
			}
		}
	})
}

// checkEntries compares n entries with each one applied alone. Operand j is broadcast if bit j of single is set.
func checkEntries(t *testing.T, k Kernels, rng *rand.Rand, op Op, single, n int) {
	const guard, margin = 12345.678, 9
	var operands [3][]float64
	for j := range op.Arity() {
		operands[j] = mixed(rng, []int{n, 1}[single>>j&1])
	}
	padded, start := slices.Repeat([]float64{guard}, n+2*margin), 1+rng.IntN(margin)
	k.Apply(op, padded[start:start+n], operands[0], operands[1], operands[2])
	for i := range n {
		var x [3]float64
		for j := range op.Arity() {
			x[j] = operands[j][i%len(operands[j])]
		}
		got, alone := padded[start+i], k.one(op, x[0], x[1], x[2])
		if math.Float64bits(got) != math.Float64bits(alone) || !agrees(op, got, x[0], x[1], x[2]) {
			t.Fatalf("%s%v at %d of %d, broadcast %03b, is %g: alone it is %g, and Of gives %g",
				opNames[op], x, i, n, single, got, alone, op.Of(x[0], x[1], x[2]))
		}
		padded[start+i] = guard
	}
	if slices.ContainsFunc(padded, func(x float64) bool { return x != guard }) {
		t.Fatalf("%s of %d entries, broadcast %03b, wrote outside dst", opNames[op], n, single)
	}
}

func TestMisuseIsAPanic(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, _ *rand.Rand) {
		dst, x := make([]float64, 4), make([]float64, 5)
		for name, misuse := range map[string]func(){
			"a short operand":   func() { k.Apply(Exp, dst, x[:3], nil, nil) },
			"a long operand":    func() { k.Apply(Add, dst, x[:4], x, nil) },
			"a missing operand": func() { k.Apply(Select, dst, x[:4], x[:1], nil) },
			"an unknown op":     func() { k.Apply(Select+1, dst, x[:4], x[:4], x[:4]) },
		} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s was accepted", name)
					}
				}()
				misuse()
			}()
		}
	})
}

func TestNothingIsAllocated(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, _ *rand.Rand) {
		if n := testing.AllocsPerRun(3, func() {
			var dst, x [9]float64
			for op := range Select + 1 {
				k.Apply(op, dst[:], x[:], x[:1], x[:])
			}
			k.Largest(x[:])
		}); n != 0 {
			t.Errorf("%g allocations", n)
		}
	})
}

func TestLargest(t *testing.T) {
	eachSet(t, func(t *testing.T, k Kernels, rng *rand.Rand) {
		for _, n := range lengths() {
			x := slices.Repeat([]float64{minusZero}, n)
			if got := k.Largest(x); !same(got, 0) {
				t.Fatalf("of %d zeros it is %g", n, got)
			}
			for i := range x {
				x[i] = 2*rng.Float64() - 1
			}
			for i, kept := range x {
				for _, c := range [][2]float64{{2, 2}, {-3, 3}, {-math.MaxFloat64, math.MaxFloat64}, {-inf, inf}, {nan, inf}, {-nan, inf}} {
					x[i] = c[0]
					if got := k.Largest(x); got != c[1] {
						t.Fatalf("with %g at %d of %d it is %g", c[0], i, n, got)
					}
				}
				x[i] = kept
			}
		}
	})
}
