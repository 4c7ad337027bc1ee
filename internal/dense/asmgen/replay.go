package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// alongStep emits body for each vector of a step's column, loaded into part, with its place in x.
// x is padded, so that whole vectors pass from a store to the next step's load without a stall.
func (e *emitter) alongStep(column, x reg.Register, part vector, body func(place operand.Mem)) {
	const ahead = 4096 // bytes
	offset := e.GP64()
	e.XORQ(offset, offset)
	e.alongVectors(e.load("n"), func(tail bool) {
		e.loadVector(at(column).Idx(offset, 1), part, tail)
		e.PREFETCHT0(at(column).Idx(offset, 1).Offset(ahead))
		if body(at(x).Idx(offset, 1)); !tail {
			e.ADDQ(imm(e.vectorBytes()), offset)
		}
	})
}

// replay emits the twin of replayGo.
func (e *emitter) replay() {
	e.kernel("replay", "replay")
	e.setTail(e.field("n"))
	file := e.registers()
	part, entry := file.one(), file.one()
	column, x, rowBytes := e.load("steps"), e.load("x"), e.loadBytes("n")
	place := e.copyOf(x)
	e.repeat(e.load("n"), 1, func() {
		e.VBROADCASTSD(at(place), entry)
		e.alongStep(column, x, part, func(place operand.Mem) {
			e.VFMADD213PD(place, entry, part)
			e.VMOVUPD(part, place)
		})
		e.ADDQ(rowBytes, column)
		e.ADDQ(imm(entryBytes), place)
	})
	e.leave()
}

// replayBack emits the twin of replayBackGo.
func (e *emitter) replayBack() {
	e.kernel("replayBack", "replay")
	e.setTail(e.field("n"))
	file := e.registers()
	part, sum := file.one(), file.one()
	x, rowBytes, column := e.load("x"), e.loadBytes("n"), e.loadBytes("n")
	e.IMULQ(e.field("n"), column)
	e.ADDQ(e.field("steps"), column)
	left := e.load("n")
	e.repeat(left, 1, func() {
		e.SUBQ(rowBytes, column)
		e.zero(sum)
		e.alongStep(column, x, part, func(place operand.Mem) { e.VFMADD231PD(place, part, sum) })
		e.sumLanes(sum, part)
		place := at(x).Idx(left, entryBytes).Offset(-entryBytes)
		e.VADDSD(place, sum.AsX(), sum.AsX())
		e.VMOVSD(sum.AsX(), place)
	})
	e.leave()
}
