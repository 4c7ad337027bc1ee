package main

import "github.com/mmcloughlin/avo/reg"

// rowWalk is the place of a product's kernel on its way down the rows of a and c.
type rowWalk struct {
	left, a, c reg.Register
	aRows      rowSet
}

func (e *emitter) startRows() rowWalk {
	return rowWalk{left: e.load("m"), a: e.load("a.data"), c: e.load("c.data"), aRows: e.spacing("a.down")}
}

// coverRows emits tiles of the tallest height while they fit, then one of the rows that are left.
func (e *emitter) coverRows(w rowWalk, tallest int, tile func(rows int)) {
	e.whileOver(w.left, tallest-1, tallest, func() {
		tile(tallest)
		e.skipRows(w.a, "a.down", tallest)
		e.skipRows(w.c, "c.down", tallest)
	})
	for rows := tallest - 1; rows > 0; rows-- {
		e.CMPQ(w.left, imm(rows))
		e.unless(e.JNE, func() {
			tile(rows)
			e.leave()
		})
	}
}

func (e *emitter) skipRows(pointer reg.Register, stride string, rows int) {
	bytes := e.GP64()
	e.IMUL3Q(imm(rows*entryBytes), e.field(stride), bytes)
	e.ADDQ(bytes, pointer)
}

// ifBeta emits body, to run unless beta is ±0.
func (e *emitter) ifBeta(body func()) {
	bits := e.load("beta")
	e.ADDQ(bits, bits)
	e.unless(e.JE, body)
}
