package dense

// shortVectors is the most machine vectors in a row that the kernels for one column hold in registers.
const shortVectors = 8

// Apply sets y = alpha·op(a)·x + beta·y, where x and y have so many columns and no padding. It is
// Gemm for the rules that run most often: with one column, views would cost more than a small product.
func (w *Work) Apply(op Op, alpha float64, a *Mat, x []float64, beta float64, y []float64, cols int) {
	m, k := a.Rows, a.Cols
	if op == Trans {
		m, k = k, m
	}
	set := w.kernels()
	if thin < cols && cols <= set.stripWidth(2, cols) && m*k > 0 {
		w.applyInSteps(op, alpha, a, Wrap(k, cols, x), beta, Wrap(m, cols, y))
		return
	}
	if cols != 1 || m*k == 0 || a.Cols > shortVectors*set.lanes() {
		w.Gemm(op, NoTrans, alpha, *a, Wrap(k, cols, x), beta, Wrap(m, cols, y))
		return
	}
	p := new(product)
	p.k, p.alpha, p.beta = k, alpha, beta
	p.c.data, p.c.down, p.c.across = y[:m], 1, 1
	if op == Trans {
		p.m, p.n = 1, m
		p.a.data, p.a.down, p.a.across = x[:k], 1, 1
		p.b.view(NoTrans, a)
		set.strip(p)
	} else {
		p.m, p.n = m, 1
		p.a.view(NoTrans, a)
		p.b.data, p.b.down, p.b.across = x[:k], 1, 1
		set.shortDots(p)
	}
}

// applyInSteps is Apply for one strip of columns. Between its tiles it asks for no more memory than can arrive meanwhile.
func (w *Work) applyInSteps(op Op, alpha float64, a *Mat, x Mat, beta float64, y Mat) {
	const tileRows, entriesPerStep = 6, 4
	set, whole := w.kernels(), stridedOf(op, a)
	p := product{n: y.Cols, k: x.Rows, alpha: alpha, beta: beta, b: strided{x.Data, x.Cols, 1}, c: strided{nil, y.Cols, 1}}
	for i := 0; i < y.Rows; i += p.m {
		w.fetch(entriesPerStep * p.k)
		p.m, p.c.data = min(tileRows, y.Rows-i), y.Data[i*y.Cols:]
		p.a.viewFrom(&whole, i, 0)
		set.strip(&p)
	}
}
