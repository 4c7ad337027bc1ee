package main

// addRows emits the twin of addRowsGo. It is scalar: what it gains is the early fetch of the scattered entries of x.
func (e *emitter) addRows() {
	const slotBytes, rowBytes, lookahead, streamAhead = 4, 2, 96, 2048
	e.kernel("addRows", "rowsCall")
	file := e.registers()
	sum, value := file.one().AsX(), file.one().AsX()
	y, x, rows, slots, values, step := e.load("y"), e.load("x"), e.load("rows"), e.load("slots"), e.load("values"), e.load("valueStep")
	row, slot := e.GP64(), e.GP64()
	e.repeat(e.load("count"), 1, func() {
		e.MOVWQZX(at(rows), row)
		e.VMOVSD(at(y).Idx(row, entryBytes), sum)
		e.PREFETCHT0(at(slots).Offset(streamAhead))
		e.PREFETCHT0(at(values).Offset(streamAhead))
		e.repeat(e.load("length"), 1, func() {
			e.MOVLQSX(at(slots).Offset(lookahead*slotBytes), slot)
			e.PREFETCHT0(at(x).Idx(slot, entryBytes))
			e.MOVLQSX(at(slots), slot)
			e.VMOVSD(at(values), value)
			e.VFMADD231SD(at(x).Idx(slot, entryBytes), value, sum)
			e.ADDQ(imm(slotBytes), slots)
			e.ADDQ(step, values)
		})
		e.VMOVSD(sum, at(y).Idx(row, entryBytes))
		e.ADDQ(imm(rowBytes), rows)
	})
	e.RET()
}
