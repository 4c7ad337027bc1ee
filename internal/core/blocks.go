package core

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mul sets c = op(a)·b.
func (w *scratch) mul(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 0, c) }

// mulAdd sets c += op(a)·b.
func (w *scratch) mulAdd(op dense.Op, a, b, c dense.Mat) { w.Gemm(op, dense.NoTrans, 1, a, b, 1, c) }

// product returns op(a)·b as a temporary.
func (w *scratch) product(op dense.Op, a, b dense.Mat) dense.Mat {
	rows := a.Rows
	if op == dense.Trans {
		rows = a.Cols
	}
	c := w.temp(rows, b.Cols)
	w.mul(op, a, b, c)
	return c
}

// triangle returns the L of a wide m = L·Q, in m's own storage. A tall or square m stands for itself.
func (w *scratch) triangle(m dense.Mat) dense.Mat {
	if m.Cols <= m.Rows {
		return m
	}
	w.LQ(m, w.temp(1, m.Rows).Data)
	l := m.ColView(0, m.Rows)
	clearUpper(l)
	return l
}

// leftSingular returns, as temporaries, the singular values of m down to about floor and their left vectors. It overwrites m.
func (w *scratch) leftSingular(m dense.Mat, floor float64) (sigma []float64, u dense.Mat, err error) {
	// A small block costs little to resolve in full, and an exactly low rank then comes back to rounding.
	const smallRows = 8
	if m.Rows <= smallRows {
		floor = 0
	}
	u = w.temp(m.Rows, min(m.Rows, m.Cols))
	sigma = w.temp(1, u.Cols).Data
	rank, err := w.LeftSingular(m, floor, sigma, u)
	if errors.Is(err, dense.ErrNonFinite) {
		err = Overflow("a product of the matrix's blocks")
	}
	return sigma[:rank], u.ColView(0, rank), err
}

// packed returns the entries of a matrix that has no padding.
func packed(m dense.Mat) []float64 { return m.Data[:m.Rows*m.Cols] }

// setIdentity puts ones on the diagonal of a zeroed m.
func setIdentity(m dense.Mat) {
	for i := range min(m.Rows, m.Cols) {
		m.Set(i, i, 1)
	}
}

// clearUpper zeroes the reflectors that an LQ leaves right of the diagonal.
func clearUpper(m dense.Mat) {
	for i := range min(m.Rows, m.Cols) {
		clear(m.Row(i)[i+1:])
	}
}

func scaleColumns(m dense.Mat, by []float64) {
	for i := range m.Rows {
		row := m.Row(i)
		for j, factor := range by {
			row[j] *= factor
		}
	}
}

// cutter deals out consecutive matrices from one array.
type cutter []float64

func (c *cutter) next(rows, cols int) dense.Mat {
	m := dense.Wrap(rows, cols, *c)
	*c = (*c)[rows*cols:]
	return m
}

// strips deals out a matrix's rows from the top, or its columns from the left.
type strips struct{ rest dense.Mat }

func (s *strips) rows(n int) dense.Mat {
	strip := s.rest.RowView(0, n)
	s.rest = s.rest.RowView(n, s.rest.Rows-n)
	return strip
}

func (s *strips) cols(n int) dense.Mat {
	strip := s.rest.ColView(0, n)
	s.rest = s.rest.ColView(n, s.rest.Cols-n)
	return strip
}

// lines deals out the columns of op(m), as they lie in m.
func (s *strips) lines(op dense.Op, n int) dense.Mat {
	if op == dense.Trans {
		return s.rows(n)
	}
	return s.cols(n)
}
