package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Mul returns the piece's rows of op(A)·X, given its rows of X.
func (r *Run) Mul(a *Piece, op dense.Op, x dense.Mat) (dense.Mat, error) {
	_, out := Axes(op)
	y := r.newMat(a.Count(out), x.Cols)
	for _, panel := range a.panels(x.Cols) {
		if err := r.mulPanel(a, op, x.ColView(panel.Lo, panel.Len()), y.ColView(panel.Lo, panel.Len())); err != nil {
			return dense.Mat{}, err
		}
	}
	return y, nil
}

// mulPanel sends the states h(k→j) = S[j,o]·x + Σ S[j,w]·h(w→k), and sets y = D·x + Σ S[o,w]·h(w→k).
func (r *Run) mulPanel(a *Piece, op dense.Op, x, y dense.Mat) error {
	inAxis, outAxis := Axes(op)
	in, out := r.borrowStates(a.ports()[inAxis], x.Cols), r.borrowStates(a.ports()[outAxis], x.Cols)
	defer in.giveBack()
	defer out.giveBack()
	scalar := scalarMul{a, a.degrees(), op, in, out, x.Data, y.Data}
	// Whether a view is packed must not pick the rule, so one column that is not is copied.
	if x.Cols == 1 && (x.Stride > 1 || y.Stride > 1) {
		packed := r.newMat(y.Rows, 1)
		err := r.mulPanel(a, op, x.Clone(), packed)
		dense.Copy(y, packed)
		return err
	}
	err := r.upRuns(a.Shape, quiet, slots(in.edge), func(w *scratch, nodes Span) error {
		for k := nodes.Lo; k < nodes.Hi; k++ {
			if x.Cols == 1 && scalar.degrees[k] != notScalar {
				k = scalar.rise(Span{k, nodes.Hi}) - 1
				continue
			}
			inputs := a.own(inAxis, k, x)
			if len(a.Children(k)) > 0 {
				dense.Copy(in.own(k), inputs)
				inputs = in.bundle(k)
			}
			w.mul(op, a.spinnerAt(k, &w.spinner).upward(op), inputs, in.edge(k))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.downRuns(a.Shape, "multiply", slots(out.edge), func(w *scratch, nodes Span) error {
		for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
			if x.Cols == 1 && scalar.degrees[k] != notScalar {
				k = scalar.fall(Span{nodes.Lo, k + 1})
				continue
			}
			// A leaf's bundles would be plain copies of its rows of x and y.
			sp, inputs, result := a.spinnerAt(k, &w.spinner), a.own(inAxis, k, x), a.own(outAxis, k, y)
			if sp.ownPort() > 0 {
				inputs, result = in.bundle(k), out.bundle(k)
			}
			w.mul(op, sp.downward(op), out.edge(k), result)
			if sp.addInner(w, op, inputs, result); sp.ownPort() > 0 {
				dense.Copy(a.own(outAxis, k, y), out.own(k))
			}
		}
		return nil
	})
}

// panels cuts an operand's columns into groups that bound the memory of the states.
// The width follows from the whole matrix, so every piece cuts alike.
func (s *Shape) panels(columns int) []Span {
	const (
		narrowest, widest = 4, 64
		stateNumbers      = 1 << 25
	)
	width := min(max(stateNumbers/(s.total[Row]+s.total[Col]+s.allNodes), narrowest), widest)
	return Span{0, columns}.Chunks(width)
}
