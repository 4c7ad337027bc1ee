package dense

// MirrorLower copies the entries below the diagonal of a square m to their places above it.
func MirrorLower(m Mat) {
	for i := 1; i < m.Rows; i++ {
		for j, v := range m.Data[i*m.Stride:][:i] {
			m.Data[j*m.Stride+i] = v
		}
	}
}

// IsTranspose reports whether a = bᵀ.
func IsTranspose(a, b Mat) bool {
	if a.Rows != b.Cols || a.Cols != b.Rows {
		return false
	}
	for i := 0; i < a.Rows && a.Cols > 0; i++ {
		for j, v := range a.Row(i) {
			if v != b.At(j, i) {
				return false
			}
		}
	}
	return true
}

// MirrorUpper copies the entries above the diagonal of a square m to their places below it.
func MirrorUpper(m Mat) {
	for i := 0; i < m.Rows; i += cacheLine {
		n := min(cacheLine, m.Rows-i)
		for a := i; a < i+n; a++ {
			for b := a + 1; b < i+n; b++ {
				m.Data[b*m.Stride+a] = m.Data[a*m.Stride+b]
			}
		}
		CopyT(m.View(i+n, i, m.Rows-i-n, n), m.View(i, i+n, n, m.Rows-i-n))
	}
}

// CopyUpper sets dst = src on and above the diagonal. Both are square.
func CopyUpper(dst, src Mat) {
	for i := range src.Rows {
		copy(dst.Row(i)[i:], src.Row(i)[i:])
	}
}
