package compress

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Normalised returns a copy of a in input-normal form, in which no state is longer than the inputs behind it.
func Normalised(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	factors := sweep.NewPortValues(a.Shape)
	// A first exchange of empty matrices finds the ranks, so that each Q can go straight to its place.
	err := r.Exchange(sweep.Quiet, factors, func(_ *sweep.Scratch, k, to int) (dense.Mat, error) {
		kids, rank, inputs := a.Children(k), a.Up[k], a.Size(tree.Col, k)
		if to < len(kids) {
			rank, inputs = a.Down[kids[to]], inputs+factors.Down.Get(k).Cols
		}
		for port, c := range kids {
			if port != to {
				inputs += factors.Up.Get(c).Cols
			}
		}
		return dense.Mat{Cols: min(rank, inputs)}, nil
	})
	if err != nil {
		return nil, err
	}
	up, down := factors.Ranks(func(l dense.Mat) int { return l.Cols })
	normal, err := form.Allocate(r, a.Shape, up, down, form.Storage{})
	if err != nil {
		return nil, err
	}
	return normal, Normalise(r, normal, a)
}

// Normalise sets normal, which is plain and may be a itself, to a's input-normal form: each row [S[j,w]…, S[j,o]] is
// orthonormal, but for zero rows where a state is longer than its inputs.
//
// The message k→j is the L of [S[j,w]·L(w→k)…, S[j,o]] = L·Q. The old state is L times the new one,
// Q is the new row, and the Out blocks take up the L that reaches them.
func Normalise(r *sweep.Run, normal, a *form.Piece) error {
	factors := sweep.NewPortValues(a.Shape)
	err := r.Exchange("normalise", factors, func(w *sweep.Scratch, k, to int) (dense.Mat, error) {
		m := weightedRow(w, a.Operand(w, k, 0), dense.NoTrans, to, func(port int) dense.Mat { return factors.Arriving(k, port) })
		sp := normal.Spinner(w, k)
		l, q := w.Lasting(m.Rows, sp.OutSize(to)), w.Temp(sp.OutSize(to), m.Cols)
		orthonormalise(w, m, l, q)
		sp.SetRow(to, q)
		return l, nil
	})
	if err != nil {
		return err
	}
	return form.Fill(r, normal, func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		old, own := a.Operand(w, k, 0), sp.OwnPort()
		dense.Copy(sp.Block(own, own), old.Block(own, own))
		for port := range sp.Neighbours {
			dense.Copy(sp.Block(own, port), w.Product(dense.NoTrans, old.Block(own, port), factors.Arriving(k, port)))
		}
		return nil
	})
}

// orthonormalise overwrites m, and sets l and q so that it was l·q. Rows of q beyond m's rank in size are zero, and so are those columns of l.
func orthonormalise(w *sweep.Scratch, m, l, q dense.Mat) {
	rank := min(m.Rows, m.Cols)
	tau := w.Numbers(rank)
	w.LQ(m, tau)
	dense.Copy(l.ColView(0, rank), m.ColView(0, rank))
	l.ColView(rank, l.Cols-rank).Zero()
	dense.ClearUpper(l)
	w.FormQ(m, tau, q.RowView(0, rank))
	q.RowView(rank, q.Rows-rank).Zero()
}

// weightedRow returns op(S)[to, b]·weight(b) side by side, for each stored b. The own port has no weight.
func weightedRow(w *sweep.Scratch, sp *form.Spinner, op dense.Op, to int, weight func(port int) dense.Mat) dense.Mat {
	own := sp.OwnPort()
	rows, cols := sp.OutSize(to), sp.InSize(own)
	if op == dense.Trans {
		rows, cols = sp.InSize(to), sp.OutSize(own)
	}
	// Few nodes have more ports than this.
	ownCols, weights := cols, make([]dense.Mat, 0, 6)
	for port := range sp.ParentPort() + 1 {
		if weights = append(weights, dense.Mat{}); port != to && port != own {
			weights[port] = weight(port)
			cols += weights[port].Cols
		}
	}
	m := w.Temp(rows, cols)
	parts := dense.Strips{Rest: m}
	for port := range sp.ParentPort() + 1 {
		switch {
		case port == own && op == dense.Trans:
			dense.CopyT(parts.Cols(ownCols), sp.Block(own, to))
		case port == own:
			dense.Copy(parts.Cols(ownCols), sp.Block(to, own))
		case port == to:
		case op == dense.Trans:
			w.Mul(op, sp.Block(port, to), weights[port], parts.Cols(weights[port].Cols))
		default:
			w.Mul(op, sp.Block(to, port), weights[port], parts.Cols(weights[port].Cols))
		}
	}
	return m
}
