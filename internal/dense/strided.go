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

// stridedOf returns op(m). It panics if m is empty or its data is short, which
// the assembly would not notice.
func stridedOf(op Op, m *Mat) strided {
	data := m.Data[:(m.Rows-1)*m.Stride+m.Cols]
	if op == Trans {
		return strided{data, 1, m.Stride}
	}
	return strided{data, m.Stride, 1}
}

// from returns the part of s whose first entry is (i, j).
func (s *strided) from(i, j int) strided {
	return strided{s.data[i*s.down+j*s.across:], s.down, s.across}
}

func (s *strided) transpose() { s.down, s.across = s.across, s.down }
