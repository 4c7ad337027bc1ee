package sweep

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// SumUp adds up a matrix to which each node adds its share. It adds along the tree, never in order of
// arrival, so the bits do not depend on the cuts. Only the piece with the root gets the whole sum.
// A node carries on with its first child's, so few are held at once.
func (r *Run) SumUp(s *tree.Shape, stage string, rows, cols int, add func(w *Scratch, k int, sum dense.Mat) error) (dense.Mat, error) {
	sums := make(Parcels, s.Len())
	err := r.Up(s, stage, sums, func(w *Scratch, k int) error {
		var sum dense.Mat
		kids := s.Children(k)
		if len(kids) == 0 {
			sum = w.Lasting(rows, cols)
		}
		for i, c := range kids {
			if i == 0 {
				sum = sums.Get(c)
			} else {
				dense.AddScaled(sum, 1, sums.Get(c))
			}
			sums.Set(c, dense.Mat{})
		}
		sums.Set(k, sum)
		return add(w, k, sum)
	})
	return sums.Get(s.Top()), err
}

// Gram divides the piece's rows of some vectors by scale, and gives every piece their inner products.
func (r *Run) Gram(s *tree.Shape, axis tree.Axis, x dense.Mat, scale float64) (dense.Mat, error) {
	r.DivideColumns(x, slices.Repeat([]float64{scale}, x.Cols))
	gram, err := r.SumUp(s, Quiet, x.Cols, x.Cols, func(w *Scratch, k int, sum dense.Mat) error {
		w.MulAdd(dense.Trans, s.OwnRows(axis, k, x), s.OwnRows(axis, k, x), sum)
		return nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	return gram, r.Broadcast(s, gram)
}

// Broadcast overwrites m on every piece with the m of the piece that has the root.
func (r *Run) Broadcast(s *tree.Shape, m dense.Mat) error {
	sw := pass{Run: r, shape: s, box: Slots(func(int) dense.Mat { return m })}
	if !s.HasRoot() {
		if err := sw.receive(s.Top()); err != nil {
			return err
		}
	}
	for _, ghost := range s.Ghosts {
		if err := sw.send(ghost); err != nil {
			return err
		}
	}
	return nil
}

// AllReduce replaces each piece's values by their combination over all pieces. The order
// depends on the cuts, so combine must be exact: a maximum, or a sum of whole numbers.
func (r *Run) AllReduce(s *tree.Shape, values []float64, combine func(a, b float64) float64) error {
	mine, theirs := dense.Wrap(1, len(values), values), dense.New(1, len(values))
	sw := pass{Run: r, shape: s, box: Slots(func(int) dense.Mat { return theirs })}
	for _, ghost := range s.Ghosts {
		if err := sw.receive(ghost); err != nil {
			return err
		}
		for i, v := range theirs.Data {
			values[i] = combine(values[i], v)
		}
	}
	if dense.Copy(theirs, mine); !s.HasRoot() {
		if err := sw.send(s.Top()); err != nil {
			return err
		}
	}
	return r.Broadcast(s, mine)
}

// Plus is AllReduce's combination for whole numbers.
func Plus(a, b float64) float64 { return a + b }

// Everywhere reports whether something holds on every piece.
func (r *Run) Everywhere(s *tree.Shape, holds bool) (bool, error) {
	failed := 1.0
	if holds {
		failed = 0
	}
	failed, err := r.Largest(s, failed)
	return err == nil && failed == 0, err
}

// Largest returns the largest of the pieces' values.
func (r *Run) Largest(s *tree.Shape, value float64) (float64, error) {
	values := []float64{value}
	err := r.AllReduce(s, values, math.Max)
	return values[0], err
}

// Anywhere returns the findings of all pieces.
func (r *Run) Anywhere(s *tree.Shape, found uint32) (uint32, error) {
	all := []float64{float64(found)}
	err := r.AllReduce(s, all, func(a, b float64) float64 { return float64(uint32(a) | uint32(b)) })
	return uint32(all[0]), err
}
