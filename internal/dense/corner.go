package dense

// Corner is a row-major view whose shape is kept elsewhere. Unlike a [Mat] it fits in registers,
// and for blocks of a few numbers, copying a Mat costs more than the arithmetic.
type Corner struct {
	Data   []float64
	Stride int
}

// From returns the view whose first entry is (i, j). That may lie beyond the end, for a block that is empty.
func (c Corner) From(i, j int) Corner {
	return Corner{c.Data[min(i*c.Stride+j, len(c.Data)):], c.Stride}
}

// FromIn is From for entry (i, j) of op(c).
func (c Corner) FromIn(op Op, i, j int) Corner {
	if op == Trans {
		i, j = j, i
	}
	return c.From(i, j)
}

// Mat gives the view a shape.
func (c Corner) Mat(rows, cols int) Mat {
	return Mat{Rows: rows, Cols: cols, Stride: c.Stride, Data: c.Data}
}

// Set copies op(src) to the first rows and columns of c.
func (c Corner) Set(rows, cols int, op Op, src Corner) {
	switch {
	case rows == 0 || cols == 0:
	case op == Trans && rows*cols > shortVector*shortVector:
		CopyT(c.Mat(rows, cols), src.Mat(cols, rows))
	case op == Trans:
		for j := range cols {
			for i, v := range src.Data[j*src.Stride:][:rows] {
				c.Data[i*c.Stride+j] = v
			}
		}
	case cols == 1:
		for i := range rows {
			c.Data[i*c.Stride] = src.Data[i*src.Stride]
		}
	case cols == 2:
		for i := range rows {
			to, from := c.Data[i*c.Stride:][:2], src.Data[i*src.Stride:][:2]
			to[0], to[1] = from[0], from[1]
		}
	default:
		for i := range rows {
			copy(c.Data[i*c.Stride:][:cols], src.Data[i*src.Stride:][:cols])
		}
	}
}

// Add adds scale·src to the first rows and columns of c.
func (c Corner) Add(rows, cols int, scale float64, src Corner) {
	for i := 0; i < rows && cols > 0; i++ {
		axpyGo(c.Data[i*c.Stride:][:cols], scale, src.Data[i*src.Stride:])
	}
}

// Multiply sets the m×n block c = op(a)·b + beta·c, where k is the inner dimension. It is Gemm with the shortest way to a kernel.
func (w *Work) Multiply(m, n, k int, op Op, a, b Corner, beta float64, c Corner) {
	// Up to this, one strip is the right kernel for every instruction set.
	const mostCols, mostDepth = 12, 64
	down, across := a.Stride, 1
	if op == Trans {
		down, across = 1, a.Stride
	}
	switch {
	case m == 0 || n == 0:
	case n == 1 && m*k <= tinyColumn:
		for i := range m {
			sum := 0.0
			for l := range k {
				sum += a.Data[i*down+l*across] * b.Data[l*b.Stride]
			}
			update(&c.Data[i*c.Stride], sum, beta)
		}
	case n == 2 && m*k <= tinyColumn:
		for i := range m {
			first, second := 0.0, 0.0
			for l := range k {
				v, row := a.Data[i*down+l*across], b.Data[l*b.Stride:][:2]
				first, second = first+v*row[0], second+v*row[1]
			}
			row := c.Data[i*c.Stride:][:2]
			update(&row[0], first, beta)
			update(&row[1], second, beta)
		}
	case k > 0 && k <= mostDepth && n <= mostCols:
		var p product
		p.m, p.n, p.k, p.alpha, p.beta = m, n, k, 1, beta
		// The assembly would not notice data that is too short.
		p.a.data, p.a.down, p.a.across = a.Data[:(m-1)*down+(k-1)*across+1], down, across
		p.b.data, p.b.down, p.b.across = b.Data[:(k-1)*b.Stride+n], b.Stride, 1
		p.c.data, p.c.down, p.c.across = c.Data[:(m-1)*c.Stride+n], c.Stride, 1
		w.kernels().strip(&p)
	case op == Trans:
		w.Gemm(op, NoTrans, 1, a.Mat(k, m), b.Mat(k, n), beta, c.Mat(m, n))
	default:
		w.Gemm(op, NoTrans, 1, a.Mat(m, k), b.Mat(k, n), beta, c.Mat(m, n))
	}
}

// tinyColumn is the most multiplications for which loops beat a kernel on each of one or two columns.
const tinyColumn = 12
