package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unrolled is the number of vectors in one turn of a loop with a short body.
const unrolled = 4

// operandNames are the fields of package elementwise's call. Operand i is broadcast if bit i of the field "single" is set.
var operandNames = []string{"a", "b", "c"}

// inGroups emits body for n ≥ 0 entries: for groups of vectors, for single vectors, and for a tail that
// is not whole. It uses up n, moves the pointers along, and spoils vector register 0.
func (e *emitter) inGroups(n reg.Register, group int, pointers []reg.Register, body func(vectors int, tail bool)) {
	for _, vectors := range []int{group, 1} {
		e.whileOver(n, vectors*e.lanes-1, vectors*e.lanes, func() {
			body(vectors, false)
			e.advance(rowSet{bases: pointers}, imm32(vectors*e.vectorBytes()))
		})
	}
	e.TESTQ(n, n)
	e.unless(e.JE, func() {
		e.setTail(n)
		body(1, true)
	})
}

// vectorAt addresses the i-th vector from a pointer.
func (e *emitter) vectorAt(pointer reg.Register, i int) operand.Mem {
	return at(pointer).Offset(i * e.vectorBytes())
}

// forkOnSingle emits body, which must return, for each value of the low bits of the field "single".
// Its higher bits are those of known. The value never is left out.
func (e *emitter) forkOnSingle(bits, known, never int, body func(single int)) {
	if bits == 0 {
		body(known)
		return
	}
	bit := 1 << (bits - 1)
	if known|bit == never {
		body(known)
		return
	}
	e.TESTB(imm(bit), e.field("single"))
	e.unless(e.JNE, func() { e.forkOnSingle(bits-1, known, never, body) })
	e.forkOnSingle(bits-1, known|bit, never, body)
}

// simple emits a kernel with a short body, which finds its operands in x and leaves the result in x[0].
// Each choice of broadcast operands has its own loop. Only "copy" takes them all broadcast.
func (e *emitter) simple(name string, arity int, body func(x []vector, scratch vector)) {
	e.kernel(name, "call")
	n, dst := e.load("n"), e.load("dst")
	file := e.registers()
	x, held, scratch := file.take(arity), file.take(arity), file.one()
	never := 1<<arity - 1
	if name == "copy" {
		never = -1
	}
	e.forkOnSingle(arity, 0, never, func(single int) {
		sources, moving := make([]reg.Register, arity), []reg.Register{dst}
		for k := range sources {
			if pointer := e.load(operandNames[k]); single>>k&1 == 1 {
				e.VBROADCASTSD(at(pointer), held[k])
			} else {
				sources[k], moving = pointer, append(moving, pointer)
			}
		}
		e.inGroups(n, unrolled, moving, func(vectors int, tail bool) {
			for i := range vectors {
				for k, source := range sources {
					if source == nil {
						e.VMOVAPD(held[k], x[k])
					} else {
						e.loadVector(e.vectorAt(source, i), x[k], tail)
					}
				}
				body(x, scratch)
				e.storeVector(x[0], e.vectorAt(dst, i), tail, scratch)
			}
		})
		e.leave()
	})
}

// chained emits a kernel of one operand, not broadcast, whose body is a long chain that leaves the result in x.
func (e *emitter) chained(name string, body func(x vector, spare []vector)) {
	e.kernel(name, "call")
	n, dst, a := e.load("n"), e.load("dst"), e.load("a")
	streams := e.streams()
	e.inGroups(n, len(streams), []reg.Register{dst, a}, func(vectors int, tail bool) {
		e.interleave(vectors, func(i int) {
			x, spare := streams[i][0], streams[i][1:]
			e.loadVector(e.vectorAt(a, i), x, tail)
			body(x, spare)
			e.storeVector(x, e.vectorAt(dst, i), tail, spare[0])
		})
	})
	e.leave()
}

// largest emits the kernel that sets *dst = max |a[i]|, where NaN counts as +Inf.
func (e *emitter) largest() {
	e.kernel("largest", "call")
	n, a := e.load("n"), e.load("a")
	file := e.registers()
	x, most := file.one(), file.take(unrolled)
	e.zero(most...)
	e.inGroups(n, unrolled, []reg.Register{a}, func(vectors int, tail bool) {
		for i := range vectors {
			e.loadVector(e.vectorAt(a, i), x, tail)
			e.abs(x, x)
			e.VMINPD(e.constant(math.Inf(1)), x, x) // given a NaN, it returns the constant
			e.VMAXPD(x, most[i], most[i])
		}
	})
	for _, other := range most[1:] {
		e.VMAXPD(other, most[0], most[0])
	}
	e.foldLanes(e.VMAXPD, most[0], x)
	e.VMOVSD(most[0].AsX(), at(e.load("dst")))
	e.leave()
}

// gridDot emits the kernel that sets the bits of *dst to Σ bits(a[i]·b[i] + *c) − bits(*c).
func (e *emitter) gridDot() {
	e.kernel("gridDot", "call")
	n, a, b := e.load("n"), e.load("a"), e.load("b")
	file := e.registers()
	x, y, offset, sums := file.one(), file.one(), file.one(), file.take(unrolled)
	e.zero(sums...)
	e.VBROADCASTSD(at(e.load("c")), offset)
	e.inGroups(n, unrolled, []reg.Register{a, b}, func(vectors int, tail bool) {
		for i := range vectors {
			e.loadVector(e.vectorAt(a, i), x, tail)
			e.loadVector(e.vectorAt(b, i), y, tail)
			e.VFMADD213PD(offset, y, x)
			e.VPSUBQ(offset, x, x)
			e.VPADDQ(x, sums[i], sums[i])
		}
	})
	for _, other := range sums[1:] {
		e.VPADDQ(other, sums[0], sums[0])
	}
	e.foldLanes(e.VPADDQ, sums[0], x)
	e.VMOVSD(sums[0].AsX(), at(e.load("dst")))
	e.leave()
}
