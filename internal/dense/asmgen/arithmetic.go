package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// arithmetic emits the kernels of package elementwise that take a few instructions an entry.
func (e *emitter) arithmetic() {
	e.simple("copy", 1, func([]vector, vector) {})
	e.simple("neg", 1, func(x []vector, _ vector) { e.negate(x[0]) })
	e.simple("abs", 1, func(x []vector, _ vector) { e.abs(x[0], x[0]) })
	e.simple("sqrt", 1, func(x []vector, _ vector) { e.VSQRTPD(x[0], x[0]) })
	e.simple("floor", 1, func(x []vector, _ vector) { e.floor(x[0]) })
	e.binary("add", e.VADDPD)
	e.binary("sub", e.VSUBPD)
	e.binary("mul", e.VMULPD)
	e.binary("div", e.VDIVPD)
	e.simple("min", 2, func(x []vector, scratch vector) { e.minimum(x[0], x[1], scratch) })
	e.simple("max", 2, func(x []vector, scratch vector) {
		e.negate(x...)
		e.minimum(x[0], x[1], scratch)
		e.negate(x[0])
	})
	e.comparison("less", less)
	e.comparison("lessEqual", lessEqual)
	e.comparison("equal", equal)
	e.simple("mulAdd", 3, func(x []vector, _ vector) { e.VFMADD213PD(x[2], x[1], x[0]) })
	e.simple("select", 3, func(x []vector, scratch vector) {
		e.replace(x[1], x[2], x[0], equal, 0, scratch)
		e.replace(x[1], x[0], x[0], unordered, 0, scratch)
		e.VMOVAPD(x[1], x[0])
	})
}

// binary emits the kernel of one instruction.
func (e *emitter) binary(name string, instruction func(...operand.Op)) {
	e.simple(name, 2, func(x []vector, _ vector) { instruction(x[1], x[0], x[0]) })
}

// comparison emits the kernel that gives 1 where a compares so with b, and 0 elsewhere.
func (e *emitter) comparison(name string, predicate int) {
	e.simple(name, 2, func(x []vector, _ vector) {
		if e.avx512() {
			e.VCMPPD(imm(predicate), x[1], x[0], reg.K2)
			e.VMOVUPD_Z(e.constant(1), reg.K2, x[0])
			return
		}
		e.VCMPPD(imm(predicate), x[1], x[0], x[0])
		e.VANDPD(e.constant(1), x[0], x[0])
	})
}

func (e *emitter) negate(vs ...vector) {
	for _, v := range vs {
		e.VXORPD(e.bits(signBit), v, v)
	}
}

func (e *emitter) abs(src, dst vector) { e.VANDPD(e.bits(signBit-1), src, dst) }

func (e *emitter) floor(x vector) {
	const downQuietly = 0b1001
	if e.avx512() {
		e.VRNDSCALEPD(imm(downQuietly), x, x)
	} else {
		e.VROUNDPD(imm(downQuietly), x, x)
	}
}

// minimum sets a = min(a, b) as Go does. Given a NaN or two zeros, VMINPD returns the operand
// that is written first. So it is taken both ways round, and the union of the bits is NaN or −0 if either is.
func (e *emitter) minimum(a, b, scratch vector) {
	e.VMINPD(a, b, scratch)
	e.VMINPD(b, a, a)
	e.VORPD(scratch, a, a)
}
