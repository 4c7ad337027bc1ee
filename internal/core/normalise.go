package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// normalised returns a copy of a in input-normal form, in which no state is longer than the inputs behind it.
func (r *Run) normalised(a *Piece) (*Piece, error) {
	factors := newPortValues(a.Shape)
	// A first exchange of empty matrices finds the ranks, so that each Q can go straight to its place.
	err := r.exchange(quiet, factors, func(_ *scratch, k, to int) (dense.Mat, error) {
		kids, rank, inputs := a.Children(k), a.Up[k], a.Size(Col, k)
		if to < len(kids) {
			rank, inputs = a.Down[kids[to]], inputs+factors.down.get(k).Cols
		}
		for port, c := range kids {
			if port != to {
				inputs += factors.up.get(c).Cols
			}
		}
		return dense.Mat{Cols: min(rank, inputs)}, nil
	})
	if err != nil {
		return nil, err
	}
	up, down := factors.ranks(func(l dense.Mat) int { return l.Cols })
	normal, err := r.newPiece(a.Shape, up, down)
	if err != nil {
		return nil, err
	}
	return normal, r.normalise(normal, a)
}

// normalise sets normal, which may be a itself, to a's input-normal form: each row [S[j,w]…, S[j,o]] is
// orthonormal, but for zero rows where a state is longer than its inputs.
//
// The message k→j is the L of [S[j,w]·L(w→k)…, S[j,o]] = L·Q. The old state is L times the new one,
// Q is the new row, and the Out blocks take up the L that reaches them.
func (r *Run) normalise(normal, a *Piece) error {
	factors := newPortValues(a.Shape)
	err := r.exchange("normalise", factors, func(w *scratch, k, to int) (dense.Mat, error) {
		m := w.weightedRow(a.operandIn(w, k, 0), dense.NoTrans, to, func(port int) dense.Mat { return factors.arriving(k, port) })
		sp, rank := normal.spinnerIn(w, k), min(m.Rows, m.Cols)
		tau, l, q := w.temp(1, rank).Data, w.lasting(m.Rows, sp.outSize(to)), w.temp(sp.outSize(to), m.Cols)
		w.LQ(m, tau)
		dense.Copy(l.ColView(0, rank), m.ColView(0, rank))
		clearUpper(l)
		w.FormQ(m, tau, q.RowView(0, rank))
		q.RowView(rank, q.Rows-rank).Zero()
		sp.setRow(to, q)
		return l, nil
	})
	if err != nil {
		return err
	}
	return r.fill(normal, func(w *scratch, k int, sp *spinner) error {
		old, own := a.operandIn(w, k, 0), sp.ownPort()
		dense.Copy(sp.block(own, own), old.block(own, own))
		for port := range sp.neighbours {
			dense.Copy(sp.block(own, port), w.product(dense.NoTrans, old.block(own, port), factors.arriving(k, port)))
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
