package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const signBit = 1 << 63

// bits addresses a vector with these bits in every lane, once broadcastConstants has run.
func (e *emitter) bits(value uint64) operand.Mem {
	place, known := e.constants[value]
	if !known {
		place = e.StaticGlobal(fmt.Sprintf("all%016x", value))
		e.DataAttributes(attr.RODATA | attr.NOPTR)
		for range 4 {
			e.AppendDatum(operand.U64(value))
		}
		e.constants[value] = place
	}
	return place
}

// broadcastConstants makes AVX-512 instructions read one lane of a constant. The
// linker aligns data to 32 bytes, so a whole vector might straddle two cache lines.
func broadcastConstants(file *ir.File) {
	for _, function := range file.Functions() {
		for _, i := range function.Instructions() {
			constant, wide := false, false
			for _, op := range i.Operands {
				place, _ := op.(operand.Mem)
				constant, wide = constant || strings.HasPrefix(place.Symbol.Name, "all"), wide || operand.IsZMM(op)
			}
			switch {
			case !constant || !wide:
			case i.Opcode == "VMOVUPD":
				i.Opcode = "VBROADCASTSD"
			default:
				i.Suffixes = []string{"BCST"}
			}
		}
	}
}

func (e *emitter) constant(value float64) operand.Mem { return e.bits(math.Float64bits(value)) }

// The predicates of VCMPPD.
const (
	equal      = 0x00
	unordered  = 0x03 // either is NaN
	less       = 0x11
	lessEqual  = 0x12
	notAtLeast = 0x19 // less, or unordered
	greater    = 0x1e
)

// replace sets dst = with in the lanes where x compares so with bound.
func (e *emitter) replace(dst vector, with operand.Op, x vector, predicate int, bound float64, scratch vector) {
	if e.avx512() {
		// Each eight vector registers have a mask of their own, so that interleaved code does not clash.
		mask := []reg.Register{reg.K2, reg.K3, reg.K4, reg.K5}[scratch.PhysicalIndex()/8]
		e.VCMPPD(imm(predicate), e.constant(bound), x, mask)
		e.VBLENDMPD(with, dst, mask, dst)
		return
	}
	e.VCMPPD(imm(predicate), e.constant(bound), x, scratch)
	e.VBLENDVPD(scratch, with, dst, dst)
}
