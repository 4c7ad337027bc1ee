package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// ulvSolve is one substitution through the factors. The transposed rules are the
// adjoints of the plain ones: the same steps, transposed and in the reverse order.
type ulvSolve struct {
	*ulv
	b, x    dense.Mat
	eq, unk *states
}

// substitute returns the piece's rows of op(A)⁻¹·B, given its rows of B.
func (r *Run) substitute(f *ulv, op dense.Op, b dense.Mat) (dense.Mat, error) {
	axis, _ := Axes(op)
	s := ulvSolve{f, b, r.newMat(f.a.Count(axis), b.Cols), r.borrowStates(f.equations, b.Cols), r.borrowStates(f.unknowns, b.Cols)}
	defer s.eq.giveBack()
	defer s.unk.giveBack()
	rising, falling, visitUp, visitDown := s.eq, s.unk, s.reduce, s.expand
	if op == dense.Trans {
		rising, falling, visitUp, visitDown = s.unk, s.eq, s.expandAdjoint, s.reduceAdjoint
	}
	if err := r.up(f.a.Shape, quiet, slots(rising.edge), visitUp); err != nil {
		return dense.Mat{}, err
	}
	return s.x, r.down(f.a.Shape, "solve", slots(falling.edge), visitDown)
}

// fixedUnknowns returns where node k's fixed unknowns wait between the sweeps: at the
// start of its bundle, which its children's parts do not need meanwhile.
func (s *ulvSolve) fixedUnknowns(k int, rec *ulvRecord) dense.Mat {
	return s.unk.bundle(k).RowView(0, rec.fixed)
}

// reduce fixes node k's unknowns, and sends up [−known state; reduced right-hand side].
func (s *ulvSolve) reduce(w *scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	n, kids, columns := s.a.nodeIn(w, k), s.a.Children(k), s.b.Cols
	known, effect := w.temp(n.bases[Col].size, columns), w.temp(n.bases[Row].size, columns)
	known.Zero()
	effect.Zero()
	states, effects := strips{known}, strips{effect}
	for _, c := range kids {
		dense.Copy(states.rows(s.a.Up[c]), s.eq.edge(c).RowView(0, s.a.Up[c]))
	}
	all := w.temp(rec.out+rec.rows, columns)
	// Nothing is known at a leaf, whose blocks are most of the matrix.
	if all.RowView(0, rec.out).Zero(); len(kids) > 0 {
		s.a.addInner(w, dense.NoTrans, k, n, known.Data, effect.Data, columns)
		n.bases[Col].reduce(w, known.Data, all.Data, columns)
	}
	at := rec.out
	for _, c := range kids {
		link := rec.links.next(s.restEquations(c), s.a.Down[c])
		rhs := all.RowView(at, link.Rows)
		dense.Copy(rhs, s.eq.edge(c).RowView(s.a.Up[c], link.Rows))
		w.mulAdd(dense.NoTrans, link, effects.rows(link.Cols), rhs)
		at += link.Rows
	}
	rhs := all.RowView(at, all.Rows-at)
	dense.Copy(rhs, s.a.own(Row, k, s.b))
	dense.AddScaled(rhs, 1, effects.rest)

	w.ApplyQLeft(dense.NoTrans, rec.left, rec.tauL, all.RowView(rec.out, rec.rows))
	fixed, message := s.fixedUnknowns(k, &rec), s.eq.edge(k)
	dense.Copy(fixed, all.RowView(message.Rows, rec.fixed))
	w.SolveLower(dense.NoTrans, rec.pivots.ColView(0, rec.fixed), fixed)
	dense.Copy(message, all.RowView(0, message.Rows))
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, rec.coupling, fixed, 1, message)
	return nil
}

// expand joins the fixed unknowns to those from the parent, and turns them back.
func (s *ulvSolve) expand(w *scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	all := s.unk.bundle(k)
	dense.Copy(all.RowView(rec.fixed, rec.restCols()), s.unk.edge(k))
	w.ApplyQLeft(dense.Trans, rec.pivots, rec.tauR, all)
	dense.Copy(s.a.own(Col, k, s.x), s.unk.own(k))
	return nil
}

func (s *ulvSolve) expandAdjoint(w *scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	all := s.unk.bundle(k)
	dense.Copy(s.unk.own(k), s.a.own(Col, k, s.b))
	w.ApplyQLeft(dense.NoTrans, rec.pivots, rec.tauR, all)
	dense.Copy(s.unk.edge(k), all.RowView(rec.fixed, rec.restCols()))
	return nil
}

func (s *ulvSolve) reduceAdjoint(w *scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	n, kids, columns := s.a.nodeIn(w, k), s.a.Children(k), s.b.Cols
	all, message := w.temp(rec.out+rec.rows, columns), s.eq.edge(k)
	fixed := all.RowView(message.Rows, rec.fixed)
	dense.Copy(all.RowView(0, message.Rows), message)
	dense.Copy(fixed, s.fixedUnknowns(k, &rec))
	w.Gemm(dense.Trans, dense.NoTrans, -1, rec.coupling, message, 1, fixed)
	w.SolveLower(dense.Trans, rec.pivots.ColView(0, rec.fixed), fixed)
	w.ApplyQLeft(dense.Trans, rec.left, rec.tauL, all.RowView(rec.out, rec.rows))

	known, effect := w.temp(n.bases[Col].size, columns), w.temp(n.bases[Row].size, columns)
	at, states, effects := rec.out, strips{known}, strips{effect}
	for _, c := range kids {
		link := rec.links.next(s.restEquations(c), s.a.Down[c])
		rhs := all.RowView(at, link.Rows)
		dense.Copy(s.eq.edge(c).RowView(s.a.Up[c], link.Rows), rhs)
		w.mul(dense.Trans, link, rhs, effects.rows(link.Cols))
		at += link.Rows
	}
	rhs := all.RowView(at, all.Rows-at)
	dense.Copy(s.a.own(Row, k, s.x), rhs)
	if len(kids) == 0 {
		return nil
	}
	dense.Copy(effects.rest, rhs)

	n.bases[Col].expand(w, all.Data, known.Data, columns)
	s.a.addInner(w, dense.Trans, k, n, effect.Data, known.Data, columns)
	for _, c := range kids {
		dense.Copy(s.eq.edge(c).RowView(0, s.a.Up[c]), states.rows(s.a.Up[c]))
	}
	return nil
}
