package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// luSolve is ulvSolve for an lu. An edge's part of known is minus the known part of its state. Its part of
// rows is b̃ going up and x̃ coming down, and meanwhile a node's fixed unknowns wait at the start of its room.
// x has no padding, so that a leaf's room lasts.
type luSolve struct {
	*lu
	b, x        Vectors
	known, rows *states
	cols        int
}

// substituteLU returns the piece's rows of op(A)⁻¹·B, given its rows of B.
func (r *Run) substituteLU(f *lu, op dense.Op, b dense.Mat) (dense.Mat, error) {
	x, ports := r.newMat(b.Rows, b.Cols), f.a.ports()
	s := luSolve{f, Vectors{Mat: b}, Vectors{Mat: x}, r.borrowStates(ports[Col], b.Cols), r.borrowStates(ports[Row], b.Cols), b.Cols}
	defer s.known.giveBack()
	defer s.rows.giveBack()
	var rising, falling mailbox = stackedSlots{s.known.edge, s.rows.edge}, slots(s.rows.edge)
	visitUp, visitDown := s.reduce, s.expand
	if op == dense.Trans {
		rising, falling, visitUp, visitDown = falling, rising, s.expandAdjoint, s.reduceAdjoint
	}
	if err := r.up(f.a.Shape, quiet, rising, visitUp); err != nil {
		return dense.Mat{}, err
	}
	return x, r.down(f.a.Shape, "solve", falling, visitDown)
}

func (s *luSolve) reduce(w *scratch, k int) error {
	n, rec, cols := s.a.nodeIn(w, k), s.record(k, s.rows.ports, luRecordOf(w)), s.cols
	rhs, known, picked, out := s.rows.gather(w, k, &s.b), s.known.at(k), s.rows.at(k), &n.bases[Row]
	if k+1 < s.a.Len() {
		_, rest := s.a.parts(k + 1) // these lie in the order of the way down, so the hardware cannot guess them
		w.Expect(rest, nil)
	}
	if s.known.isLeaf(k) {
		clear(known)
	} else {
		if s.rows.isLeaf(k) {
			rhs = append(w.numbers(len(rhs))[:0], rhs...)
		}
		clear(packed(s.known.own(k)))
		states := packed(s.known.bundle(k))
		n.bases[Col].reduce(w, states, known, cols)
		s.a.addInner(w, dense.NoTrans, k, n, states, rhs, cols)
	}
	fixed := w.numbers(rec.fixed * cols)
	out.split(w, rhs, picked, fixed, cols)
	w.Apply(dense.NoTrans, -1, &out.weights, picked, 1, fixed, cols)
	w.Replay(dense.NoTrans, rec.fixed, rec.steps, fixed, cols)
	w.Apply(dense.NoTrans, -1, &rec.toState, fixed, 1, known, cols)
	w.Apply(dense.NoTrans, -1, &rec.toPicks, fixed, 1, picked, cols)
	copy(s.rows.room(w, k, &s.x), fixed)
	return nil
}

func (s *luSolve) expand(w *scratch, k int) error {
	rec, bundle, cols := s.record(k, s.rows.ports, luRecordOf(w)), s.rows.room(w, k, &s.x), s.cols
	all := w.numbers(len(bundle))
	others := all[copy(all, bundle[:rec.fixed*cols]):]
	copy(others, s.rows.at(k))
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
	s.rows.deliver(k, bundle, &s.x)
	return nil
}

func (s *luSolve) expandAdjoint(w *scratch, k int) error {
	rec, bundle, cols := s.record(k, s.rows.ports, luRecordOf(w)), s.rows.gather(w, k, &s.b), s.cols
	all, others := w.numbers(len(bundle)), s.rows.at(k)
	for i, place := range rec.order {
		copyRow(all[i*cols:], bundle[int(place)*cols:], cols)
	}
	copy(others, all[rec.fixed*cols:])
	w.Apply(dense.Trans, -1, &rec.rest, all, 1, others, cols)
	copy(s.rows.room(w, k, &s.x), all[:rec.fixed*cols])
	return nil
}

func (s *luSolve) reduceAdjoint(w *scratch, k int) error {
	n, rec, cols := s.a.nodeIn(w, k), s.record(k, s.rows.ports, luRecordOf(w)), s.cols
	rhs, known, picked, out := s.rows.room(w, k, &s.x), s.known.at(k), s.rows.at(k), &n.bases[Row]
	fixed := w.numbers(rec.fixed * cols)
	copy(fixed, rhs)
	w.Apply(dense.Trans, -1, &rec.toPicks, picked, 1, fixed, cols)
	w.Apply(dense.Trans, -1, &rec.toState, known, 1, fixed, cols)
	w.Replay(dense.Trans, rec.fixed, rec.steps, fixed, cols)
	w.Apply(dense.Trans, -1, &out.weights, fixed, 1, picked, cols)
	out.merge(w, rhs, picked, fixed, cols)
	if s.rows.deliver(k, rhs, &s.x); !s.known.isLeaf(k) {
		states := packed(s.known.bundle(k))
		n.bases[Col].expand(w, known, states, cols)
		s.a.addInner(w, dense.Trans, k, n, rhs, states, cols)
	}
	return nil
}
