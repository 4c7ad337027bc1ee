package dense

// dotDepth bounds the packed columns of b, so that they stay in the L2 cache.
const dotDepth = 4096

// multiplyByDots computes p as dot products of a's rows, which must be
// contiguous, with b's few columns. With one column it is GEMV.
func (w *Work) multiplyByDots(p *product) {
	set := w.kernels()
	if p.k <= dotDepth && p.b.down == 1 {
		set.dots(p)
		return
	}
	a, b, k := p.a, p.b, p.k
	for l := 0; l < k; l += dotDepth {
		p.k, p.a, p.b = min(dotDepth, k-l), a.from(0, l), b.from(l, 0)
		if b.down != 1 {
			columns := w.packedB.matrix(p.n, p.k)
			p.b.transpose()
			set.pack(&columns, p.b)
			p.b = strided{columns.Data, 1, columns.Stride}
		}
		set.dots(p)
		p.beta = 1
	}
}

// dotsGo computes p, given n ≤ thin, contiguous rows in a and contiguous columns in b.
func dotsGo(p *product) {
	for i := range p.m {
		row := p.a.data[i*p.a.down:][:p.k]
		for j := range p.n {
			sum := dotGo(row, p.b.data[j*p.b.across:])
			update(&p.c.data[i*p.c.down+j*p.c.across], p.alpha*sum, p.beta)
		}
	}
}

// dotGo returns x·y over the length of x. Four sums hide the latency of addition.
func dotGo(x, y []float64) float64 {
	y = y[:len(x)]
	var s0, s1, s2, s3 float64
	i := 0
	for ; i < len(x)-3; i += 4 {
		s0 += x[i] * y[i]
		s1 += x[i+1] * y[i+1]
		s2 += x[i+2] * y[i+2]
		s3 += x[i+3] * y[i+3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}
