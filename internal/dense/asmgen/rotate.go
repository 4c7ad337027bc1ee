package main

import "github.com/mmcloughlin/avo/reg"

// rotatePairs emits the twin of rotatePairsGo. It has no branch on the data, so pairs overlap in time.
func (e *emitter) rotatePairs() {
	e.kernel("rotatePairs", "rotations")
	file := e.registers()
	x, y, c, s, scratch := file.one(), file.one(), file.one(), file.one(), file.one()
	pair, data := e.load("pairs"), e.load("c")
	e.repeat(e.load("count"), 1, func() {
		first, second := e.copyOf(at(pair)), e.copyOf(at(pair).Offset(8))
		e.LEAQ(at(data).Idx(first, entryBytes), first)
		e.LEAQ(at(data).Idx(second, entryBytes), second)
		along := func(length string, body func(offset reg.Register)) {
			offset := e.GP64()
			e.XORQ(offset, offset)
			e.repeat(e.load(length), e.lanes, func() {
				e.VMOVUPD(at(first).Idx(offset, 1), x)
				e.VMOVUPD(at(second).Idx(offset, 1), y)
				body(offset)
				e.ADDQ(imm(e.vectorBytes()), offset)
			})
		}
		e.zero(c, s, scratch)
		along("measured", func(reg.Register) {
			e.VFMADD231PD(x, x, c)
			e.VFMADD231PD(y, y, scratch)
			e.VFMADD231PD(x, y, s)
		})
		e.VSUBPD(scratch, c, c)
		e.VADDPD(s, s, s)
		e.sumLanesOfPair(c, s, scratch)
		e.VUNPCKHPD(c.AsX(), c.AsX(), s.AsX())
		e.rotation(c.AsX(), s.AsX(), x.AsX(), y.AsX(), scratch.AsX())
		e.VBROADCASTSD(c.AsX(), c)
		e.VBROADCASTSD(s.AsX(), s)
		along("length", func(offset reg.Register) {
			e.VMULPD(c, x, scratch)
			e.VFMADD231PD(s, y, scratch)
			e.VMOVUPD(scratch, at(first).Idx(offset, 1))
			e.VMULPD(c, y, y)
			e.VFNMADD231PD(s, x, y)
			e.VMOVUPD(y, at(second).Idx(offset, 1))
		})
		e.ADDQ(imm(16), pair)
	})
	e.leave()
}

// rotation turns the scalars x·x − y·y and 2·x·y into the cosine and sine, as in package dense.
func (e *emitter) rotation(gap, twice, sign, squared, root reg.Register) {
	e.VANDPD(e.bits(signBit), gap, sign)
	e.VXORPD(sign, gap, gap)
	e.VMULSD(twice, twice, squared)
	e.VXORPD(sign, twice, twice)
	e.VADDSD(e.constant(0x1p-1000), squared, root)
	e.VFMADD231SD(gap, gap, root)
	e.VSQRTSD(root, root, root)
	e.VADDSD(root, gap, gap)
	e.VFMADD231SD(gap, gap, squared)
	e.VSQRTSD(squared, squared, root)
	e.VDIVSD(root, gap, gap)
	e.VDIVSD(root, twice, twice)
}

// overlaps emits the twin of overlapsGo.
func (e *emitter) overlaps() {
	e.kernel("overlaps", "overlapping")
	file := e.registers()
	x, factor, ofColumn, sum, largest := file.one(), file.one(), file.one(), file.one(), file.one()
	offset, down, inverses := e.GP64(), e.loadBytes("stride"), e.load("inverses")
	e.XORQ(offset, offset)
	e.repeat(e.load("n"), e.lanes, func() {
		row, ofRow := e.load("cosines"), e.copyOf(inverses)
		e.zero(sum, largest)
		e.VMOVUPD(at(inverses).Idx(offset, 1), ofColumn)
		e.repeat(e.load("n"), 1, func() {
			e.VBROADCASTSD(at(ofRow), factor)
			e.VMULPD(ofColumn, factor, factor)
			e.VMULPD(at(row).Idx(offset, 1), factor, x)
			e.VANDPD(e.bits(signBit-1), x, x)
			e.VMOVUPD(x, at(row).Idx(offset, 1))
			e.VADDPD(x, sum, sum)
			e.VMAXPD(x, largest, largest)
			e.ADDQ(imm(entryBytes), ofRow)
			e.ADDQ(down, row)
		})
		e.VMOVUPD(sum, at(e.load("sums")).Idx(offset, 1))
		e.VMOVUPD(largest, at(e.load("largest")).Idx(offset, 1))
		e.ADDQ(imm(e.vectorBytes()), offset)
	})
	e.leave()
}
