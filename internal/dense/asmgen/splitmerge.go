package main

import "github.com/mmcloughlin/avo/reg"

// splitOrMerge emits the twin of splitGo or of mergeGo, for AVX-512 alone.
func (e *emitter) splitOrMerge(name string, toLists bool) {
	e.kernel(name, "splitting")
	file := e.registers()
	whole, part := file.one(), file.one()
	all, ones, count := e.load("all"), e.copyOf(imm32(0xff)), e.GP64()
	marks := [2]reg.GPVirtual{e.load("marks"), e.load("marks")}
	lists := [2]reg.GPVirtual{e.load("marked"), e.load("others")}
	left := e.load("n")
	e.NOTQ(marks[1])
	e.BZHIQ(left, marks[1], marks[1])
	e.repeat(left, e.lanes, func() {
		e.BZHIQ(left, ones, count)
		e.KMOVB(count.As32(), reg.K1)
		if toLists {
			e.VMOVUPD_Z(at(all), reg.K1, whole)
		}
		for i, list := range lists {
			first := e.GP64()
			e.MOVBQZX(marks[i].As8(), count)
			e.KMOVB(count.As32(), reg.K2)
			e.POPCNTQ(count, count)
			e.BZHIQ(count, ones, first)
			e.KMOVB(first.As32(), reg.K3)
			// Some CPUs are very slow to compress to memory.
			if toLists {
				e.VCOMPRESSPD_Z(whole, reg.K2, part)
				e.VMOVUPD(part, reg.K3, at(list))
			} else {
				e.VMOVUPD_Z(at(list), reg.K3, part)
				if i == 0 {
					e.VEXPANDPD_Z(part, reg.K2, whole)
				} else {
					e.VEXPANDPD(part, reg.K2, whole)
				}
			}
			e.LEAQ(at(list).Idx(count, entryBytes), list)
			e.SHRQ(imm(e.lanes), marks[i])
		}
		if !toLists {
			e.VMOVUPD(whole, reg.K1, at(all))
		}
		e.ADDQ(imm(e.vectorBytes()), all)
	})
	e.leave()
}
