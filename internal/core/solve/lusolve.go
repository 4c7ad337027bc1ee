package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// luSolve is one substitution through an lu, as ulvSolve is through a ulv.
//
// Going up, the state that a subtree sends is h = B̃·x̃ + g, where x̃ are its unknowns that are still open, and g comes from
// those already fixed. known holds −g for each edge, so that it can be added to a right-hand side. rows holds the reduced
// right-hand side b̃ going up, and x̃ coming down. Between the two sweeps, a node's fixed unknowns wait at the start of
// its bundle in rows. A leaf's bundle is its rows of x itself, which is why x has no padding.
type luSolve struct {
	*lu
	b, x        tree.Vectors
	known, rows *form.States
	cols        int
}

// substituteLU returns the piece's rows of op(A)⁻¹·B, given its rows of B.
func substituteLU(r *sweep.Run, f *lu, op dense.Op, b dense.Mat) (dense.Mat, error) {
	x, ports := r.NewMat(b.Rows, b.Cols), f.a.Ports()
	s := luSolve{f, tree.Vectors{Mat: b}, tree.Vectors{Mat: x}, form.BorrowStates(r, ports[tree.Col], b.Cols), form.BorrowStates(r, ports[tree.Row], b.Cols), b.Cols}
	defer s.known.GiveBack()
	defer s.rows.GiveBack()
	var rising, falling sweep.Mailbox = sweep.StackedSlots{s.known.Edge, s.rows.Edge}, sweep.Slots(s.rows.Edge)
	visitUp, visitDown := s.reduce, s.expand
	if op == dense.Trans {
		rising, falling, visitUp, visitDown = falling, rising, s.expandAdjoint, s.reduceAdjoint
	}
	if err := r.Up(f.a.Shape, sweep.Quiet, rising, visitUp); err != nil {
		return dense.Mat{}, err
	}
	return x, r.Down(f.a.Shape, "solve", falling, visitDown)
}

func (s *luSolve) reduce(w *sweep.Scratch, k int) error {
	n, rec, cols := s.a.Node(w, k), s.record(k, s.rows.Ports, luRecordOf(w)), s.cols
	rhs, known, picked, out := s.rows.Gather(w, k, &s.b), s.known.At(k), s.rows.At(k), &n.Bases[tree.Row]
	if k+1 < s.a.Len() {
		s.a.Prefetch(w, k+1)
	}
	if s.known.IsLeaf(k) {
		clear(known)
	} else {
		if s.rows.IsLeaf(k) {
			rhs = append(w.Numbers(len(rhs))[:0], rhs...)
		}
		clear(dense.Packed(s.known.Own(k)))
		states := dense.Packed(s.known.Bundle(k))
		n.Bases[tree.Col].Reduce(w, states, known, cols)
		s.a.AddInner(w, dense.NoTrans, k, n, states, rhs, cols)
	}
	fixed := w.Numbers(rec.fixed * cols)
	out.Split(w, rhs, picked, fixed, cols)
	w.Apply(!out.Op, -1, &out.Weights, picked, 1, fixed, cols)
	w.Replay(dense.NoTrans, rec.fixed, rec.steps, fixed, cols)
	w.Apply(dense.NoTrans, -1, &rec.toState, fixed, 1, known, cols)
	w.Apply(dense.NoTrans, -1, &rec.toPicks, fixed, 1, picked, cols)
	copy(s.rows.Room(w, k, &s.x), fixed)
	return nil
}

func (s *luSolve) expand(w *sweep.Scratch, k int) error {
	rec, bundle, cols := s.record(k, s.rows.Ports, luRecordOf(w)), s.rows.Room(w, k, &s.x), s.cols
	all := w.Numbers(len(bundle))
	others := all[copy(all, bundle[:rec.fixed*cols]):]
	copy(others, s.rows.At(k))
	w.Apply(dense.NoTrans, -1, &rec.rest, others, 1, all, cols)
	if cols == 1 { // through copyRow, this loop is a tenth of a solve
		for i, place := range rec.order {
			bundle[place] = all[i]
		}
	} else {
		for i, place := range rec.order {
			copy(bundle[int(place)*cols:][:cols], all[i*cols:])
		}
	}
	s.rows.Deliver(k, bundle, &s.x)
	return nil
}

func (s *luSolve) expandAdjoint(w *sweep.Scratch, k int) error {
	rec, bundle, cols := s.record(k, s.rows.Ports, luRecordOf(w)), s.rows.Gather(w, k, &s.b), s.cols
	all, others := w.Numbers(len(bundle)), s.rows.At(k)
	for i, place := range rec.order {
		dense.CopyRow(all[i*cols:], bundle[int(place)*cols:], cols)
	}
	copy(others, all[rec.fixed*cols:])
	w.Apply(dense.Trans, -1, &rec.rest, all, 1, others, cols)
	copy(s.rows.Room(w, k, &s.x), all[:rec.fixed*cols])
	return nil
}

func (s *luSolve) reduceAdjoint(w *sweep.Scratch, k int) error {
	n, rec, cols := s.a.Node(w, k), s.record(k, s.rows.Ports, luRecordOf(w)), s.cols
	rhs, known, picked, out := s.rows.Room(w, k, &s.x), s.known.At(k), s.rows.At(k), &n.Bases[tree.Row]
	fixed := w.Numbers(rec.fixed * cols)
	copy(fixed, rhs)
	w.Apply(dense.Trans, -1, &rec.toPicks, picked, 1, fixed, cols)
	w.Apply(dense.Trans, -1, &rec.toState, known, 1, fixed, cols)
	w.Replay(dense.Trans, rec.fixed, rec.steps, fixed, cols)
	w.Apply(out.Op, -1, &out.Weights, fixed, 1, picked, cols)
	out.Merge(w, rhs, picked, fixed, cols)
	if s.rows.Deliver(k, rhs, &s.x); !s.known.IsLeaf(k) {
		states := dense.Packed(s.known.Bundle(k))
		n.Bases[tree.Col].Expand(w, known, states, cols)
		s.a.AddInner(w, dense.Trans, k, n, rhs, states, cols)
	}
	return nil
}
