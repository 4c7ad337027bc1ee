package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vector is a vector register. They are assigned here and not by avo, which
// would let AVX2 code spill over into registers that only AVX-512 has.
type vector = reg.VecPhysical

// registerFile hands out the vector registers in order.
type registerFile struct {
	lanes, used int
}

func (e *emitter) registers() *registerFile { return &registerFile{lanes: e.lanes} }

func (f *registerFile) one() vector {
	spec, count := reg.S256, 16
	if f.lanes == 8 {
		spec, count = reg.S512, 32
	}
	if f.used == count {
		panic("out of vector registers")
	}
	f.used++
	return reg.Vector.Lookup(reg.Index(f.used-1), spec).(vector)
}

func (f *registerFile) take(n int) []vector {
	vs := make([]vector, n)
	for i := range vs {
		vs[i] = f.one()
	}
	return vs
}

func (e *emitter) zero(vs ...vector) {
	for _, v := range vs {
		e.VXORPD(v.AsX(), v.AsX(), v.AsX())
	}
}

// maskTable lays out four lanes of ones and then zeros. Every AVX2 tail mask is a window of it.
func (e *emitter) maskTable() {
	if e.avx512() {
		return
	}
	e.masks = e.StaticGlobal("tailMasks")
	e.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, lane := range []uint64{math.MaxUint64, 0} {
		for range e.lanes {
			e.AppendDatum(operand.U64(lane))
		}
	}
}

// setTail prepares loadTail and storeTail for the last vector of n ≥ 1 entries,
// which may be a whole one. It holds until the next call, and spoils vector register 0.
func (e *emitter) setTail(n operand.Op) {
	unused, mask := e.copyOf(n), e.GP64()
	e.NEGQ(unused)
	e.ANDQ(imm(e.lanes-1), unused)
	if e.avx512() {
		e.MOVQ(imm32(0xff), mask)
		e.SHRXQ(unused, mask, mask)
		e.KMOVW(mask.As32(), reg.K1)
		return
	}
	e.tail = e.AllocLocal(e.vectorBytes())
	e.LEAQ(e.masks, mask)
	e.VMOVUPD(at(mask).Idx(unused, entryBytes), reg.Y0)
	e.VMOVUPD(reg.Y0, e.tail)
}

// loadVector loads dst. If it is the tail, the lanes past the end are zero and not read.
func (e *emitter) loadVector(src operand.Mem, dst vector, tail bool) {
	switch {
	case !tail:
		e.VMOVUPD(src, dst)
	case e.avx512():
		e.VMOVUPD_Z(src, reg.K1, dst)
	default:
		e.VMOVUPD(e.tail, dst)
		e.VMASKMOVPD(src, dst, dst)
	}
}

// storeVector stores src. If it is the tail, the lanes past the end are not written.
func (e *emitter) storeVector(src vector, dst operand.Mem, tail bool, scratch vector) {
	switch {
	case !tail:
		e.VMOVUPD(src, dst)
	case e.avx512():
		e.VMOVUPD(src, reg.K1, dst)
	default:
		e.VMOVUPD(e.tail, scratch)
		e.VMASKMOVPD(src, scratch, dst)
	}
}

// alongVectors emits body for each vector of n ≥ 1 entries, the tail last. It uses up n.
func (e *emitter) alongVectors(n reg.Register, body func(tail bool)) {
	e.whileOver(n, e.lanes, e.lanes, func() { body(false) })
	body(true)
}

// sumLanes leaves the sum of v's lanes in every one of them.
func (e *emitter) sumLanes(v, scratch vector) { e.foldLanes(e.VADDPD, v, scratch) }

// foldLanes is sumLanes for any instruction that combines two vectors.
func (e *emitter) foldLanes(combine func(...operand.Op), v, scratch vector) {
	if e.avx512() {
		for _, swap := range []int{0b01_00_11_10, 0b10_11_00_01} {
			e.VSHUFF64X2(imm(swap), v, v, scratch)
			combine(scratch, v, v)
		}
	} else {
		e.VPERM2F128(imm(1), v, v, scratch)
		combine(scratch, v, v)
	}
	e.VPERMILPD(imm(0b01010101), v, scratch)
	combine(scratch, v, v)
}

// sumLanesOfPair leaves the sums of a's and of b's lanes in the first two lanes of a.
func (e *emitter) sumLanesOfPair(a, b, scratch vector) {
	e.VUNPCKHPD(b, a, scratch)
	e.VUNPCKLPD(b, a, a)
	e.VADDPD(scratch, a, a)
	if e.avx512() {
		e.VEXTRACTF64X4(imm(1), a, scratch.AsY())
		e.VADDPD(scratch.AsY(), a.AsY(), a.AsY())
		e.VEXTRACTF64X2(imm(1), a.AsY(), scratch.AsX())
	} else {
		e.VEXTRACTF128(imm(1), a, scratch.AsX())
	}
	e.VADDPD(scratch.AsX(), a.AsX(), a.AsX())
}
