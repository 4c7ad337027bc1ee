package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// reduce gives every piece the combination of width numbers from each node. It combines
// along the tree, never in order of arrival, so the bits do not depend on the cuts.
func (r *Run) reduce(s *Shape, width int, combine func(a, b float64) float64,
	local func(w *scratch, k int, values []float64),
) ([]float64, error) {
	partial := dense.New(s.Len(), width)
	err := r.up(s, quiet, slots(func(e int) dense.Mat { return partial.RowView(e, 1) }), func(w *scratch, k int) error {
		values := partial.Row(k)
		local(w, k, values)
		for _, c := range s.Children(k) {
			for i, v := range partial.Row(c) {
				values[i] = combine(values[i], v)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	total := partial.RowView(s.Top(), 1).Clone()
	return total.Data, r.broadcast(s, total)
}

// sumUp adds up a matrix to which each node adds its share. Only the piece with the root gets the whole sum.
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

// broadcast overwrites m on every piece with the m of the piece that has the root.
func (r *Run) broadcast(s *Shape, m dense.Mat) error {
	if r.Link == nil {
		return nil
	}
	return r.down(s, quiet, slots(func(int) dense.Mat { return m }), func(*scratch, int) error { return nil })
}

// columnNorms returns the 2-norm of each whole column, given the piece's rows of them along axis.
func (r *Run) columnNorms(s *Shape, axis Axis, x dense.Mat) ([]float64, error) {
	return r.reduce(s, x.Cols, math.Hypot, func(w *scratch, k int, norms []float64) {
		own := s.own(axis, k, x)
		columns := w.temp(own.Cols, own.Rows)
		dense.CopyT(columns, own)
		for j := range norms {
			norms[j] = w.Norm(columns.Row(j))
		}
	})
}
