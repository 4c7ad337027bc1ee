package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file and of profile.go belong to package kernel, and take its block.
// They fuse no operations that the scalar formulas keep apart, as exp would magnify the difference.

// eachTarget emits body for each vector of the block, given its row's point and the address of its first coordinates.
func (e *emitter) eachTarget(body func(target reg.Register, sources, dst operand.Mem, tail bool)) {
	dst, places, sources := e.load("dst"), e.load("places"), e.load("sources")
	e.repeat(e.load("rows"), 1, func() {
		target := e.loadBytes("targetStride")
		e.IMULQ(at(places), target)
		e.ADDQ(e.field("targets"), target)
		e.alongRow(func(offset reg.Register, tail bool) {
			body(target, at(sources).Idx(offset, 1), at(dst).Idx(offset, 1), tail)
		})
		e.ADDQ(imm(8), places)
		e.skipRows(dst, "stride", 1)
	})
}

// differences emits dst = (target − source)·inverse in one dimension, or its absolute value.
func (e *emitter) differences(name string, absolute bool) {
	e.kernel(name, "block")
	e.setTail(e.field("cols"))
	file := e.registers()
	x, y, inverse := file.one(), file.one(), file.one()
	e.VBROADCASTSD(e.field("inverse"), inverse)
	e.eachTarget(func(target reg.Register, sources, dst operand.Mem, tail bool) {
		e.VBROADCASTSD(at(target), x)
		e.loadVector(sources, y, tail)
		e.VSUBPD(y, x, x)
		if absolute {
			e.VANDPD(e.bits(signBit-1), x, x)
		}
		e.VMULPD(inverse, x, x)
		e.storeVector(x, dst, tail, y)
	})
	e.leave()
}

// distances emits the scaled distances in several dimensions. Where the squares leave
// their range it writes −1, and then sets the sign of some entry of "marks".
func (e *emitter) distances() {
	e.kernel("distances", "block")
	e.setTail(e.field("cols"))
	file := e.registers()
	x, y, inverse, squares, anySteps, marks := file.one(), file.one(), file.one(), file.one(), file.one(), file.one()
	e.VBROADCASTSD(e.field("inverse"), inverse)
	e.zero(marks)
	down := e.loadBytes("cols")
	e.eachTarget(func(target reg.Register, sources, dst operand.Mem, tail bool) {
		coordinate, source := e.copyOf(target), e.GP64()
		e.LEAQ(sources, source)
		e.zero(squares, anySteps)
		e.repeat(e.load("dims"), 1, func() {
			e.VBROADCASTSD(at(coordinate), x)
			e.loadVector(at(source), y, tail)
			e.VSUBPD(y, x, x)
			e.VMULPD(inverse, x, x)
			e.VORPD(x, anySteps, anySteps)
			e.VMULPD(x, x, x)
			e.VADDPD(x, squares, squares)
			e.ADDQ(imm(entryBytes), coordinate)
			e.ADDQ(down, source)
		})
		e.VSQRTPD(squares, x)
		e.replace(x, e.constant(-1), squares, less, 1e-290, y)
		e.replace(x, e.constant(-1), squares, greater, 1e290, y)
		e.replace(x, squares, anySteps, equal, 0, y)
		e.VORPD(x, marks, marks)
		e.storeVector(x, dst, tail, y)
	})
	e.VMOVUPD(marks, e.field("marks"))
	e.leave()
}
