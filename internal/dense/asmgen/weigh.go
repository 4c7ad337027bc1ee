package main

import "github.com/mmcloughlin/avo/reg"

// alongRow emits body for each vector of a row of "cols" entries, given its offset in bytes.
func (e *emitter) alongRow(body func(offset reg.Register, tail bool)) {
	offset := e.GP64()
	e.XORQ(offset, offset)
	e.alongVectors(e.load("cols"), func(tail bool) {
		body(offset, tail)
		if !tail {
			e.ADDQ(imm(e.vectorBytes()), offset)
		}
	})
}

// addWeighted emits the twin of addWeightedGo.
func (e *emitter) addWeighted() {
	const ahead = 1024 // bytes; the next call goes on along the same rows
	e.kernel("addWeighted", "weighing")
	e.setTail(e.field("cols"))
	file := e.registers()
	x, sum, factor := file.one(), file.one(), file.one()
	src, dst, factors := e.load("src"), e.load("dst"), e.load("byColumn")
	e.repeat(e.load("rows"), 1, func() {
		e.alongRow(func(offset reg.Register, tail bool) {
			e.PREFETCHT0(at(src).Idx(offset, 1).Offset(ahead))
			e.loadVector(at(src).Idx(offset, 1), x, tail)
			e.loadVector(at(factors).Idx(offset, 1), factor, tail)
			e.loadVector(at(dst).Idx(offset, 1), sum, tail)
			e.VFMADD231PD(x, factor, sum)
			e.storeVector(sum, at(dst).Idx(offset, 1), tail, x)
		})
		e.skipRows(src, "srcStride", 1)
		e.skipRows(dst, "dstStride", 1)
	})
	e.leave()
}

// scaleBoth emits the twin of scaleBothGo.
func (e *emitter) scaleBoth() {
	e.kernel("scaleBoth", "weighing")
	e.setTail(e.field("cols"))
	file := e.registers()
	x, factor, ofRow := file.one(), file.one(), file.one()
	dst, byRow, byColumn := e.load("dst"), e.load("byRow"), e.load("byColumn")
	e.repeat(e.load("rows"), 1, func() {
		e.VBROADCASTSD(at(byRow), ofRow)
		e.alongRow(func(offset reg.Register, tail bool) {
			e.loadVector(at(byColumn).Idx(offset, 1), factor, tail)
			e.VMULPD(ofRow, factor, factor)
			e.loadVector(at(dst).Idx(offset, 1), x, tail)
			e.VMULPD(factor, x, x)
			e.storeVector(x, at(dst).Idx(offset, 1), tail, factor)
		})
		e.ADDQ(imm(entryBytes), byRow)
		e.skipRows(dst, "dstStride", 1)
	})
	e.leave()
}
