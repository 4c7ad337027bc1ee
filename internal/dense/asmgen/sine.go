package main

import "math"

// shiftedSin sets x = sin(x + quarters·π/2), for |x| ≤ 2⁴⁰. With x = n·π/2 + r and |r| ≤ π/4,
// bit 0 of n + quarters picks the Taylor series of sin r or of cos r, and bit 1 the sign.
func (e *emitter) shiftedSin(x vector, quarters int, spare []vector) {
	// The parts of π/2 are all positive, so that −0 is reduced to −0.
	const high, middle = 0x1.921fb54442d18p0, 0x1.1a62633145c06p-54
	quadrant, n, z, sin, cos := spare[0], spare[1], spare[2], spare[3], spare[4]
	e.VMOVUPD(e.constant(rounder), quadrant)
	e.VFMADD231PD(e.constant(2/math.Pi), x, quadrant)
	e.VSUBPD(e.constant(rounder), quadrant, n)
	for _, part := range []float64{high, middle, math.Pi/2 - high - middle} {
		e.VFNMADD231PD(e.constant(part), n, x)
	}
	e.VMULPD(x, x, z)
	// series sets sum = 1 + Σ (−z)ᵏ/(2k + odd)!, for 1 ≤ k ≤ 8.
	series := func(sum vector, odd int) {
		e.polynomial(sum, z, 7, func(k int) float64 { return float64(k%2*2-1) / math.Gamma(float64(2*k+3+odd)) }, spare[5:])
		e.VFMADD213PD(e.constant(1), z, sum)
	}
	series(sin, 1)
	series(cos, 0)
	e.VMULPD(sin, x, x)

	if quarters != 0 {
		e.VPADDQ(e.bits(uint64(quarters)), quadrant, quadrant)
	}
	parity := n // −1 if bit 0 is set, and else 1
	e.VPSLLQ(imm(63), quadrant, parity)
	e.VORPD(e.constant(1), parity, parity)
	e.replace(x, cos, parity, less, 0, z)
	e.VPSLLQ(imm(62), quadrant, quadrant)
	e.VANDPD(e.bits(signBit), quadrant, quadrant)
	e.VXORPD(quadrant, x, x)
}
