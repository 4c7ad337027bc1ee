package main

import "github.com/mmcloughlin/avo/reg"

// cacheLine is the number of entries in a cache line, as in package dense.
const cacheLine = 8

// reflectRows emits the twin of reflectRowsGo.
func (e *emitter) reflectRows() {
	e.kernel("reflectRows", "reflection")
	left, c, squares := e.load("count"), e.load("c"), e.load("squares")
	spacing := e.spacing("cStride")
	for _, n := range []int{4, 2, 1} {
		e.whileOver(left, n-1, n, func() {
			e.reflectGroup(spacing, c, squares, n)
			e.skipRows(c, "cStride", n)
			e.ADDQ(imm(n*entryBytes), squares)
		})
	}
	e.leave()
}

// reflectGroup emits the two passes over n rows: their products with v, then their update.
func (e *emitter) reflectGroup(spacing rowSet, c, squares reg.Register, n int) {
	e.Commentf("Reflection of %d rows.", n)
	file := e.registers()
	x, part, factor, weights, sums := file.one(), file.one(), file.one(), file.take(n), file.take(n)
	var rows rowSet
	var v, left reg.Register
	rewind := func() { rows, v, left = e.rowsFrom(spacing, c, n), e.load("v"), e.load("length") }
	step := func(each func(i int)) {
		e.VMOVUPD(at(v), part)
		for i := range n {
			each(i)
		}
		e.advance(rows, imm(e.vectorBytes()))
		e.ADDQ(imm(e.vectorBytes()), v)
	}

	rewind()
	e.zero(weights...)
	e.repeat(left, e.lanes, func() { step(func(i int) { e.VFMADD231PD(rows.row(i), part, weights[i]) }) })
	e.VBROADCASTSD(e.field("tau"), factor)
	for _, weight := range weights {
		e.sumLanes(weight, x)
		e.VMULPD(factor, weight, weight)
	}

	rewind()
	e.zero(sums...)
	update := func(firstLine bool) {
		step(func(i int) {
			e.VMOVUPD(rows.row(i), x)
			e.VFNMADD231PD(part, weights[i], x)
			e.VMOVUPD(x, rows.row(i))
			if firstLine {
				e.VMULPD(factor, x, x)
			}
			e.VFMADD231PD(x, x, sums[i])
		})
	}
	for offset := 0; offset < cacheLine; offset += e.lanes {
		e.VMOVUPD(at(e.load("counted")).Offset(offset*entryBytes), factor)
		update(true)
	}
	e.whileOver(left, cacheLine, e.lanes, func() { update(false) })
	for i := 0; i < n; i += 2 {
		e.sumLanesOfPair(sums[i], sums[min(i+1, n-1)], x)
		if place := at(squares).Offset(i * entryBytes); i+1 < n {
			e.VMOVUPD(sums[i].AsX(), place)
		} else {
			e.VMOVSD(sums[i].AsX(), place)
		}
	}
}
