package dense

// weighing is a pass over a rows×cols block, neither of them zero, with a factor for each column.
type weighing struct {
	rows, cols           int
	dst, src             []float64
	dstStride, srcStride int
	byRow, byColumn      []float64
}

// foldRows is how many rows Fold reads side by side: few enough for the prefetchers to follow.
const foldRows = 4

// Fold sets dst[i, (shift+j) mod dst.Cols] += signs[j]·a[i,j], for j in rising order. shift must not be negative.
func (w *Work) Fold(dst, a Mat, signs []float64, shift int) {
	if dst.Rows != a.Rows || len(signs) < a.Cols || shift < 0 {
		panic(shapeMismatch)
	}
	if a.Empty() {
		return
	}
	set, to, from := w.kernels(), stridedOf(NoTrans, &dst), stridedOf(NoTrans, &a)
	shift %= dst.Cols
	g := weighing{dstStride: dst.Stride, srcStride: a.Stride}
	for i := 0; i < a.Rows; i += foldRows {
		g.rows = min(foldRows, a.Rows-i)
		for j, at := 0, shift; j < a.Cols; j, at = j+g.cols, 0 {
			g.cols = min(dst.Cols-at, a.Cols-j)
			g.dst, g.src, g.byColumn = to.data[i*to.down+at:], from.data[i*from.down+j:], signs[j:]
			set.addWeighted(&g)
		}
	}
}

// addWeightedGo sets dst[i,j] += byColumn[j]·src[i,j].
func addWeightedGo(g *weighing) {
	for i := range g.rows {
		dst, src := g.dst[i*g.dstStride:][:g.cols], g.src[i*g.srcStride:][:g.cols]
		for j, factor := range g.byColumn[:g.cols] {
			dst[j] += factor * src[j]
		}
	}
}

// ScaleRowsAndColumns sets a[i,j] *= rows[i]·cols[j].
func (w *Work) ScaleRowsAndColumns(a Mat, rows, cols []float64) {
	if len(rows) != a.Rows || len(cols) != a.Cols {
		panic(shapeMismatch)
	}
	if !a.Empty() {
		data := stridedOf(NoTrans, &a).data
		w.kernels().scaleBoth(&weighing{rows: a.Rows, cols: a.Cols, dst: data, dstStride: a.Stride, byRow: rows, byColumn: cols})
	}
}

// scaleBothGo sets dst[i,j] *= byRow[i]·byColumn[j].
func scaleBothGo(g *weighing) {
	for i, byRow := range g.byRow[:g.rows] {
		dst := g.dst[i*g.dstStride:][:g.cols]
		for j, factor := range g.byColumn[:g.cols] {
			dst[j] *= byRow * factor
		}
	}
}
