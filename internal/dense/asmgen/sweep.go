package main

import (
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sweepWidth is the most registers of c in a step of a pass, as in package dense.
const sweepWidth = 4

// sweepLayout is how the vectors to be reflected lie in c.
type sweepLayout struct {
	asRows bool
	width  int    // registers of c in each step of a pass
	rows   rowSet // their spacing, if asRows
}

// sweepRows emits the twin of sweepRowsGo.
func (e *emitter) sweepRows() {
	e.kernel("sweepRows", "sweep")
	rows := e.spacing("cStride")
	e.returnCases(e.field("vectors"), 1, sweepWidth, func(n int) {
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

// stage is the vector registers for one of the reflectors that a pass takes together.
type stage struct {
	applied, next vector   // parts of two reflectors
	sums, weights []vector // next·c so far, and tau·(applied·c)
}

// sweepRegisters are the vector registers of a sweep.
type sweepRegisters struct {
	x, overlap vector // a part of c, and the product of a pair's next reflectors so far
	stages     []stage
}

// sweep emits passes over c. Each applies some reflectors, but for the first,
// and takes the products with the next ones, but for the last. AVX-512 takes
// them in pairs: it has the registers, and would otherwise wait for its stores.
func (e *emitter) sweep(l sweepLayout) {
	file := e.registers()
	r := sweepRegisters{x: file.one(), overlap: file.one(), stages: make([]stage, 1)}
	if e.avx512() {
		r.stages = make([]stage, 2)
	}
	indices := make([]reg.Register, len(r.stages))
	for s := range r.stages {
		r.stages[s] = stage{file.one(), file.one(), file.take(l.width), file.take(l.width)}
		indices[s] = e.GP64()
	}
	left := e.load("count")
	e.MOVQ(e.field("first"), indices[0])
	e.pairUp(indices, left)
	e.pass(l, r, nil, indices)

	weigh, last := e.label("weigh"), e.label("last")
	e.mark(weigh)
	e.sumsToWeights(l, r, indices, left)
	e.SUBQ(imm(len(indices)), left)
	e.JLE(last)
	var applied []reg.Register
	for _, i := range indices {
		applied = append(applied, e.copyOf(i))
		e.ADDQ(e.field("step"), indices[0])
	}
	e.pairUp(indices, left)
	e.pass(l, r, applied, indices)
	e.JMP(weigh)

	e.mark(last)
	e.pass(l, r, indices, nil)
}

// pairUp sets a pair's second index from its first. An odd last reflector is its own partner.
func (e *emitter) pairUp(indices []reg.Register, left reg.Register) {
	if len(indices) == 2 {
		e.MOVQ(indices[0], indices[1])
		e.CMPQ(left, imm(1))
		e.unless(e.JE, func() { e.ADDQ(e.field("step"), indices[1]) })
	}
}

// sumsToWeights turns sums into weights. The second of a pair acts on what the first
// leaves: w₁ = tau₁·(v₁·c − (v₁·v₀)·w₀). As its own partner, a reflector gets no weight.
func (e *emitter) sumsToWeights(l sweepLayout, r sweepRegisters, indices []reg.Register, left reg.Register) {
	total := func(sum vector) {
		if l.asRows {
			e.sumLanes(sum, r.x)
		}
	}
	weighStage := func(s int) {
		stage := r.stages[s]
		tau := stage.applied
		e.VBROADCASTSD(at(e.load("tau")).Idx(indices[s], entryBytes), tau)
		for j, sum := range stage.sums {
			total(sum)
			if s == 1 {
				e.VFNMADD231PD(r.overlap, r.stages[0].weights[j], sum)
			}
			e.VMULPD(tau, sum, stage.weights[j])
		}
	}
	weighStage(0)
	if len(indices) == 2 {
		e.zero(r.stages[1].weights...)
		e.CMPQ(left, imm(1))
		e.unless(e.JE, func() {
			total(r.overlap)
			weighStage(1)
		})
	}
}

// pass emits c −= weights·v[applied] and then sums = v[next]·c. Either list of indices may be empty.
func (e *emitter) pass(l sweepLayout, r sweepRegisters, applied, next []reg.Register) {
	step, loadPart := 1, e.VBROADCASTSD
	if l.asRows {
		step, loadPart = e.lanes, e.VMOVUPD
	}
	position := e.passStart(slices.Concat(applied, next), step)
	var sources []operand.Mem
	var parts []vector
	for s, i := range applied {
		sources, parts = append(sources, e.reflector(i)), append(parts, r.stages[s].applied)
	}
	for s, i := range next {
		sources, parts = append(sources, e.reflector(i)), append(parts, r.stages[s].next)
		e.zero(r.stages[s].sums...)
	}
	place, advance := e.walkVectors(l, position)
	if len(next) == 2 {
		e.zero(r.overlap)
	}

	loop := e.label("pass")
	e.mark(loop)
	for p, part := range parts {
		loadPart(sources[p].Idx(position, entryBytes), part)
	}
	if len(next) == 2 {
		e.VFMADD231PD(r.stages[0].next, r.stages[1].next, r.overlap)
	}
	for j := range l.width {
		e.VMOVUPD(place(j), r.x)
		for _, s := range r.stages[:len(applied)] {
			e.VFNMADD231PD(s.applied, s.weights[j], r.x)
		}
		if len(applied) > 0 {
			e.VMOVUPD(r.x, place(j))
		}
		for _, s := range r.stages[:len(next)] {
			e.VFMADD231PD(s.next, r.x, s.sums[j])
		}
	}
	advance()
	e.ADDQ(imm(step), position)
	e.CMPQ(position, e.field("length"))
	e.JL(loop)
}

// passStart returns the first entry that is nonzero in any of these reflectors, rounded down to a step.
func (e *emitter) passStart(indices []reg.Register, step int) reg.Register {
	start := e.copyOf(indices[0])
	for _, i := range indices[1:] {
		e.CMPQ(i, start)
		e.CMOVQLT(i, start)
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
