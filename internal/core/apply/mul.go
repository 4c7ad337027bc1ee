package apply

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Mul returns the piece's rows of op(A)·X, given its rows of X.
func Mul(r *sweep.Run, a *form.Piece, op dense.Op, x dense.Mat) (dense.Mat, error) {
	_, out := tree.Axes(op)
	y := r.NewMat(a.Count(out), x.Cols)
	return y, MulInto(r, a, op, tree.Vectors{Mat: x}, tree.Vectors{Mat: y})
}

// MulInto is Mul with the result written to y, which must not overlap x.
func MulInto(r *sweep.Run, a *form.Piece, op dense.Op, x, y tree.Vectors) error {
	for _, panel := range a.Panels(x.Cols) {
		if err := MulPanel(r, a, op, x.Columns(panel), y.Columns(panel)); err != nil {
			return err
		}
	}
	return nil
}

// multiplication sends the states h(k→j) = S[j,o]·x + Σ S[j,w]·h(w→k), and sets y = D·x + Σ S[o,w]·h(w→k).
type multiplication struct {
	a       *form.Piece
	op      dense.Op
	kinds   form.ScalarKinds // nil unless scalar nodes take their own rule, which needs plain vectors
	in, out *form.States
	x, y    tree.Vectors
	cols    int
	small   []bool // likewise for small nodes
}

// MulPanel is MulInto for few enough columns that their states fit at once.
func MulPanel(r *sweep.Run, a *form.Piece, op dense.Op, x, y tree.Vectors) error {
	inAxis, outAxis := tree.Axes(op)
	if a.Sparse != nil {
		return mulSparse(r, a.Sparse.Lines[outAxis], x, y)
	}
	var kinds form.ScalarKinds
	if x.Cols == 1 {
		kinds = a.Kinds()
	}
	var small []bool
	if x.Cols <= form.SmallColumns {
		small = a.Small()
	}
	in, out := form.BorrowStates(r, a.Ports()[inAxis], x.Cols), form.BorrowStates(r, a.Ports()[outAxis], x.Cols)
	defer in.GiveBack()
	defer out.GiveBack()
	if small != nil && (!x.Plain() || !y.Plain()) {
		// The states are long enough to hold plain copies.
		operand, result := dense.Wrap(x.Rows, x.Cols, in.Data.Data), dense.Wrap(y.Rows, y.Cols, out.Data.Data)
		x.Load(tree.Span{Hi: x.Rows}, operand.Data)
		defer y.Store(tree.Span{Hi: y.Rows}, result.Data)
		return MulPanel(r, a, op, tree.Vectors{Mat: operand}, tree.Vectors{Mat: result})
	}
	m := multiplication{a, op, kinds, in, out, x, y, x.Cols, small}
	if err := r.UpRuns(a.Shape, sweep.Quiet, sweep.Slots(m.in.Edge), m.rise); err != nil {
		return err
	}
	return r.DownRuns(a.Shape, "multiply", sweep.Slots(m.out.Edge), m.fall)
}

// isSmall reports whether node k takes the rule for small nodes.
func (m *multiplication) isSmall(k int) bool {
	return m.small != nil && m.small[k] && (m.kinds == nil || !m.kinds.IsScalar(k))
}

func (m *multiplication) rise(w *sweep.Scratch, nodes tree.Span) error {
	inAxis, _ := tree.Axes(m.op)
	for k := nodes.Lo; k < nodes.Hi; k++ {
		if m.kinds != nil && m.kinds.IsScalar(k) {
			k = m.riseScalar(w, tree.Span{Lo: k, Hi: nodes.Hi}) - 1
			continue
		}
		if first := k; m.isSmall(k) {
			for k+1 < nodes.Hi && m.isSmall(k+1) {
				k++
			}
			m.a.RiseSmall(w, m.op, tree.Span{Lo: first, Hi: k + 1}, m.in, m.x.Data)
			continue
		}
		w.Reset()
		if k+1 < nodes.Hi {
			w.Expect(m.in.Stored(k+1, &m.x), nil)
		}
		m.a.Node(w, k).Bases[inAxis].Reduce(w, m.in.Gather(w, k, &m.x), m.in.At(k), m.cols)
	}
	return nil
}

func (m *multiplication) fall(w *sweep.Scratch, nodes tree.Span) error {
	_, outAxis := tree.Axes(m.op)
	for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
		if m.kinds != nil && m.kinds.IsScalar(k) {
			k = m.fallScalar(w, tree.Span{Lo: nodes.Lo, Hi: k + 1})
			continue
		}
		if last := k; m.isSmall(k) {
			for k > nodes.Lo && m.isSmall(k-1) {
				k--
			}
			m.a.FallSmall(w, m.op, tree.Span{Lo: k, Hi: last + 1}, m.in, m.out, m.y.Data)
			continue
		}
		w.Reset()
		if k > nodes.Lo {
			w.Expect(m.in.Stored(k-1, &m.x), m.out.Stored(k-1, &m.y))
		}
		n, result := m.a.Node(w, k), m.out.Room(w, k, &m.y)
		n.Bases[outAxis].Expand(w, m.out.At(k), result, m.cols)
		m.a.AddInner(w, m.op, k, n, m.in.Gather(w, k, &m.x), result, m.cols)
		m.out.Deliver(k, result, &m.y)
	}
	return nil
}
