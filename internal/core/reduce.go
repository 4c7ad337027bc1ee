package core

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// sumUp adds up a matrix to which each node adds its share. It adds along the tree, never in order of
// arrival, so the bits do not depend on the cuts. Only the piece with the root gets the whole sum.
// A node carries on with its first child's, so few are held at once.
func (r *Run) sumUp(s *Shape, stage string, rows, cols int, add func(w *scratch, k int, sum dense.Mat) error) (dense.Mat, error) {
	sums := make(parcels, s.Len())
	err := r.up(s, stage, sums, func(w *scratch, k int) error {
		var sum dense.Mat
		kids := s.Children(k)
		if len(kids) == 0 {
			sum = w.lasting(rows, cols)
		}
		for i, c := range kids {
			if i == 0 {
				sum = sums.get(c)
			} else {
				dense.AddScaled(sum, 1, sums.get(c))
			}
			sums.set(c, dense.Mat{})
		}
		sums.set(k, sum)
		return add(w, k, sum)
	})
	return sums.get(s.Top()), err
}

// gram divides the piece's rows of some vectors by scale, and gives every piece their inner products.
func (r *Run) gram(s *Shape, axis Axis, x dense.Mat, scale float64) (dense.Mat, error) {
	r.divideColumns(x, slices.Repeat([]float64{scale}, x.Cols))
	gram, err := r.sumUp(s, quiet, x.Cols, x.Cols, func(w *scratch, k int, sum dense.Mat) error {
		w.mulAdd(dense.Trans, s.own(axis, k, x), s.own(axis, k, x), sum)
		return nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	return gram, r.broadcast(s, gram)
}

// broadcast overwrites m on every piece with the m of the piece that has the root.
func (r *Run) broadcast(s *Shape, m dense.Mat) error {
	sw := sweep{Run: r, shape: s, box: slots(func(int) dense.Mat { return m })}
	if !s.HasRoot() {
		if err := sw.receive(s.Top()); err != nil {
			return err
		}
	}
	for _, ghost := range s.ghosts {
		if err := sw.send(ghost); err != nil {
			return err
		}
	}
	return nil
}

// agree replaces each piece's values by their combination over all pieces. The order
// depends on the cuts, so combine must be exact: a maximum, or a sum of whole numbers.
func (r *Run) agree(s *Shape, values []float64, combine func(a, b float64) float64) error {
	mine, theirs := dense.Wrap(1, len(values), values), dense.New(1, len(values))
	sw := sweep{Run: r, shape: s, box: slots(func(int) dense.Mat { return theirs })}
	for _, ghost := range s.ghosts {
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
	return r.broadcast(s, mine)
}

func plus(a, b float64) float64 { return a + b }

// everywhere reports whether something holds on every piece.
func (r *Run) everywhere(s *Shape, holds bool) (bool, error) {
	failed := 1.0
	if holds {
		failed = 0
	}
	failed, err := r.largest(s, failed)
	return err == nil && failed == 0, err
}

// largest returns the largest of the pieces' values.
func (r *Run) largest(s *Shape, value float64) (float64, error) {
	values := []float64{value}
	err := r.agree(s, values, math.Max)
	return values[0], err
}

// anywhere returns the findings of all pieces.
func (r *Run) anywhere(s *Shape, found uint32) (uint32, error) {
	all := []float64{float64(found)}
	err := r.agree(s, all, func(a, b float64) float64 { return float64(uint32(a) | uint32(b)) })
	return uint32(all[0]), err
}
