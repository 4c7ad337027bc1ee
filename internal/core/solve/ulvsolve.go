package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// ulvSolve is one substitution through the factors. The transposed rules are the
// adjoints of the plain ones: the same steps, transposed and in the reverse order.
type ulvSolve struct {
	*ulv
	b, x    dense.Mat
	eq, unk *form.States
}

// substituteULV returns the piece's rows of op(A)⁻¹·B, given its rows of B.
func substituteULV(r *sweep.Run, f *ulv, op dense.Op, b dense.Mat) (dense.Mat, error) {
	axis, _ := tree.Axes(op)
	s := ulvSolve{f, b, r.NewMat(f.a.Count(axis), b.Cols), form.BorrowStates(r, f.equations, b.Cols), form.BorrowStates(r, f.unknowns, b.Cols)}
	defer s.eq.GiveBack()
	defer s.unk.GiveBack()
	rising, falling, visitUp, visitDown := s.eq, s.unk, s.reduce, s.expand
	if op == dense.Trans {
		rising, falling, visitUp, visitDown = s.unk, s.eq, s.expandAdjoint, s.reduceAdjoint
	}
	if err := r.Up(f.a.Shape, sweep.Quiet, sweep.Slots(rising.Edge), visitUp); err != nil {
		return dense.Mat{}, err
	}
	return s.x, r.Down(f.a.Shape, "solve", sweep.Slots(falling.Edge), visitDown)
}

// fixedUnknowns returns where node k's fixed unknowns wait between the sweeps: at the
// start of its bundle, which its children's parts do not need meanwhile.
func (s *ulvSolve) fixedUnknowns(k int, rec *ulvRecord) dense.Mat {
	return s.unk.Bundle(k).RowView(0, rec.fixed)
}

// reduce fixes node k's unknowns, and sends up [−g; b̃].
func (s *ulvSolve) reduce(w *sweep.Scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	n, kids, columns := s.a.Node(w, k), s.a.Children(k), s.b.Cols
	known, effect := w.Temp(n.Bases[tree.Col].Size, columns), w.Temp(n.Bases[tree.Row].Size, columns)
	known.Zero()
	effect.Zero()
	states, effects := dense.Strips{Rest: known}, dense.Strips{Rest: effect}
	for _, c := range kids {
		dense.Copy(states.Rows(s.a.Up[c]), s.eq.Edge(c).RowView(0, s.a.Up[c]))
	}
	all := w.Temp(rec.out+rec.rows, columns)
	// Nothing is known at a leaf, whose blocks are most of the matrix.
	if all.RowView(0, rec.out).Zero(); len(kids) > 0 {
		s.a.AddInner(w, dense.NoTrans, k, n, known.Data, effect.Data, columns)
		n.Bases[tree.Col].Reduce(w, known.Data, all.Data, columns)
	}
	at := rec.out
	for _, c := range kids {
		link := rec.links.Next(s.restEquations(c), s.a.Down[c])
		rhs := all.RowView(at, link.Rows)
		dense.Copy(rhs, s.eq.Edge(c).RowView(s.a.Up[c], link.Rows))
		w.MulAdd(dense.NoTrans, link, effects.Rows(link.Cols), rhs)
		at += link.Rows
	}
	rhs := all.RowView(at, all.Rows-at)
	dense.Copy(rhs, s.a.OwnRows(tree.Row, k, s.b))
	dense.AddScaled(rhs, 1, effects.Rest)

	w.ApplyQLeft(dense.NoTrans, rec.left, rec.tauL, all.RowView(rec.out, rec.rows))
	fixed, message := s.fixedUnknowns(k, &rec), s.eq.Edge(k)
	dense.Copy(fixed, all.RowView(message.Rows, rec.fixed))
	w.SolveLower(dense.NoTrans, rec.pivots.ColView(0, rec.fixed), fixed)
	dense.Copy(message, all.RowView(0, message.Rows))
	w.Gemm(dense.NoTrans, dense.NoTrans, -1, rec.coupling, fixed, 1, message)
	return nil
}

// expand joins the fixed unknowns to those from the parent, and turns them back.
func (s *ulvSolve) expand(w *sweep.Scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	all := s.unk.Bundle(k)
	dense.Copy(all.RowView(rec.fixed, rec.restCols()), s.unk.Edge(k))
	w.ApplyQLeft(dense.Trans, rec.pivots, rec.tauR, all)
	dense.Copy(s.a.OwnRows(tree.Col, k, s.x), s.unk.Own(k))
	return nil
}

func (s *ulvSolve) expandAdjoint(w *sweep.Scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	all := s.unk.Bundle(k)
	dense.Copy(s.unk.Own(k), s.a.OwnRows(tree.Col, k, s.b))
	w.ApplyQLeft(dense.NoTrans, rec.pivots, rec.tauR, all)
	dense.Copy(s.unk.Edge(k), all.RowView(rec.fixed, rec.restCols()))
	return nil
}

func (s *ulvSolve) reduceAdjoint(w *sweep.Scratch, k int) error {
	var rec ulvRecord
	s.record(k, &rec)
	n, kids, columns := s.a.Node(w, k), s.a.Children(k), s.b.Cols
	all, message := w.Temp(rec.out+rec.rows, columns), s.eq.Edge(k)
	fixed := all.RowView(message.Rows, rec.fixed)
	dense.Copy(all.RowView(0, message.Rows), message)
	dense.Copy(fixed, s.fixedUnknowns(k, &rec))
	w.Gemm(dense.Trans, dense.NoTrans, -1, rec.coupling, message, 1, fixed)
	w.SolveLower(dense.Trans, rec.pivots.ColView(0, rec.fixed), fixed)
	w.ApplyQLeft(dense.Trans, rec.left, rec.tauL, all.RowView(rec.out, rec.rows))

	known, effect := w.Temp(n.Bases[tree.Col].Size, columns), w.Temp(n.Bases[tree.Row].Size, columns)
	at, states, effects := rec.out, dense.Strips{Rest: known}, dense.Strips{Rest: effect}
	for _, c := range kids {
		link := rec.links.Next(s.restEquations(c), s.a.Down[c])
		rhs := all.RowView(at, link.Rows)
		dense.Copy(s.eq.Edge(c).RowView(s.a.Up[c], link.Rows), rhs)
		w.Mul(dense.Trans, link, rhs, effects.Rows(link.Cols))
		at += link.Rows
	}
	rhs := all.RowView(at, all.Rows-at)
	dense.Copy(s.a.OwnRows(tree.Row, k, s.x), rhs)
	if len(kids) == 0 {
		return nil
	}
	dense.Copy(effects.Rest, rhs)

	n.Bases[tree.Col].Expand(w, all.Data, known.Data, columns)
	s.a.AddInner(w, dense.Trans, k, n, effect.Data, known.Data, columns)
	for _, c := range kids {
		dense.Copy(s.eq.Edge(c).RowView(0, s.a.Up[c]), states.Rows(s.a.Up[c]))
	}
	return nil
}
