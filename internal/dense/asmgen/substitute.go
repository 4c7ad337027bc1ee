package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// triangleOrder is the most rows that the kernel takes, as in package dense.
const triangleOrder = 8

// substitute emits the twin of substituteGo. It holds a vector of each row of b in a register.
func (e *emitter) substitute() {
	e.kernel("substitute", "triangle")
	file := e.registers()
	scratch, x := file.one(), file.take(triangleOrder)
	n, left := e.load("n"), e.load("cols")
	l, b := e.entryPointer("l", "lAt"), e.entryPointer("b", "bAt")
	lDown, lAcross, bDown := e.loadBytes("lDown"), e.spacing("lAcross"), e.loadBytes("bDown")

	eachRow := func(first, step reg.Register, do func(i int, row reg.Register)) {
		row, done := e.copyOf(first), e.label("done")
		for i := range triangleOrder {
			if i > 0 {
				e.CMPQ(n, imm(i))
				e.JE(done)
				e.ADDQ(step, row)
			}
			do(i, row)
		}
		e.mark(done)
	}
	e.setTail(left)
	e.alongVectors(left, func(tail bool) {
		eachRow(b, bDown, func(i int, row reg.Register) { e.loadVector(at(row), x[i], tail) })
		eachRow(l, lDown, func(i int, row reg.Register) {
			entries := e.rowsFrom(lAcross, row, i+1)
			for p := range i {
				e.VBROADCASTSD(entries.row(p), scratch)
				e.VFNMADD231PD(scratch, x[p], x[i])
			}
			e.VBROADCASTSD(entries.row(i), scratch)
			e.VDIVPD(scratch, x[i], x[i])
		})
		eachRow(b, bDown, func(i int, row reg.Register) { e.storeVector(x[i], at(row), tail, scratch) })
		if !tail {
			e.ADDQ(imm(e.vectorBytes()), b)
		}
	})
	e.leave()
}

// entryPointer returns &slice[index], for two fields of the arguments.
func (e *emitter) entryPointer(slice, index string) reg.Register {
	pointer := e.load(slice)
	e.LEAQ(operand.Mem{Base: pointer, Index: e.load(index), Scale: entryBytes}, pointer)
	return pointer
}
