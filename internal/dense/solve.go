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
		var opL, rhs strided
		opL.view(op, &l)
		rhs.view(NoTrans, &b)
		w.solveByHalves(op, &opL, &rhs, 0, n, b.Cols)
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

// solveByHalves solves for n rows of b from row start on, with the diagonal block
// of l = op(L) there. Halving leaves nearly all the work to large products.
func (w *Work) solveByHalves(op Op, l, b *strided, start, n, cols int) {
	if n <= triangleOrder {
		step := 1
		if op == Trans {
			start, step = start+n-1, -1
		}
		var t triangle
		t.n, t.cols, t.l, t.b = n, cols, l.data, b.data
		t.lAt, t.lDown, t.lAcross = start*(l.down+l.across), step*l.down, step*l.across
		t.bAt, t.bDown = start*b.down, step*b.down
		w.kernels().substitute(&t)
		return
	}
	half := roundUp(n/2, triangleOrder)
	first, firstRows, second, secondRows := start, half, start+half, n-half
	if op == Trans {
		first, firstRows, second, secondRows = second, secondRows, first, firstRows
	}
	w.solveByHalves(op, l, b, first, firstRows, cols)
	var p product
	p.m, p.n, p.k, p.alpha, p.beta = secondRows, cols, firstRows, -1, 1
	p.a.viewFrom(l, second, first)
	p.b.viewFrom(b, first, 0)
	p.c.viewFrom(b, second, 0)
	w.multiply(op, NoTrans, &p)
	w.solveByHalves(op, l, b, second, secondRows, cols)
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
