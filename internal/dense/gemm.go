package dense

// product is c = alpha·a·b + beta·c, where a is m×k, b is k×n and none is empty.
// With beta = 0, c is not read.
type product struct {
	m, n, k     int
	alpha, beta float64
	a, b, c     strided
}

// transpose restates p as cᵀ = alpha·bᵀ·aᵀ + beta·cᵀ.
func (p *product) transpose() {
	p.m, p.n = p.n, p.m
	p.a.data, p.b.data = p.b.data, p.a.data
	p.a.down, p.b.across = p.b.across, p.a.down
	p.a.across, p.b.down = p.b.down, p.a.across
	p.c.transpose()
}

const (
	// tinyProduct is the most multiplications for which plain loops beat setting up a kernel.
	tinyProduct = 18
	// thin is the most rows or columns of c that are treated as a few GEMVs.
	thin = 4
)

// Gemm sets c = alpha·op(a)·op(b) + beta·c. With beta = 0 it does not read c,
// and with an inner dimension of 0 it only scales c. c must not overlap a or b.
// It panics if the shapes do not agree.
func (w *Work) Gemm(ta, tb Op, alpha float64, a, b Mat, beta float64, c Mat) {
	m, k, aDown, aAcross := a.Rows, a.Cols, a.Stride, 1
	if ta == Trans {
		m, k, aDown, aAcross = k, m, aAcross, aDown
	}
	inner, n, bDown, bAcross := b.Rows, b.Cols, b.Stride, 1
	if tb == Trans {
		inner, n, bDown, bAcross = n, inner, bAcross, bDown
	}
	if inner != k || c.Rows != m || c.Cols != n {
		panic(shapeMismatch)
	}
	switch size := m * n * k; {
	case size == 1:
		update(&c.Data[0], alpha*(a.Data[0]*b.Data[0]), beta)
	case size == 0:
		if beta != 1 {
			rescale(&c, beta)
		}
	case size <= tinyProduct:
		for i := range m {
			for j := range n {
				sum := 0.0
				for l := range k {
					sum += a.Data[i*aDown+l*aAcross] * b.Data[l*bDown+j*bAcross]
				}
				update(&c.Data[i*c.Stride+j], alpha*sum, beta)
			}
		}
	default:
		var p product
		p.m, p.n, p.k, p.alpha, p.beta = m, n, k, alpha, beta
		p.a.view(ta, &a)
		p.b.view(tb, &b)
		p.c.view(NoTrans, &c)
		w.multiply(ta, tb, &p)
	}
}

// multiply computes p, which it may change. The methods round differently, so
// the choice rests on shapes and transposes alone, never on strides.
func (w *Work) multiply(ta, tb Op, p *product) {
	switch {
	case ta == NoTrans && suitsDots(p.n, p.k):
		w.multiplyByDots(p)
	case tb == Trans && suitsDots(p.m, p.k):
		p.transpose()
		w.multiplyByDots(p)
	case ta == Trans && suitsTransposing(p):
		p.transpose()
		w.multiplyIntoColumns(p)
	default:
		w.multiplyByTiles(p)
	}
}

// suitsDots reports whether dot products of length k repay summing across lanes,
// against tiles that would fill only n lanes.
func suitsDots(n, k int) bool { return n <= thin && k >= 4*n*n }

// suitsTransposing reports whether tiles of cᵀ are so much fuller as to repay a copy.
func suitsTransposing(p *product) bool {
	return p.n == 1 || p.n <= thin && p.m >= 4*p.n && p.k >= 8*p.n
}

// update sets c = term + beta·c.
func update(c *float64, term, beta float64) {
	if beta != 0 {
		term += beta * *c
	}
	*c = term
}

// rescale sets c = beta·c.
func rescale(c *Mat, beta float64) {
	for i := range c.Rows {
		for j := range c.Cols {
			update(&c.Data[i*c.Stride+j], 0, beta)
		}
	}
}
