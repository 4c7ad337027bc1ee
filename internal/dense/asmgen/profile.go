package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/operand"
)

const (
	// ln2High has 32 bits, so its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
	// far is the distance beyond which every decaying kernel is 0, as in package kernel.
	far = 1e3
)

// profile emits a kernel that replaces each entry r of a block. body leaves the new entry in r, and has spare registers.
func (e *emitter) profile(name string, body func(r vector, scale operand.Op, spare []vector)) {
	e.kernel(name, "block")
	e.setTail(e.field("cols"))
	streams := e.streams()
	scale := e.AllocLocal(e.vectorBytes())
	e.VBROADCASTSD(e.field("scale"), streams[0][0])
	e.VMOVUPD(streams[0][0], scale)
	dst := e.load("dst")
	e.repeat(e.load("rows"), 1, func() {
		place, left := e.copyOf(dst), e.load("cols")
		one := func(i int, tail bool) {
			r, spare, entries := streams[i][0], streams[i][1:], at(place).Offset(i*e.vectorBytes())
			e.loadVector(entries, r, tail)
			body(r, scale, spare)
			e.storeVector(r, entries, tail, spare[0])
		}
		for _, n := range []int{len(streams), 1} {
			e.whileOver(left, n*e.lanes, n*e.lanes, func() {
				e.interleave(n, func(i int) { one(i, false) })
				e.ADDQ(imm32(n*e.vectorBytes()), place)
			})
		}
		one(0, true)
		e.skipRows(dst, "stride", 1)
	})
	e.leave()
}

// streams shares out the registers, eight to each of the long chains that are to run side by side.
func (e *emitter) streams() [][]vector {
	file, streams := e.registers(), make([][]vector, e.lanes/2)
	for i := range streams {
		streams[i] = file.take(8)
	}
	return streams
}

// interleave emits body(0), …, body(n−1), an instruction of each in turn. They must be equally long, and have no labels.
func (e *emitter) interleave(n int, body func(i int)) {
	file, _ := e.Result() // write reports the errors
	function := file.Functions()[len(file.Functions())-1]
	start := len(function.Nodes)
	for i := range n {
		body(i)
	}
	inOrder := slices.Clone(function.Nodes[start:])
	for k := range inOrder {
		function.Nodes[start+k] = inOrder[k%n*(len(inOrder)/n)+k/n]
	}
}

// profiles emits the twins of the cases of applyProfile, and the Cauchy kernel.
func (e *emitter) profiles() {
	e.profile("exp", func(r vector, scale operand.Op, spare []vector) { e.decay(r, scale, spare) })
	e.profile("gauss", func(r vector, scale operand.Op, spare []vector) {
		e.VMULPD(r, r, r)
		e.VMULPD(e.constant(0.5), r, r)
		e.decay(r, scale, spare)
	})
	e.matern("matern32", 3)
	e.matern("matern52", 5)
	e.singular("log", func(value, r vector, scale operand.Op, spare []vector) {
		e.log(value, r, spare)
		e.VMULPD(scale, value, value)
		e.VXORPD(e.bits(signBit), value, value)
	})
	e.singular("coulomb", func(value, r vector, scale operand.Op, _ []vector) {
		e.VMOVUPD(scale, value)
		e.VDIVPD(r, value, value)
	})
	e.singular("cauchy", func(value, r vector, scale operand.Op, _ []vector) {
		e.VBROADCASTSD(e.field("length"), value)
		e.VDIVPD(r, value, value)
		e.VMULPD(scale, value, value)
	})
}

// matern emits the Matérn profile of smoothness twiceNu/2.
func (e *emitter) matern(name string, twiceNu float64) {
	e.profile(name, func(s vector, scale operand.Op, spare []vector) {
		factor, third := spare[0], spare[1]
		e.VMINPD(e.constant(far), s, s)
		e.VMULPD(e.constant(math.Sqrt(twiceNu)), s, s)
		e.VADDPD(e.constant(1), s, factor)
		if twiceNu == 5 {
			e.VMULPD(s, s, third)
			e.VDIVPD(e.constant(3), third, third)
			e.VADDPD(third, factor, factor)
		}
		e.VMULPD(scale, factor, factor)
		e.decay(s, factor, spare[1:])
	})
}

// singular emits a profile that is 0 at r = 0, and elsewhere what body leaves in value.
func (e *emitter) singular(name string, body func(value, r vector, scale operand.Op, spare []vector)) {
	e.profile(name, func(r vector, scale operand.Op, spare []vector) {
		body(spare[0], r, scale, spare[1:])
		e.replace(spare[0], e.constant(0), r, equal, 0, spare[1])
		e.VMOVAPD(spare[0], r)
	})
}

