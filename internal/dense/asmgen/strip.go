package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileHeights gives, for a strip 1, 2, … vectors wide, the most rows whose sums
// fit the registers. The widest strips serve only products of one row.
func (e *emitter) tileHeights() []int {
	if e.avx512() {
		return []int{8, 8, 8, 6, 1, 1, 1, 1}
	}
	return []int{8, 6, 4, 1, 1, 1, 1, 1}
}

// tileShape is a block of c held in registers.
type tileShape struct {
	rows, vectors int
	masked        bool // whether the last vector is a tail
}

func (t tileShape) isTail(vector int) bool { return t.masked && vector == t.vectors-1 }

// stripWalk adds to a rowWalk the steps, in bytes, along the inner dimension.
type stripWalk struct {
	rowWalk
	aAcross, bDown reg.Register
}

// strip emits the GEMM kernel, the twin of stripGo.
func (e *emitter) strip() {
	e.kernel("strip", "product")
	e.setTail(e.field("n"))
	w := stripWalk{e.startRows(), e.loadBytes("a.across"), e.loadBytes("b.down")}
	heights := e.tileHeights()
	e.returnCases(e.field("n"), e.lanes, len(heights), func(vectors int) {
		tallest := heights[vectors-1]
		cover := func(masked bool) {
			e.coverRows(w.rowWalk, tallest, func(rows int) { e.tile(w, tileShape{rows, vectors, masked}) })
		}
		if !e.avx512() && tallest > 1 { // Masks are free only in AVX-512.
			e.CMPQ(e.field("n"), imm(vectors*e.lanes))
			e.unless(e.JNE, func() {
				cover(false)
				e.leave()
			})
		}
		cover(true)
	})
}

// tile emits one tile: each step adds a column of a times a row of b to the sums.
func (e *emitter) tile(w stripWalk, t tileShape) {
	e.Commentf("Tile of %d rows by %d vectors.", t.rows, t.vectors)
	file := e.registers()
	entry, sums := file.one(), file.take(t.rows*t.vectors)
	bRow := file.take(min(t.vectors, 4))
	e.zero(sums...)
	a, b := e.rowsFrom(w.aRows, w.a, t.rows), e.load("b.data")
	// Rows of a that follow one another are fetched in their own order, which the hardware would not find.
	const ahead = 4096 // bytes
	next := e.copyOf(w.a)
	e.repeat(e.load("k"), 1, func() {
		if t.rows > 1 {
			e.PREFETCHT0(at(next).Offset(ahead))
			e.ADDQ(imm(t.rows*entryBytes), next)
		} else {
			for j := 0; j < t.vectors; j += 8 / e.lanes {
				e.PREFETCHT0(at(b).Offset(j*e.vectorBytes() + ahead))
			}
		}
		for i := range t.rows {
			e.VBROADCASTSD(a.row(i), entry)
			for j := range t.vectors {
				part := bRow[j%len(bRow)] // Only tiles of one row wrap round.
				if i == 0 {
					e.loadVector(at(b).Offset(j*e.vectorBytes()), part, t.isTail(j))
				}
				e.VFMADD231PD(part, entry, sums[i*t.vectors+j])
			}
		}
		e.advance(a, w.aAcross)
		e.ADDQ(w.bDown, b)
	})
	e.storeTile(w.c, t, sums, entry, bRow[0])
}

// storeTile sets the tile at c to alpha·sums + beta·c. All loads come first, as
// one that overlaps an earlier masked store would wait for it.
func (e *emitter) storeTile(c reg.Register, t tileShape, sums []vector, factor, scratch vector) {
	eachVector := func(do func(sum vector, place operand.Mem, tail bool)) {
		row, down := e.copyOf(c), e.load("c.down")
		for i := range t.rows {
			if i > 0 {
				e.LEAQ(at(row).Idx(down, entryBytes), row)
			}
			for j := range t.vectors {
				do(sums[i*t.vectors+j], at(row).Offset(j*e.vectorBytes()), t.isTail(j))
			}
		}
	}
	e.CMPQ(e.field("alpha"), e.copyOf(operand.U64(math.Float64bits(1))))
	e.unless(e.JE, func() {
		e.VBROADCASTSD(e.field("alpha"), factor)
		for _, sum := range sums {
			e.VMULPD(factor, sum, sum)
		}
	})
	e.ifBeta(func() {
		e.VBROADCASTSD(e.field("beta"), factor)
		eachVector(func(sum vector, place operand.Mem, tail bool) {
			e.loadVector(place, scratch, tail)
			e.VFMADD231PD(scratch, factor, sum)
		})
	})
	eachVector(func(sum vector, place operand.Mem, tail bool) { e.storeVector(sum, place, tail, scratch) })
}
