package dense

// tinyLQ is the most rows²·cols for which plain loops beat packing.
const tinyLQ = 160

// LQ factors a = [L 0]·Q in place, in the layout of LAPACK's dgelqf. With
// k = min(rows, cols) = len(tau), Q = H(k−1)···H(0) and H(i) = I − tau[i]·v·vᵀ,
// where v is zero before entry i, one there, and a's row i after it. L is left
// on and below the diagonal. tau[i] is 0 exactly when H(i) = I.
func (w *Work) LQ(a Mat, tau []float64) {
	if len(tau) != min(a.Rows, a.Cols) {
		panic(shapeMismatch)
	}
	if a.Rows > 1 && a.Cols > 1 && a.Rows*a.Rows*a.Cols > tinyLQ {
		w.factorByPanels(&a, tau)
		return
	}
	for i := range tau {
		if i == a.Cols-1 {
			tau[i] = 0
			break
		}
		row := a.Data[i*a.Stride:][i:a.Cols]
		if tau[i] = w.makeReflector(row); tau[i] == 0 {
			continue
		}
		for r := i + 1; r < a.Rows; r++ {
			reflectInPlace(a.Data[r*a.Stride+i:], 1, row[1:], tau[i])
		}
	}
}

// factorByPanels factors a panel of rows, reflects the rows below it, and goes
// on with the block to the lower right.
func (w *Work) factorByPanels(a *Mat, tau []float64) {
	whole := stridedOf(NoTrans, a)
	for i := 0; i < len(tau); {
		length := a.Cols - i
		count := min(panelRows(length), len(tau)-i)
		v := w.reflectors.matrix(count, length)
		s := sweep{step: 1, tau: tau[i:], v: v.Data, vStride: v.Stride, length: length}
		w.factorPanel(whole.from(i, i), &v, &s)
		if below := a.Rows - i - count; below > 0 {
			s.first, s.count = 0, count
			w.sweepAll(&s, whole.from(i+count, i), below)
		}
		i += count
	}
}

// factorPanel factors the first v.Rows rows of a, and leaves their reflectors
// in v too, for s. Each group of rows is loaded once: it meets all earlier
// reflectors, and then yields its own.
func (w *Work) factorPanel(a strided, v *Mat, s *sweep) {
	set := w.kernels()
	s.cStride = v.Stride
	for start := 0; start < v.Rows; start += sweepWidth {
		end := min(start+sweepWidth, v.Rows)
		group := v.RowView(start, end-start)
		set.pack(&group, a.from(start, 0))
		if start > 0 {
			s.first, s.count, s.vectors, s.c = 0, start, group.Rows, group.Data
			set.sweepRows(s)
		}
		for i := start; i < end; i++ {
			row := v.Data[i*v.Stride:][:v.Cols]
			s.tau[i] = w.makeReflector(row[i:])
			copy(a.data[i*a.down:], row)
			spellOut(row, i)
			if i+1 < end {
				s.first, s.count, s.vectors, s.c = i, 1, end-i-1, v.Data[(i+1)*v.Stride:]
				set.sweepRows(s)
			}
		}
	}
}
