package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const entryBytes = 8

// emitter writes the kernels for one vector width.
type emitter struct {
	*build.Context
	lanes     int
	labels    int
	masks     operand.Mem // AVX2: the table of tail masks
	constants map[uint64]operand.Mem

	// Of the current function:
	argsType string
	args     reg.Register
	tail     operand.Mem // AVX2: the tail mask, as the tiles leave it no register
}

func (e *emitter) avx512() bool { return e.lanes == 8 }

func (e *emitter) vectorBytes() int { return e.lanes * entryBytes }

// function starts the kernel of this name for the emitter's instruction set.
func (e *emitter) function(name, signature string) {
	suffix := "AVX2"
	if e.avx512() {
		suffix = "AVX512"
	}
	e.Function(name + suffix)
	e.Attributes(attr.NOSPLIT)
	e.SignatureExpr(signature)
	e.labels = 0
}

// kernel starts a function of one pointer to the struct argsType.
func (e *emitter) kernel(name, argsType string) {
	e.function(name, "func(args *struct{})")
	e.argsType, e.args = argsType, e.Load(e.Param("args"), e.GP64())
}

func (e *emitter) leave() {
	e.VZEROUPPER()
	e.RET()
}

// field addresses a field of the arguments, or the first entry's pointer if it
// is a slice. "a.down" is a field of the strided a.
func (e *emitter) field(path string) operand.Mem {
	offset := e.argsType + "_" + strings.Replace(path, ".", "+strided_", 1)
	return operand.Mem{Symbol: operand.Symbol{Name: offset}, Base: e.args}
}

// copyOf returns a new register that holds src.
func (e *emitter) copyOf(src operand.Op) reg.GPVirtual {
	r := e.GP64()
	e.MOVQ(src, r)
	return r
}

func (e *emitter) load(path string) reg.GPVirtual { return e.copyOf(e.field(path)) }

// loadBytes loads a count of entries as a count of bytes.
func (e *emitter) loadBytes(path string) reg.GPVirtual {
	r := e.load(path)
	e.SHLQ(imm(3), r)
	return r
}

func imm(n int) operand.Constant { return operand.Imm(uint64(n)) }

// imm32 is imm for instructions that would take a byte over 127 as negative.
func imm32(n int) operand.Constant { return operand.U32(n) }

func at(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

// label returns a new label, to be placed by mark.
func (e *emitter) label(name string) operand.LabelRef {
	e.labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, e.labels))
}

func (e *emitter) mark(l operand.LabelRef) { e.Label(string(l)) }

// unless emits body, which jump skips on the current flags.
func (e *emitter) unless(jump func(operand.Op), body func()) {
	skip := e.label("skip")
	jump(skip)
	body()
	e.mark(skip)
}

// repeat emits: do { body; left -= step } while left > 0.
func (e *emitter) repeat(left reg.Register, step int, body func()) {
	loop := e.label("loop")
	e.mark(loop)
	body()
	e.SUBQ(imm(step), left)
	e.JG(loop)
}

// whileOver emits: while left > limit { body; left -= step }.
func (e *emitter) whileOver(left reg.Register, limit, step int, body func()) {
	e.CMPQ(left, imm(limit))
	e.unless(e.JLE, func() {
		loop := e.label("loop")
		e.mark(loop)
		body()
		e.SUBQ(imm(step), left)
		e.CMPQ(left, imm(limit))
		e.JG(loop)
	})
}

// returnCases emits body(i) and a return for each i in [1, most], and picks the
// first for which n ≤ i·unit.
func (e *emitter) returnCases(n operand.Op, unit, most int, body func(i int)) {
	for i := 1; i < most; i++ {
		e.CMPQ(n, imm(i*unit))
		e.unless(e.JG, func() {
			body(i)
			e.leave()
		})
	}
	body(most)
	e.leave()
}

// rowSet addresses up to eight equally spaced rows with few registers.
type rowSet struct {
	bases       []reg.Register // of rows 0 and 4
	step, step3 reg.Register   // in bytes
}

// spacing returns a rowSet with the stride in this field, and no rows yet.
func (e *emitter) spacing(path string) rowSet {
	s := rowSet{step: e.loadBytes(path), step3: e.GP64()}
	e.LEAQ(at(s.step).Idx(s.step, 2), s.step3)
	return s
}

// rowsFrom returns n rows, spaced as in s, from the address in first.
func (e *emitter) rowsFrom(s rowSet, first operand.Op, n int) rowSet {
	s.bases = []reg.Register{e.copyOf(first)}
	if n > 4 {
		fifth := e.GP64()
		e.LEAQ(at(s.bases[0]).Idx(s.step, 4), fifth)
		s.bases = append(s.bases, fifth)
	}
	return s
}

func (s rowSet) row(i int) operand.Mem {
	base := at(s.bases[i/4])
	return [...]operand.Mem{base, base.Idx(s.step, 1), base.Idx(s.step, 2), base.Idx(s.step3, 1)}[i%4]
}

// advance moves all rows of s along by some bytes.
func (e *emitter) advance(s rowSet, bytes operand.Op) {
	for _, base := range s.bases {
		e.ADDQ(bytes, base)
	}
}
