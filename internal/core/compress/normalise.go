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
	err := r.Up(a.Shape, sweep.Quiet, factors.Up, func(w *sweep.Scratch, k int) error {
		m, l := weightedBasis(w, a, k, tree.Col, form.Arriving(w, &factors, k)), w.LastingNumbers(a.Up[k]*normal.Up[k])
		w.Orthonormalise(a.Up[k], normal.Up[k], m, l, normal.Basis(w, k, tree.Col))
		factors.Up.SetNumbers(k, l, a.Up[k], normal.Up[k])
		return nil
	})
	if err != nil {
		return err
	}
	return r.Down(a.Shape, "normalise", factors.Down, func(w *sweep.Scratch, k int) error {
		var old, f form.Flat
		a.Flatten(w, k, &old)
		normal.Blank(w, k, &f)
		own := f.OwnPort()
		weighted, at := form.Arriving(w, &factors, k).Right(w, dense.NoTrans, old.OutAt[own+1], old.Corner, old.InAt, form.Unread{At: old.OutAt})
		for port, c := range a.Children(k) {
			rows, rank := a.Down[c], normal.Down[c]
			m, l := form.Without(w, weighted, old.OutAt, at, port), w.LastingNumbers(rows*rank)
			q := dense.Corner{Data: w.Numbers(rank * m.Stride), Stride: m.Stride}
			w.Orthonormalise(rows, rank, m, l, q.Data)
			factors.Down.SetNumbers(c, l, rows, rank)
			f.From(f.OutAt[port], 0).Set(rank, at[port], dense.NoTrans, q)
			f.From(f.OutAt[port], at[port+1]).Set(rank, q.Stride-at[port], dense.NoTrans, q.From(0, at[port]))
		}
		copy(f.From(f.OutAt[own], 0).Data, weighted.From(old.OutAt[own], 0).Data)
		normal.UnflattenInner(k, &f)
		return normal.CheckFinite(k)
	})
}

// weightedBasis returns node k's basis along an axis, as rank×size, with each child's columns times its weight.
func weightedBasis(w *sweep.Scratch, a *form.Piece, k int, axis tree.Axis, weights form.Weights) (m dense.Corner) {
	inAt, outAt := a.PortsAt(w, k)
	if weights = weights.Inner(); axis == tree.Col {
		m, _ = weights.Right(w, dense.NoTrans, a.Up[k], dense.Corner{Data: a.Basis(w, k, axis), Stride: inAt[len(weights)]}, inAt, form.Unread{})
	} else {
		m, _ = weights.Right(w, dense.Trans, a.Down[k], dense.Corner{Data: a.Basis(w, k, axis), Stride: a.Down[k]}, outAt, form.Unread{})
	}
	return m
}