// polynomial sets sum = Σ coefficient(k)·xᵏ for k ≤ degree, as two chains in x² to halve the latency.
func (e *emitter) polynomial(sum, x vector, degree int, coefficient func(k int) float64, spare []vector) {
	squared, chains := spare[0], [2]vector{sum, spare[1]}
	e.VMULPD(x, x, squared)
	for k := degree; k >= 0; k-- {
		if k+2 > degree {
			e.VMOVUPD(e.constant(coefficient(k)), chains[k%2])
		} else {
			e.VFMADD213PD(e.constant(coefficient(k)), squared, chains[k%2])
		}
	}
	e.VFMADD231PD(x, chains[1], sum)
}

// expSeries sets sum = (exp(f) − 1 − f)/f², for |f| ≤ ½·ln 2, and spare[0] = f².
func (e *emitter) expSeries(sum, f vector, spare []vector) {
	e.polynomial(sum, f, 11, func(k int) float64 { return 1 / math.Gamma(float64(k+3)) }, spare)
}

// decay sets s = factor·exp(−s), for s ≥ 0. With −s = n·ln 2 + f, it sums the Taylor series of exp(f).
func (e *emitter) decay(s vector, factor operand.Op, spare []vector) {
	const (
		vanished = 750 // exp(−750) rounds to 0
		// 2ⁿ is formed 2^lift too large, so that a subnormal result is rounded once.
		lift = 200
		// A sum with shifter is rounded to an integer, whose low bits are a biased exponent.
		shifter = 0x1.8p52 + 1023 + lift
	)
	power, sum := spare[0], spare[1]
	e.VMINPD(e.constant(vanished), s, s)
	e.VMOVUPD(e.constant(shifter), power)
	e.VFNMADD231PD(e.constant(math.Log2E), s, power)
	e.VSUBPD(e.constant(shifter), power, sum)
	e.VFNMSUB231PD(e.constant(ln2High), sum, s)
	e.VFNMADD231PD(e.constant(ln2Low), sum, s)
	e.expSeries(sum, s, spare[2:])
	e.VFMADD213PD(e.constant(1), s, sum)
	e.VFMADD213PD(e.constant(1), s, sum)
	e.VPSLLQ(imm(52), power, power)
	e.VMULPD(power, sum, s)
	e.VMULPD(e.constant(math.Ldexp(1, -lift)), s, s)
	e.VMULPD(factor, s, s)
}

// log sets value = ln r, for r > 0. With r = 2ⁿ·(1+f), 1+f in [√½, √2) and s = f/(2+f),
// ln(1+f) = 2·atanh s = f − s·(f − 2s²/3 − 2s⁴/5 − …).
func (e *emitter) log(value, r vector, spare []vector) {
	const lift, tiny, fraction = 64, 0x1p-1000, 1<<52 - 1
	low := math.Float64bits(math.Sqrt2 / 2)
	f, n, s, z := spare[0], spare[1], spare[2], spare[3]
	e.VMOVUPD(e.constant(1), f)
	e.replace(f, e.constant(1<<lift), r, less, tiny, s)
	e.VMOVUPD(e.constant(0x1p52+1023), z)
	e.replace(z, e.constant(0x1p52+1023+lift), r, less, tiny, s)
	e.VMULPD(r, f, f)
	e.VPADDQ(e.bits(math.Float64bits(1)-low), f, f)
	e.VPSRLQ(imm(52), f, n)
	e.VORPD(e.constant(0x1p52), n, n)
	e.VSUBPD(z, n, n)
	e.VANDPD(e.bits(fraction), f, f)
	e.VPADDQ(e.bits(low), f, f)
	e.VADDPD(e.constant(1), f, s)
	e.VSUBPD(e.constant(1), f, f)
	e.VDIVPD(s, f, s)
	e.VMULPD(s, s, z)
	e.polynomial(value, z, 9, func(k int) float64 { return 2 / float64(2*k+3) }, spare[4:])
	e.VFNMADD213PD(f, z, value)
	e.VFNMADD213PD(f, s, value)
	e.VFMADD231PD(e.constant(ln2Low), n, value)
	e.VFMADD231PD(e.constant(ln2High), n, value)
	e.replace(value, r, r, greater, math.MaxFloat64, s)
}
