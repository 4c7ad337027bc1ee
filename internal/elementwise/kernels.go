package elementwise

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Kernels is an instruction set. The zero value is portable Go.
type Kernels struct{ set instructionSet }

// instructionSet is a family of kernels. A CPU that runs one runs all before it.
type instructionSet uint8

const (
	portable instructionSet = iota
	avx2
	avx512
)

// Best returns the fastest kernels that the CPU runs, as package dense chooses them.
func Best() Kernels {
	switch new(dense.Work).Kernels() {
	case "avx512":
		return Kernels{avx512}
	case "avx2":
		return Kernels{avx2}
	default:
		return Kernels{portable}
	}
}

// call is the argument of a kernel in assembly.
type call struct {
	dst, a, b, c *float64
	n            int   // the entries, at least one
	single       uint8 // bits 0, 1 and 2 are set if a, b and c are broadcast
}

// operand returns the start of x, and sets bit in p.single if x is broadcast.
func (p *call) operand(x []float64, bit uint8) *float64 {
	if len(x) != p.n {
		if len(x) != 1 {
			panic("elementwise: an operand has neither one entry nor as many as dst")
		}
		p.single |= bit
	}
	return &x[0]
}

// Apply sets dst[i] = op(a[i], b[i], c[i]). Each operand that op uses has len(dst) entries,
// or one that serves for all, and does not overlap dst. The others are ignored.
// It is fastest on vectors that start on a cache line.
func (k Kernels) Apply(op Op, dst, a, b, c []float64) {
	if len(dst) == 0 {
		return
	}
	var p call
	p.dst, p.n = &dst[0], len(dst)
	p.a = p.operand(a, 0b001)
	used := uint8(0b001)
	if op >= Add {
		p.b, used = p.operand(b, 0b010), 0b011
		if op >= MulAdd {
			p.c, used = p.operand(c, 0b100), 0b111
		}
	}
	switch {
	case p.single == used && op != Copy:
		k.Apply(op, dst[:1], a, b, c)
		k.Apply(Copy, dst[1:], dst[:1], nil, nil)
	case k.set == avx512 && p.runAVX512(op), k.set == avx2 && p.runAVX2(op):
		if op == Sin || op == Cos {
			k.redoIrreducible(op, dst, a)
		}
	default:
		applyGo(op, dst, a, b, c)
	}
}

// redoIrreducible replaces the sines or cosines whose operands are too large for the vector code.
func (k Kernels) redoIrreducible(op Op, dst, a []float64) {
	if k.Largest(a) <= reducible {
		return
	}
	for i, x := range a {
		if math.Abs(x) > reducible {
			dst[i] = op.Of(x, 0, 0)
		}
	}
}

// Largest returns max |x[i]|: 0 if x is empty, and +Inf if an entry is not finite.
func (k Kernels) Largest(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	return largest(k.set, x)
}
