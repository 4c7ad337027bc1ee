package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unroll is the number of vectors in a step along a slice: enough to hide the latency of a sum.
const unroll = 4

// alongSlice emits body for each vector of the parameter x, which must not be
// empty. slot counts the vectors of one step.
func (e *emitter) alongSlice(body func(place operand.Mem, slot int, tail bool)) {
	x, left := e.Load(e.Param("x").Base(), e.GP64()), e.Load(e.Param("x").Len(), e.GP64())
	e.setTail(left)
	e.whileOver(left, unroll*e.lanes, unroll*e.lanes, func() {
		for slot := range unroll {
			body(at(x).Offset(slot*e.vectorBytes()), slot, false)
		}
		e.ADDQ(imm32(unroll*e.vectorBytes()), x)
	})
	e.alongVectors(left, func(tail bool) {
		if tail {
			body(at(x), 1, true)
			return
		}
		body(at(x), 0, false)
		e.ADDQ(imm(e.vectorBytes()), x)
	})
}

// sumSquares emits x·x.
func (e *emitter) sumSquares() {
	e.function("sumSquares", "func(x []float64) float64")
	file := e.registers()
	part, sums := file.one(), file.take(unroll)
	e.zero(sums...)
	e.alongSlice(func(place operand.Mem, slot int, tail bool) {
		e.loadVector(place, part, tail)
		e.VFMADD231PD(part, part, sums[slot])
	})
	e.VADDPD(sums[2], sums[0], sums[0])
	e.VADDPD(sums[3], sums[1], sums[1])
	e.VADDPD(sums[1], sums[0], part)
	e.sumLanes(part, sums[0])
	e.VZEROUPPER()
	e.Store(reg.X0, e.ReturnIndex(0))
	e.RET()
}

// scale emits the twin of scaleGo.
func (e *emitter) scale() {
	e.function("scale", "func(x []float64, alpha float64)")
	file := e.registers()
	part, scratch, alpha := file.one(), file.one(), file.one()
	e.VBROADCASTSD(e.Load(e.Param("alpha"), alpha.AsX()), alpha)
	e.alongSlice(func(place operand.Mem, _ int, tail bool) {
		e.loadVector(place, part, tail)
		e.VMULPD(alpha, part, part)
		e.storeVector(part, place, tail, scratch)
	})
	e.leave()
}

// prefetch emits a prefetch of each cache line of x.
func (e *emitter) prefetch() {
	const lineEntries = 8
	e.function("prefetch", "func(x []float64)")
	x, left := e.Load(e.Param("x").Base(), e.GP64()), e.Load(e.Param("x").Len(), e.GP64())
	e.repeat(left, lineEntries, func() {
		e.PREFETCHT0(at(x))
		e.ADDQ(imm(lineEntries*entryBytes), x)
	})
	e.RET()
}
