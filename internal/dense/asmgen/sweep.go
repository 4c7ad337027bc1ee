package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sweepWidth is the number of vectors across a sweep of columns, as in package dense.
const sweepWidth = 4

// sweepLayout is how the vectors to be reflected lie in c.
type sweepLayout struct {
	asRows bool
	width  int    // registers of c in each step of a pass
	rows   rowSet // their spacing, if asRows
}

// sweepRows emits the twin of sweepRowsGo, for up to as many rows as lanes.
func (e *emitter) sweepRows() {
	e.kernel("sweepRows", "sweep")
	rows := e.spacing("cStride")
	e.returnCases(e.field("vectors"), 1, e.lanes, func(n int) {
		e.Commentf("Sweep of %d rows.", n)
		e.sweep(sweepLayout{asRows: true, width: n, rows: rows})
	})
}

// sweepColumns emits the sweep of a packed c that has a vector in each lane.
func (e *emitter) sweepColumns() {
	e.kernel("sweepColumns", "sweep")
	e.sweep(sweepLayout{width: sweepWidth})
	e.leave()
}

// sweepRegisters are the vector registers of a sweep.
type sweepRegisters struct {
	x, applied, next vector   // parts of c, and of the two reflectors of a pass
	sums, weights    []vector // next·c so far, and tau·(applied·c)
}

// sweep emits count+1 passes over c. Each applies one reflector, but for the
// first, and takes the products with the next, but for the last.
func (e *emitter) sweep(l sweepLayout) {
	file := e.registers()
	r := sweepRegisters{file.one(), file.one(), file.one(), file.take(l.width), file.take(l.width)}
	i, left := e.load("first"), e.load("count")
	e.pass(l, r, nil, i)

	weigh, last := e.label("weigh"), e.label("last")
	e.mark(weigh)
	e.VBROADCASTSD(at(e.load("tau")).Idx(i, entryBytes), r.applied)
	for j, sum := range r.sums {
		if l.asRows {
			e.sumLanes(sum, r.x)
		}
		e.VMULPD(r.applied, sum, r.weights[j])
	}
	e.DECQ(left)
	e.JE(last)
	applied := e.copyOf(i)
	e.ADDQ(e.field("step"), i)
	e.pass(l, r, applied, i)
	e.JMP(weigh)

	e.mark(last)
	e.pass(l, r, i, nil)
}

// pass emits c −= weights·v[applied] and then sums = v[next]·c. Either index may be nil.
func (e *emitter) pass(l sweepLayout, r sweepRegisters, applied, next reg.Register) {
	step, loadPart := 1, e.VBROADCASTSD
	if l.asRows {
		step, loadPart = e.lanes, e.VMOVUPD
	}
	position := e.passStart(applied, next, step)
	place, advance := e.walkVectors(l, position)
	var appliedAt, nextAt operand.Mem
	if applied != nil {
		appliedAt = e.reflector(applied).Idx(position, entryBytes)
	}
	if next != nil {
		nextAt = e.reflector(next).Idx(position, entryBytes)
		e.zero(r.sums...)
	}

	loop := e.label("pass")
	e.mark(loop)
	if applied != nil {
		loadPart(appliedAt, r.applied)
	}
	if next != nil {
		loadPart(nextAt, r.next)
	}
	for j := range l.width {
		e.VMOVUPD(place(j), r.x)
		if applied != nil {
			e.VFNMADD231PD(r.applied, r.weights[j], r.x)
			e.VMOVUPD(r.x, place(j))
		}
		if next != nil {
			e.VFMADD231PD(r.next, r.x, r.sums[j])
		}
	}
	advance()
	e.ADDQ(imm(step), position)
	e.CMPQ(position, e.field("length"))
	e.JL(loop)
}

// passStart returns the first entry that is nonzero in either reflector, rounded down to a step.
func (e *emitter) passStart(applied, next reg.Register, step int) reg.Register {
	var start reg.Register
	for _, i := range []reg.Register{applied, next} {
		switch {
		case i == nil:
		case start == nil:
			start = e.copyOf(i)
		default:
			e.CMPQ(i, start)
			e.CMOVQLT(i, start)
		}
	}
	if step > 1 {
		e.ANDQ(operand.I8(-step), start)
	}
	return start
}

// reflector addresses row i of v.
func (e *emitter) reflector(i reg.Register) operand.Mem {
	row := e.loadBytes("vStride")
	e.IMULQ(i, row)
	e.ADDQ(e.field("v"), row)
	return at(row)
}

// walkVectors returns the places in c of a step of a pass, from entry start of
// every vector, and what emits the move to the next step.
func (e *emitter) walkVectors(l sweepLayout, start reg.Register) (place func(int) operand.Mem, advance func()) {
	c := e.GP64()
	if l.asRows {
		e.LEAQ(at(e.load("c")).Idx(start, entryBytes), c)
		rows := e.rowsFrom(l.rows, c, l.width)
		return rows.row, func() { e.advance(rows, imm(e.vectorBytes())) }
	}
	rowBytes := imm32(l.width * e.vectorBytes())
	e.IMUL3Q(rowBytes, start, c)
	e.ADDQ(e.field("c"), c)
	return func(j int) operand.Mem { return at(c).Offset(j * e.vectorBytes()) }, func() { e.ADDQ(rowBytes, c) }
}
