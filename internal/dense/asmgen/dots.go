package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// dotColumns is the most columns that the kernel takes: thin in package dense.
const dotColumns = 4

// dots emits the GEMV kernel, the twin of dotsGo.
func (e *emitter) dots() {
	e.kernel("dots", "product")
	e.setTail(e.field("k"))
	w, bColumns := e.startRows(), e.spacing("b.across")
	e.returnCases(e.field("n"), 1, dotColumns, func(cols int) {
		tallest := 4
		if !e.avx512() && cols > 2 {
			tallest = 3
		}
		e.coverRows(w, tallest, func(rows int) { e.dotTile(w, bColumns, rows, cols) })
	})
}

// dotTile emits the dot products of some rows of a with all columns of b.
func (e *emitter) dotTile(w rowWalk, bColumns rowSet, rows, cols int) {
	e.Commentf("Dot products of %d rows with %d columns.", rows, cols)
	file := e.registers()
	bPart, aParts := file.one(), file.take(rows)
	sums := make([][]vector, cols)
	for j := range sums {
		sums[j] = file.take(rows)
		e.zero(sums[j]...)
	}
	a, b := e.rowsFrom(w.aRows, w.a, rows), e.rowsFrom(bColumns, e.field("b.data"), cols)
	ahead := e.rowsFrom(w.aRows, e.prefetchFrom(w.a), rows)
	e.alongVectors(e.load("k"), func(tail bool) {
		for i, part := range aParts {
			e.loadVector(a.row(i), part, tail)
			e.PREFETCHT0(ahead.row(i))
		}
		for j := range cols {
			e.loadVector(b.row(j), bPart, tail)
			for i, part := range aParts {
				e.VFMADD231PD(part, bPart, sums[j][i])
			}
		}
		if !tail {
			e.advance(a, imm(e.vectorBytes()))
			e.advance(ahead, imm(e.vectorBytes()))
			e.advance(b, imm(e.vectorBytes()))
		}
	})
	e.storeDots(w.c, sums, bPart, aParts[0])
}

// shortDots emits dots for one column of at most shortVectors vectors, which it keeps in registers.
// It reads a's rows one after the other: short rows read side by side come from memory at half the speed.
func (e *emitter) shortDots() {
	const shortVectors, ahead = 8, 4096 // bytes
	e.kernel("shortDots", "product")
	e.setTail(e.field("k"))
	w, b := e.startRows(), e.load("b.data")
	e.returnCases(e.field("k"), e.lanes, shortVectors, func(vectors int) {
		file := e.registers()
		factor, part, column, sums := file.one(), file.one(), file.take(vectors), file.take(4)
		for j, v := range column {
			e.loadVector(at(b).Offset(j*e.vectorBytes()), v, j == vectors-1)
		}
		e.coverRows(w, len(sums), func(rows int) {
			a := e.rowsFrom(w.aRows, w.a, rows)
			for i, sum := range sums[:rows] {
				for j, v := range column {
					place := a.row(i).Offset(j * e.vectorBytes())
					if e.loadVector(place, part, j == vectors-1); j == 0 {
						e.VMULPD(part, v, sum)
					} else {
						e.VFMADD231PD(part, v, sum)
					}
					if j*e.lanes%8 == 0 {
						e.PREFETCHT0(place.Offset(ahead))
					}
				}
			}
			e.storeDots(w.c, [][]vector{sums[:rows]}, factor, part)
		})
	})
}

// prefetchFrom returns where to prefetch while reading at a. The hardware alone
// loses track of short rows read side by side. Far ahead lie the next rows if a
// has no padding; otherwise only the row itself is worth fetching.
func (e *emitter) prefetchFrom(a reg.Register) reg.Register {
	const near, far = 256, 4096 // bytes
	place := e.copyOf(imm32(near))
	e.CMPQ(e.load("k"), e.field("a.down"))
	e.CMOVQEQ(e.copyOf(imm32(far)), place)
	e.ADDQ(a, place)
	return place
}

// storeDots sets c = alpha·Σ sums + beta·c, two rows at a time. An odd last row
// is paired with itself.
func (e *emitter) storeDots(c reg.Register, sums [][]vector, factor, scratch vector) {
	rows := len(sums[0])
	eachPair := func(do func(pair reg.Register, upper, lower operand.Mem)) {
		column := e.rowsFrom(e.spacing("c.down"), c, rows)
		for j := range sums {
			if j > 0 {
				e.skipRows(column.bases[0], "c.across", 1)
			}
			for i := 0; i < rows; i += 2 {
				do(sums[j][i].AsX(), column.row(i), column.row(min(i+1, rows-1)))
			}
		}
	}
	e.VMOVDDUP(e.field("alpha"), factor.AsX())
	for _, column := range sums {
		for i := 0; i < rows; i += 2 {
			e.sumLanesOfPair(column[i], column[min(i+1, rows-1)], scratch)
			e.VMULPD(factor.AsX(), column[i].AsX(), column[i].AsX())
		}
	}
	e.ifBeta(func() {
		e.VMOVDDUP(e.field("beta"), factor.AsX())
		eachPair(func(pair reg.Register, upper, lower operand.Mem) {
			e.VMOVSD(upper, scratch.AsX())
			e.VMOVHPD(lower, scratch.AsX(), scratch.AsX())
			e.VFMADD231PD(scratch.AsX(), factor.AsX(), pair)
		})
	})
	eachPair(func(pair reg.Register, upper, lower operand.Mem) {
		e.VMOVSD(pair, upper)
		e.VMOVHPD(pair, lower)
	})
}
