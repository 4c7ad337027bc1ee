package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

const (
	// A sum with rounder is rounded to an integer, which is also in its low bits.
	rounder = 0x1.8p52
	// Beyond outOfRange, eˣ overflows, and both e⁻ˣ and x·e⁻ˣ round to 0.
	outOfRange = 760
	// Beyond saturated, e⁻ˣ is lost in a sum with 1.
	saturated = 40
)

// exponentials emits the kernels of package elementwise that are built on eˣ.
func (e *emitter) exponentials() {
	e.chained("exp", func(x vector, spare []vector) {
		n, sum := spare[0], spare[1]
		e.limit(e.VMINPD, x, outOfRange, n)
		e.limit(e.VMAXPD, x, -outOfRange, n)
		e.splitLn2(x, n)
		e.expSeries(sum, x, spare[2:])
		e.VFMADD213PD(e.constant(1), x, sum)
		e.VFMADD213PD(e.constant(1), sum, x)
		e.ldexp(x, n, spare[1:])
	})
	e.signed("expm1", func(x vector, spare []vector) { e.expm1(x, outOfRange, spare) })
	e.signed("tanh", func(x vector, spare []vector) {
		// tanh |x| = t/(t + 2), with t = exp(2|x|) − 1.
		e.abs(x, x)
		e.VADDPD(x, x, x)
		e.expm1(x, saturated, spare)
		e.VADDPD(e.constant(2), x, spare[0])
		e.VDIVPD(spare[0], x, x)
	})
	e.chained("exprelr", func(x vector, spare []vector) {
		// The power of two comes last, as eˣ overflows before the result vanishes.
		numerator, n, minusN := spare[0], spare[1], spare[2]
		e.limit(e.VMINPD, x, outOfRange, n)
		e.VMOVAPD(x, numerator)
		e.scaledExpm1(x, n, minusN, spare[3:])
		e.VDIVPD(x, numerator, x)
		e.ldexp(x, minusN, spare[3:])
		e.replace(x, e.constant(1), numerator, equal, 0, n)
	})
}

// signed is chained for a function that has the sign of its operand, at ±0 too.
func (e *emitter) signed(name string, body func(x vector, spare []vector)) {
	e.chained(name, func(x vector, spare []vector) {
		e.VANDPD(e.bits(signBit), x, spare[0])
		body(x, spare[1:])
		e.VORPD(spare[0], x, x)
	})
}

// limit sets x to the VMINPD or VMAXPD of x and bound, in the order that keeps a NaN.
func (e *emitter) limit(instruction func(...operand.Op), x vector, bound float64, scratch vector) {
	e.VMOVUPD(e.constant(bound), scratch)
	instruction(x, scratch, x)
}

// splitLn2 replaces x by the f of x = n·ln 2 + f, with n an integer and |f| ≤ ½·ln 2.
func (e *emitter) splitLn2(x, n vector) {
	e.VMOVUPD(e.constant(rounder), n)
	e.VFMADD231PD(e.constant(math.Log2E), x, n)
	e.VSUBPD(e.constant(rounder), n, n)
	e.VFNMADD231PD(e.constant(ln2High), n, x)
	e.VFNMADD231PD(e.constant(ln2Low), n, x)
}

// ldexp sets x = x·2ⁿ, for an integer |n| ≤ 2044.
func (e *emitter) ldexp(x, n vector, spare []vector) {
	if e.avx512() {
		e.VSCALEFPD(n, x, x)
		return
	}
	// 2ⁿ may be out of range, so it comes as two factors, whose biased exponents sum to n + 2·1023.
	first, second := spare[0], spare[1]
	e.VADDPD(e.constant(rounder+2*1023), n, second)
	e.VPSRLQ(imm(1), second, first)
	e.VPSUBQ(first, second, second)
	for _, factor := range []vector{first, second} {
		e.VPSLLQ(imm(52), factor, factor)
		e.VMULPD(factor, x, x)
	}
}

// scaledExpm1 replaces x ≤ outOfRange by (eˣ − 1)/2ⁿ = (exp(f) − 1) + (1 − 2⁻ⁿ), with n and f as in splitLn2.
func (e *emitter) scaledExpm1(x, n, minusN vector, spare []vector) {
	sum, squared := spare[0], spare[1]
	e.limit(e.VMAXPD, x, -saturated, n)
	e.splitLn2(x, n)
	e.expSeries(sum, x, spare[1:])
	e.VFMADD231PD(squared, sum, x)
	e.VXORPD(e.bits(signBit), n, minusN)
	e.VMOVUPD(e.constant(-1), sum)
	e.ldexp(sum, minusN, spare[1:])
	e.VADDPD(e.constant(1), sum, sum)
	e.VADDPD(sum, x, x)
}

// expm1 sets x = exp(min(x, most)) − 1, except for the sign of a zero.
func (e *emitter) expm1(x vector, most float64, spare []vector) {
	n := spare[0]
	e.limit(e.VMINPD, x, most, n)
	e.scaledExpm1(x, n, spare[1], spare[2:])
	e.ldexp(x, n, spare[1:])
}

// wholeLog sets x = ln x, for any x.
func (e *emitter) wholeLog(x vector, spare []vector) {
	value, scratch := spare[0], spare[1]
	e.log(value, x, spare[1:])
	e.replace(value, e.constant(math.Inf(-1)), x, equal, 0, scratch)
	e.replace(value, e.constant(math.NaN()), x, notAtLeast, 0, scratch)
	e.VMOVAPD(value, x)
}
