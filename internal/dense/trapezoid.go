package dense

// Trapezoid is the first rows of an upper triangle whose other rows are the identity's. It is kept as strips
// of a few rows: each is its own small triangle, row by row, and then the block to the right of that.
type Trapezoid struct {
	Rows, Cols int
	Data       []float64
}

// at returns where the strip from row i on starts. For i = Rows that is the count of numbers.
func (t *Trapezoid) at(i int) int { return i*t.Cols - i*(i-1)/2 }

// Size returns the count of numbers that Data must have.
func (t *Trapezoid) Size() int { return t.at(t.Rows) }

// strip returns the triangle of the strip from row i on, and sets block.
func (t *Trapezoid) strip(i int, block *Mat) []float64 {
	n := min(triangleOrder, t.Rows-i)
	data, cut := t.Data[t.at(i):], n*(n+1)/2
	block.Rows, block.Cols, block.Stride, block.Data = n, t.Cols-i-n, t.Cols-i-n, data[cut:]
	return data[:cut]
}

// Pack sets t from the top left of m.
func (t *Trapezoid) Pack(m Mat) {
	var block Mat
	for i := 0; i < t.Rows; i += triangleOrder {
		small, rest := t.strip(i, &block), block.Data
		for j := range block.Rows {
			row := m.Data[(i+j)*m.Stride:][i+j : t.Cols]
			small = small[copy(small, row[:block.Rows-j]):]
			rest = rest[copy(rest, row[block.Rows-j:]):]
		}
	}
}

// Diagonal yields the entries on the diagonal.
func (t *Trapezoid) Diagonal(yield func(float64) bool) {
	var block Mat
	for i := 0; i < t.Rows; i += triangleOrder {
		small := t.strip(i, &block)
		for n := block.Rows; n > 0; small, n = small[n:], n-1 {
			if !yield(small[0]) {
				return
			}
		}
	}
}

// SolveTrapezoid sets x = op(T)⁻¹·x, where x has so many columns and no padding.
func (w *Work) SolveTrapezoid(op Op, t *Trapezoid, x []float64, cols int) {
	var block Mat
	for step := 0; step < t.Rows; step += triangleOrder {
		i := t.stripAt(step, op == NoTrans)
		small := t.strip(i, &block)
		own, later := x[i*cols:][:block.Rows*cols], x[(i+block.Rows)*cols:]
		if op == NoTrans && block.Cols > 0 {
			w.Apply(op, -1, &block, later, 1, own, cols)
		}
		if cols == 1 {
			solveSmall(op, small, own)
		} else {
			var room [triangleOrder * triangleOrder]float64
			w.SolveLower(!op, lowerOf(small, block.Rows, room[:]), Wrap(block.Rows, cols, own))
		}
		if op == Trans && block.Cols > 0 {
			w.Apply(op, -1, &block, own, 1, later, cols)
		}
	}
}

// MulTrapezoid sets x = op(T)·x, as SolveTrapezoid takes it.
func (w *Work) MulTrapezoid(op Op, t *Trapezoid, x []float64, cols int) {
	var block Mat
	old := make([]float64, min(triangleOrder, t.Rows)*cols)
	for step := 0; step < t.Rows; step += triangleOrder {
		var room [triangleOrder * triangleOrder]float64
		i := t.stripAt(step, op == Trans)
		lower := lowerOf(t.strip(i, &block), min(triangleOrder, t.Rows-i), room[:])
		own, later := x[i*cols:][:block.Rows*cols], x[(i+block.Rows)*cols:]
		copy(old, own)
		if w.Apply(!op, 1, &lower, old, 0, own, cols); op == NoTrans {
			w.Apply(op, 1, &block, later, 1, own, cols)
		} else {
			w.Apply(op, 1, &block, old, 1, later, cols)
		}
	}
}

// stripAt returns the first row of the strip that comes after so many rows of whole strips.
func (t *Trapezoid) stripAt(step int, backwards bool) int {
	if backwards {
		return (t.Rows-1)/triangleOrder*triangleOrder - step
	}
	return step
}

// lowerOf writes the transpose of a packed triangle to zeroed room.
func lowerOf(small []float64, n int, room []float64) Mat {
	for j := range n {
		for i, v := range small[:n-j] {
			room[(j+i)*n+j] = v
		}
		small = small[n-j:]
	}
	return Wrap(n, n, room)
}

// solveSmall sets x = op(U)⁻¹·x for a packed triangle. The reciprocals do not wait for x, as quotients would.
func solveSmall(op Op, small, x []float64) {
	if op == Trans {
		for ; len(x) > 0; small, x = small[len(x):], x[1:] {
			row := small[:len(x)]
			v := x[0] * (1 / row[0])
			for j := 1; j < len(x); j++ {
				x[j] -= row[j] * v
			}
			x[0] = v
		}
		return
	}
	for i := len(x) - 1; i >= 0; i-- {
		rest := x[i:]
		row, sum := small[len(small)-len(rest):][:len(rest)], rest[0]
		for j := len(rest) - 1; j > 0; j-- {
			sum -= row[j] * rest[j]
		}
		rest[0], small = sum*(1/row[0]), small[:len(small)-len(rest)]
	}
}
