package elementwise

// Lookahead is how many slots beyond its own a [SparseRows] reads, to fetch their entries of x in good time.
const Lookahead = 96

// SparseRows are some rows of a sparse matrix that have equally many entries.
type SparseRows struct {
	// Rows has their places in the result.
	Rows   []uint16
	Length int
	// Slots has each entry's place in x, row by row, and then at least Lookahead more. Values has the entries, or one for them all.
	Slots  []int32
	Values []float64
}

// rowsCall is the argument of the kernel in assembly.
type rowsCall struct {
	y, x, values *float64
	rows         *uint16
	slots        *int32
	// valueStep is the bytes from one entry's value to the next's.
	count, length, valueStep int
}

// AddRows adds the rows' products with x to y, entry after entry. It may not check that their places lie within y and x.
func (k Kernels) AddRows(y, x []float64, m SparseRows) {
	if entries := len(m.Rows) * m.Length; entries > 0 {
		_ = m.Slots[entries+Lookahead-1]
		addRows(k.set, y, x, &m, min(len(m.Values)-1, 1))
	}
}

// addRowsGo goes from one value to the next by a step of 0 or 1.
func addRowsGo(y, x []float64, m *SparseRows, step int) {
	slots, values, at := m.Slots, m.Values, 0
	for _, i := range m.Rows {
		sum := y[i]
		for end := at + m.Length; at < end; at++ {
			sum += values[at*step] * x[slots[at]]
		}
		y[i] = sum
	}
}
