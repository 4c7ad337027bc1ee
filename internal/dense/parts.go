package dense

// Packed returns the entries of a matrix that has no padding.
func Packed(m Mat) []float64 { return m.Data[:m.Rows*m.Cols] }

// SetIdentity puts ones on the diagonal of a zeroed m.
func SetIdentity(m Mat) {
	for i := range min(m.Rows, m.Cols) {
		m.Set(i, i, 1)
	}
}

// ClearUpper zeroes the reflectors that an LQ leaves right of the diagonal.
func ClearUpper(m Mat) {
	for i := range min(m.Rows, m.Cols) {
		clear(m.Row(i)[i+1:])
	}
}

// ScaleColumns multiplies each of the first columns by its factor.
func ScaleColumns(m Mat, by []float64) {
	for i := range m.Rows {
		row := m.Row(i)
		for j, factor := range by {
			row[j] *= factor
		}
	}
}

// Cutter deals out consecutive matrices from one array.
type Cutter []float64

// Next returns the next matrix.
func (c *Cutter) Next(rows, cols int) Mat {
	m := Wrap(rows, cols, *c)
	*c = (*c)[rows*cols:]
	return m
}

// Strips deals out a matrix's rows from the top, or its columns from the left.
type Strips struct{ Rest Mat }

// Rows returns the next n rows.
func (s *Strips) Rows(n int) Mat {
	strip := s.Rest.RowView(0, n)
	s.Rest = s.Rest.RowView(n, s.Rest.Rows-n)
	return strip
}

// Cols returns the next n columns.
func (s *Strips) Cols(n int) Mat {
	strip := s.Rest.ColView(0, n)
	s.Rest = s.Rest.ColView(n, s.Rest.Cols-n)
	return strip
}

// Lines deals out the columns of op(m), as they lie in m.
func (s *Strips) Lines(op Op, n int) Mat {
	if op == Trans {
		return s.Rows(n)
	}
	return s.Cols(n)
}

// AllZero reports whether every value is zero.
func AllZero(values []float64) bool {
	for _, v := range values {
		if v != 0 {
			return false
		}
	}
	return true
}

// SameMatrix reports whether two matrices are one, in the same storage.
func SameMatrix(a, b Mat) bool {
	return a.Rows == b.Rows && a.Cols == b.Cols && (a.Empty() || &a.Data[0] == &b.Data[0])
}

// CopyRow copies so many numbers, with no call for a single one.
func CopyRow(dst, src []float64, cols int) {
	if cols == 1 {
		dst[0] = src[0]
	} else {
		copy(dst[:cols], src)
	}
}
