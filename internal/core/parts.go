package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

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

func allZero(values []float64) bool {
	for _, v := range values {
		if v != 0 {
			return false
		}
	}
	return true
}

func sameMatrix(a, b dense.Mat) bool {
	return a.Rows == b.Rows && a.Cols == b.Cols && (a.Empty() || &a.Data[0] == &b.Data[0])
}

func copyRow(dst, src []float64, cols int) {
	if cols == 1 {
		dst[0] = src[0]
	} else {
		copy(dst[:cols], src)
	}
}
