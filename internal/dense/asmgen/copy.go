package main

import "github.com/mmcloughlin/avo/reg"

// copyRows emits the twin of copyRowsGo. If padded, it fills up each row's last vector with zeros.
func (e *emitter) copyRows(name string, padded bool) {
	e.kernel(name, "transfer")
	e.setTail(e.field("cols"))
	file := e.registers()
	x, scratch := file.one(), file.one()
	src, dst := e.load("src"), e.load("dst")
	srcStride, dstStride := e.loadBytes("srcStride"), e.loadBytes("dstStride")
	e.repeat(e.load("rows"), 1, func() {
		e.alongRow(func(offset reg.Register, tail bool) {
			e.loadVector(at(src).Idx(offset, 1), x, tail)
			e.storeVector(x, at(dst).Idx(offset, 1), tail && !padded, scratch)
		})
		e.ADDQ(srcStride, src)
		e.ADDQ(dstStride, dst)
	})
	e.leave()
}

// copyTransposed emits the twin of copyTransposedGo in blocks of 4×4, for at
// least four rows and columns.
func (e *emitter) copyTransposed() {
	e.kernel("copyTransposed", "transfer")
	file := e.registers()
	even, odd, out := file.one(), file.one(), file.one()
	srcRows, dstRows := e.spacing("srcStride"), e.spacing("dstStride")
	corner := func(rows rowSet, data string, i, j reg.Register) rowSet {
		first := e.copyOf(rows.step)
		e.IMULQ(i, first)
		e.ADDQ(e.field(data), first)
		e.LEAQ(at(first).Idx(j, entryBytes), first)
		rows.bases = []reg.Register{first}
		return rows
	}
	e.inFours("rows", func(i reg.Register) {
		e.inFours("cols", func(j reg.Register) {
			src, dst := corner(srcRows, "src", i, j), corner(dstRows, "dst", j, i)
			for col := 0; col < 4; col += 2 {
				for row, halves := range []vector{even, odd} {
					e.VMOVUPD(src.row(row).Offset(col*entryBytes), halves.AsX())
					e.VINSERTF128(imm(1), src.row(row+2).Offset(col*entryBytes), halves, halves)
				}
				e.VUNPCKLPD(odd, even, out)
				e.VMOVUPD(out, dst.row(col))
				e.VUNPCKHPD(odd, even, out)
				e.VMOVUPD(out, dst.row(col+1))
			}
		})
	})
	e.leave()
}

// inFours emits body for i = 0, 4, … and last for count−4, which may overlap the one before.
func (e *emitter) inFours(count string, body func(i reg.Register)) {
	i, last, loop := e.GP64(), e.load(count), e.label("loop")
	e.SUBQ(imm(4), last)
	e.XORQ(i, i)
	e.mark(loop)
	body(i)
	e.CMPQ(i, last)
	e.unless(e.JE, func() {
		e.ADDQ(imm(4), i)
		e.CMPQ(i, last)
		e.CMOVQGT(last, i)
		e.JMP(loop)
	})
}
