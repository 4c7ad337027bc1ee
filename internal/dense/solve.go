package dense

// triangle is the substitution b = l⁻¹·b, for a lower triangle l of order
// n ≤ triangleOrder and a b of cols columns. Both are given by the index of
// their first entry and steps, which are negative to run an upper triangle backwards.
type triangle struct {
	n, cols             int
	l, b                []float64
	lAt, lDown, lAcross int
	bAt, bDown          int
}

const (
	// triangleOrder is the number of rows of b that the kernels hold in registers.
	triangleOrder = 8
	// tinySolve is the most entries of b for which plain loops beat setting up a kernel.
	tinySolve = 8
)

// SolveLower sets b = op(L)⁻¹·b, where L is the lower triangle of the square l.
// It does not write l, nor read above its diagonal. A zero on the diagonal gives
// Inf or NaN.
func (w *Work) SolveLower(op Op, l, b Mat) {
	n := l.Rows
	if l.Cols != n || b.Rows != n {
		panic(shapeMismatch)
	}
	if n*b.Cols > tinySolve {
		w.solveByHalves(op, stridedOf(op, &l), stridedOf(NoTrans, &b), n, b.Cols)
		return
	}
	for j := range b.Cols {
		if op == NoTrans {
			for i := range n {
				sum := b.Data[i*b.Stride+j]
				for p := range i {
					sum -= l.Data[i*l.Stride+p] * b.Data[p*b.Stride+j]
				}
				b.Data[i*b.Stride+j] = sum / l.Data[i*l.Stride+i]
			}
			continue
		}
		for i := n - 1; i >= 0; i-- {
			sum := b.Data[i*b.Stride+j]
			for p := n - 1; p > i; p-- {
				sum -= l.Data[p*l.Stride+i] * b.Data[p*b.Stride+j]
			}
			b.Data[i*b.Stride+j] = sum / l.Data[i*l.Stride+i]
		}
	}
}

// solveByHalves sets b = l⁻¹·b for l = op(L) of order n. Halving leaves nearly
// all the work to large products.
func (w *Work) solveByHalves(op Op, l, b strided, n, cols int) {
	if n <= triangleOrder {
		t := triangle{n: n, cols: cols, l: l.data, b: b.data, lDown: l.down, lAcross: l.across, bDown: b.down}
		if op == Trans {
			t.lAt, t.bAt = (n-1)*(l.down+l.across), (n-1)*b.down
			t.lDown, t.lAcross, t.bDown = -l.down, -l.across, -b.down
		}
		w.kernels().substitute(&t)
		return
	}
	half := roundUp(n/2, triangleOrder)
	first, firstRows, second, secondRows := 0, half, half, n-half
	if op == Trans {
		first, firstRows, second, secondRows = second, secondRows, first, firstRows
	}
	w.solveByHalves(op, l.from(first, first), b.from(first, 0), firstRows, cols)
	w.multiply(op, NoTrans, &product{
		m: secondRows, n: cols, k: firstRows, alpha: -1, beta: 1,
		a: l.from(second, first), b: b.from(first, 0), c: b.from(second, 0),
	})
	w.solveByHalves(op, l.from(second, second), b.from(second, 0), secondRows, cols)
}

// substituteGo performs t.
func substituteGo(t *triangle) {
	for i := range t.n {
		row, at := t.b[t.bAt+i*t.bDown:][:t.cols], t.lAt+i*t.lDown
		for p := range i {
			axpyGo(row, -t.l[at+p*t.lAcross], t.b[t.bAt+p*t.bDown:])
		}
		pivot := t.l[at+i*t.lAcross]
		for j := range row {
			row[j] /= pivot
		}
	}
}
