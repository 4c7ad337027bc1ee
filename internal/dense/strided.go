package dense

// Op says whether an operand is used as it is or transposed.
type Op bool

// The values of Op.
const (
	NoTrans Op = false
	Trans   Op = true
)

const shapeMismatch = "dense: shapes do not agree"

// strided is a matrix whose shape is kept elsewhere: entry (i, j) is
// data[i*down+j*across]. Transposing one moves no entries.
type strided struct {
	data         []float64
	down, across int
}

// view makes s op(m). It panics if m is empty or its data is short, which the
// assembly would not notice. Filling s in place spares small products a copy,
// which would stall on the fields just written.
func (s *strided) view(op Op, m *Mat) {
	s.data, s.down, s.across = m.Data[:(m.Rows-1)*m.Stride+m.Cols], m.Stride, 1
	if op == Trans {
		s.transpose()
	}
}

// stridedOf returns op(m), as view does.
func stridedOf(op Op, m *Mat) (s strided) {
	s.view(op, m)
	return s
}

// viewFrom makes s the part of whole whose first entry is (i, j).
func (s *strided) viewFrom(whole *strided, i, j int) {
	s.data, s.down, s.across = whole.data[i*whole.down+j*whole.across:], whole.down, whole.across
}

// from returns the part of s whose first entry is (i, j).
func (s *strided) from(i, j int) (part strided) {
	part.viewFrom(s, i, j)
	return part
}

func (s *strided) transpose() { s.down, s.across = s.across, s.down }
