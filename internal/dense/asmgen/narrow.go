package main

import "github.com/mmcloughlin/avo/reg"

// fourColumns emits the twin of fourColumnsGo. A row of b or c is one whole AVX2 vector, so unlike a masked store it can be read back at once.
func (e *emitter) fourColumns() {
	e.function("fourColumns", "func(m, k int, a *float64, down, across int, b, c *float64, keep bool)")
	param := func(name string) reg.Register { return e.Load(e.Param(name), e.GP64()) }
	m, k, a, down, across, b, c := param("m"), param("k"), param("a"), param("down"), param("across"), param("b"), param("c")
	keep, file := e.Load(e.Param("keep"), e.GP8()), e.registers()
	sum, entry := file.one(), file.one()
	e.repeat(m, 1, func() {
		e.zero(sum)
		aAt, bAt := e.copyOf(a), e.copyOf(b)
		e.repeat(e.copyOf(k), 1, func() {
			e.VBROADCASTSD(at(aAt), entry)
			e.VFMADD231PD(at(bAt), entry, sum)
			e.LEAQ(at(aAt).Idx(across, entryBytes), aAt)
			e.ADDQ(imm(e.vectorBytes()), bAt)
		})
		e.TESTB(keep, keep)
		e.unless(e.JE, func() { e.VADDPD(at(c), sum, sum) })
		e.VMOVUPD(sum, at(c))
		e.LEAQ(at(a).Idx(down, entryBytes), a)
		e.ADDQ(imm(e.vectorBytes()), c)
	})
	e.leave()
}
