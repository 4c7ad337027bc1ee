package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Mul returns the piece's rows of op(A)·X, given its rows of X.
func (r *Run) Mul(a *Piece, op dense.Op, x dense.Mat) (dense.Mat, error) {
	_, out := Axes(op)
	y := r.staleMat(a.Count(out), x.Cols)
	return y, r.MulInto(a, op, Vectors{Mat: x}, Vectors{Mat: y})
}

// MulInto is Mul with the result written to y, which must not overlap x.
func (r *Run) MulInto(a *Piece, op dense.Op, x, y Vectors) error {
	for _, panel := range a.panels(x.Cols) {
		if err := r.mulPanel(a, op, x.columns(panel), y.columns(panel)); err != nil {
			return err
		}
	}
	return nil
}

// multiplication sends the states h(k→j) = S[j,o]·x + Σ S[j,w]·h(w→k), and sets y = D·x + Σ S[o,w]·h(w→k).
type multiplication struct {
	a       *Piece
	op      dense.Op
	kinds   []scalarKind // nil unless scalar nodes take their own rule, which needs plain vectors
	in, out *states
	x, y    Vectors
	cols    int
}

func (r *Run) mulPanel(a *Piece, op dense.Op, x, y Vectors) error {
	var kinds []scalarKind
	if x.Cols == 1 && !a.Interpolative {
		kinds = a.kinds()
	}
	inAxis, outAxis := Axes(op)
	in, out := r.borrowStates(a.ports()[inAxis], x.Cols), r.borrowStates(a.ports()[outAxis], x.Cols)
	defer in.giveBack()
	defer out.giveBack()
	if kinds != nil && (!x.plain() || !y.plain()) {
		// The states are long enough to hold plain copies.
		operand, result := in.data.RowView(0, x.Rows), out.data.RowView(0, y.Rows)
		x.load(Span{0, x.Rows}, operand.Data)
		defer y.store(Span{0, y.Rows}, result.Data)
		return r.mulPanel(a, op, Vectors{Mat: operand}, Vectors{Mat: result})
	}
	m := multiplication{a, op, kinds, in, out, x, y, x.Cols}
	if err := r.upRuns(a.Shape, quiet, slots(m.in.edge), m.rise); err != nil {
		return err
	}
	return r.downRuns(a.Shape, "multiply", slots(m.out.edge), m.fall)
}

func (m *multiplication) rise(w *scratch, nodes Span) error {
	inAxis, _ := Axes(m.op)
	for k := nodes.Lo; k < nodes.Hi; k++ {
		if m.kinds != nil && m.kinds[k] != notScalar {
			k = m.riseScalar(w, Span{k, nodes.Hi}) - 1
			continue
		}
		w.reset()
		if k+1 < nodes.Hi {
			w.Expect(m.in.stored(k+1, &m.x), nil)
		}
		m.a.nodeIn(w, k).bases[inAxis].reduce(w, m.in.gather(w, k, &m.x), m.in.at(k), m.cols)
	}
	return nil
}

func (m *multiplication) fall(w *scratch, nodes Span) error {
	_, outAxis := Axes(m.op)
	for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
		if m.kinds != nil && m.kinds[k] != notScalar {
			k = m.fallScalar(w, Span{nodes.Lo, k + 1})
			continue
		}
		w.reset()
		if k > nodes.Lo {
			w.Expect(m.in.stored(k-1, &m.x), m.out.stored(k-1, &m.y))
		}
		n, result := m.a.nodeIn(w, k), m.out.room(w, k, &m.y)
		n.bases[outAxis].expand(w, m.out.at(k), result, m.cols)
		m.a.addInner(w, m.op, k, n, m.in.gather(w, k, &m.x), result, m.cols)
		m.out.deliver(k, result, &m.y)
	}
	return nil
}
