package dense

// tinyApply is the most reflectors·entries of c for which plain loops beat packing.
const tinyApply = 96

// ApplyQLeft sets c = op(Q)·c. Q is v.Cols square, and is given by tau and the
// first len(tau) rows of v as LQ left them. Neither is written.
func (w *Work) ApplyQLeft(op Op, v Mat, tau []float64, c Mat) {
	if c.Rows != v.Cols || len(tau) > min(v.Rows, v.Cols) {
		panic(shapeMismatch)
	}
	if len(tau) > 0 && c.Cols > 0 {
		w.applyQ(op, &v, tau, Trans, &c, c.Cols)
	}
}

// ApplyQRight sets c = c·op(Q), with Q as in ApplyQLeft.
func (w *Work) ApplyQRight(op Op, v Mat, tau []float64, c Mat) {
	if c.Cols != v.Cols || len(tau) > min(v.Rows, v.Cols) {
		panic(shapeMismatch)
	}
	if len(tau) > 0 && c.Rows > 0 {
		w.applyQ(!op, &v, tau, NoTrans, &c, c.Rows)
	}
}

// applyQ sets x = op(Q)·x for each of the n rows x of opC(c).
func (w *Work) applyQ(op Op, v *Mat, tau []float64, opC Op, c *Mat, n int) {
	if len(tau)*v.Cols*n > tinyApply {
		w.applyByPanels(op, v, tau, stridedOf(opC, c), n)
		return
	}
	down, across := c.Stride, 1
	if opC == Trans {
		down, across = across, down
	}
	for t := range tau {
		i := t
		if op == Trans {
			i = len(tau) - 1 - t
		}
		if tau[i] == 0 {
			continue
		}
		tail := v.Data[i*v.Stride:][i+1 : v.Cols]
		for r := range n {
			reflectInPlace(c.Data[r*down+i*across:], across, tail, tau[i])
		}
	}
}

func (w *Work) applyByPanels(op Op, v *Mat, tau []float64, c strided, n int) {
	set, whole, size := w.kernels(), stridedOf(NoTrans, v), panelRows(v.Cols)
	for done := 0; done < len(tau); done += size {
		s := sweep{step: 1, count: min(size, len(tau)-done)}
		start := done
		if op == Trans {
			s.first, s.step = s.count-1, -1
			start = len(tau) - done - s.count
		}
		panel := w.reflectors.matrix(s.count, v.Cols-start)
		set.pack(&panel, whole.from(start, start))
		for i := range panel.Rows {
			spellOut(panel.Data[i*panel.Stride:], i)
		}
		s.tau, s.v, s.vStride, s.length = tau[start:], panel.Data, panel.Stride, panel.Cols
		w.sweepAll(&s, c.from(0, start), n)
	}
}
