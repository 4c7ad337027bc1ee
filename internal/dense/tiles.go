package dense

// A product is cut into blocks that fit the caches, a block into strips of
// columns, and a strip, by the kernel, into tiles that fit the registers.
const (
	blockRows  = 144 // with blockDepth, a block of a for the L2 cache
	blockDepth = 256
	blockCols  = 1024 // with blockDepth, a block of b for the L3 cache

	// A thin product reads b once, so it runs at the speed of memory. The
	// prefetchers follow only a few long rows at a time.
	streamDepth = 8
	streamFrom  = 256 // columns

	// Packing repays its cost if the block is too large to stay in the L1 cache
	// wherever it lies, and is used often enough.
	packFromEntries = 4096
	packFromUses    = 24
)

// stripWidth returns how many of the cols columns that are left the next strip
// takes, in a product of m rows.
func (s kernelSet) stripWidth(m, cols int) int {
	widest := 32
	switch {
	case m == 1:
		widest = 8 * s.lanes()
	case s == avx2:
		widest = 12
	}
	switch {
	case cols <= widest:
		return cols
	case cols < 2*widest: // Two middling strips beat a wide and a narrow one.
		return roundUp((cols+1)/2, s.lanes())
	default:
		return widest
	}
}

// multiplyByTiles computes p as sums of b's rows. The rows of c must be
// contiguous. With one row it is the transposed GEMV.
func (w *Work) multiplyByTiles(p *product) {
	if p.k <= blockDepth && p.n < streamFrom {
		w.multiplyBlock(p)
		return
	}
	for j := 0; j < p.n; j += blockCols {
		cols, depth, beta := min(blockCols, p.n-j), blockDepth, p.beta
		if p.m <= thin && cols >= streamFrom {
			depth = streamDepth
		}
		for l := 0; l < p.k; l += depth {
			w.multiplyBlock(&product{
				m: p.m, n: cols, k: min(depth, p.k-l), alpha: p.alpha, beta: beta,
				a: p.a.from(0, l), b: p.b.from(l, j), c: p.c.from(0, j),
			})
			beta = 1
		}
	}
}

// multiplyIntoColumns is multiplyByTiles for a thin c whose columns are contiguous.
func (w *Work) multiplyIntoColumns(p *product) {
	if p.c.across == 1 {
		w.multiplyByTiles(p)
		return
	}
	set, b, c, n := w.kernels(), p.b, p.c, p.n
	for j := 0; j < n; j += blockCols {
		rows := w.packedC.matrix(p.m, min(blockCols, n-j))
		if p.beta != 0 {
			set.pack(&rows, c.from(0, j))
		}
		part := *p
		part.n, part.b, part.c = rows.Cols, b.from(0, j), strided{rows.Data, rows.Stride, 1}
		w.multiplyByTiles(&part)
		set.unpack(c.from(0, j), &rows)
	}
}

// multiplyBlock computes p, whose b is one block. Packing changes no bits, so
// it may depend on strides.
func (w *Work) multiplyBlock(p *product) {
	set := w.kernels()
	packB := p.b.across != 1 || p.m >= packFromUses && p.k*p.b.down > packFromEntries
	if !packB && set.stripWidth(p.m, p.n) == p.n {
		set.strip(p)
		return
	}
	var strips []float64
	if packB {
		strips = w.packedB.take(p.k * roundUp(p.n, cacheLine))
	}
	part := *p
	for i := 0; i < p.m; i += blockRows {
		part.m = min(blockRows, p.m-i)
		part.a.viewFrom(&p.a, i, 0)
		if p.n > 4*packFromUses && p.a.across > blockRows {
			columns := w.packedA.matrix(p.k, part.m)
			part.a.transpose()
			set.pack(&columns, part.a)
			part.a = strided{columns.Data, 1, columns.Stride}
		}
		for j := 0; j < p.n; j += part.n {
			part.n = set.stripWidth(p.m, p.n-j)
			part.b.viewFrom(&p.b, 0, j)
			part.c.viewFrom(&p.c, i, j)
			if packB {
				strip := Mat{Rows: p.k, Cols: part.n, Stride: roundUp(part.n, set.lanes()), Data: strips}
				if p.m > blockRows { // Later rows need the strip again.
					strip.Data = strips[j*p.k:]
				}
				if i == 0 {
					set.pack(&strip, part.b)
				}
				part.b = strided{strip.Data, strip.Stride, 1}
			}
			set.strip(&part)
		}
	}
}

// stripGo computes p, given n ≤ stripWidth and contiguous rows in b and c.
func stripGo(p *product) {
	var space [32]float64
	sums := space[:p.n]
	for i := range p.m {
		clear(sums)
		addRowsGo(sums, p.a.data[i*p.a.down:], p.a.across, &p.b, p.k)
		row := p.c.data[i*p.c.down:][:len(sums)]
		for j, sum := range sums {
			update(&row[j], p.alpha*sum, p.beta)
		}
	}
}

// addRowsGo adds x[l·step] times row l of b to sums, for each l < k. Taking four
// rows at once saves most loads and stores of the sums.
func addRowsGo(sums, x []float64, step int, b *strided, k int) {
	row := func(l int) []float64 { return b.data[l*b.down:][:len(sums)] }
	l := 0
	for ; l+4 <= k; l += 4 {
		x0, x1, x2, x3 := x[l*step], x[(l+1)*step], x[(l+2)*step], x[(l+3)*step]
		b0, b1, b2, b3 := row(l), row(l+1), row(l+2), row(l+3)
		for j := range sums {
			sums[j] += (x0*b0[j] + x1*b1[j]) + (x2*b2[j] + x3*b3[j])
		}
	}
	for ; l < k; l++ {
		axpyGo(sums, x[l*step], row(l))
	}
}

// axpyGo sets y += alpha·x over the length of y.
func axpyGo(y []float64, alpha float64, x []float64) {
	for j, v := range x[:len(y)] {
		y[j] += alpha * v
	}
}
