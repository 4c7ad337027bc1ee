package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// normalised returns a in input-normal form: each row [S[j,o], S[j,w]…] is orthonormal.
//
// The message k→j is the L of [S[j,w]·L(w→k)…, S[j,o]] = L·Q. The old state is L times the new one,
// Q is the new row, and the Out blocks take up the L that reaches them.
func (r *Run) normalised(a *Piece) (*Piece, error) {
	factors, rows := newPortValues(a.Shape), newPortValues(a.Shape)
	err := r.exchange("normalise", factors, func(w *scratch, k, to int) (dense.Mat, error) {
		m := w.weightedRow(a.spinnerAt(k, &w.spinner), dense.NoTrans, to, func(port int) dense.Mat { return factors.arriving(k, port) })
		rank := min(m.Rows, m.Cols)
		tau, l, q := w.temp(1, rank).Data, w.lasting(m.Rows, rank), w.lasting(rank, m.Cols)
		w.LQ(m, tau)
		dense.Copy(l, m.ColView(0, rank))
		clearUpper(l)
		setIdentity(q)
		w.ApplyQRight(dense.NoTrans, m, tau, q)
		rows.setLeaving(k, to, q)
		return l, nil
	})
	if err != nil {
		return nil, err
	}
	up, down := factors.ranks(func(l dense.Mat) int { return l.Cols })
	return r.assemble(a.Shape, up, down, func(w *scratch, k int, sp *spinner) error {
		old, own := a.spinnerAt(k, &w.operands[0]), sp.ownPort()
		dense.Copy(sp.block(own, own), old.block(own, own))
		for port := range sp.neighbours {
			sp.setRow(port, rows.leaving(k, port))
			w.mul(dense.NoTrans, old.block(own, port), factors.arriving(k, port), sp.block(own, port))
		}
		return nil
	})
}

// weightedRow returns op(S)[to, b]·weight(b) side by side, for each stored b. The own port has no weight.
func (w *scratch) weightedRow(sp *spinner, op dense.Op, to int, weight func(port int) dense.Mat) dense.Mat {
	own := sp.ownPort()
	rows, cols := sp.outSize(to), sp.inSize(own)
	if op == dense.Trans {
		rows, cols = sp.inSize(to), sp.outSize(own)
	}
	ownCols := cols
	for port := range sp.neighbours {
		if port != to {
			cols += weight(port).Cols
		}
	}
	m := w.temp(rows, cols)
	parts := strips{m}
	for port := range sp.parentPort() + 1 {
		switch {
		case port == own && op == dense.Trans:
			dense.CopyT(parts.cols(ownCols), sp.block(own, to))
		case port == own:
			dense.Copy(parts.cols(ownCols), sp.block(to, own))
		case port == to:
		case op == dense.Trans:
			w.mul(op, sp.block(port, to), weight(port), parts.cols(weight(port).Cols))
		default:
			w.mul(op, sp.block(to, port), weight(port), parts.cols(weight(port).Cols))
		}
	}
	return m
}
