package dense

import "math"

// Cholesky eliminates the first count rows of a = [M X], of whose symmetric square M only the upper triangle counts.
// With M₁₁ = Rᵀ·R it leaves R and R⁻ᵀ·[M₁₂ X₁] in those rows, and the Schur complement in the others.
// It reports false, and leaves rubbish, if a pivot is not positive and finite.
func (w *Work) Cholesky(a Mat, count int) bool {
	if count > triangleOrder {
		half := roundUp(count/2, triangleOrder)
		if !w.Cholesky(a.RowView(0, count), half) || !w.Cholesky(a.View(half, half, count-half, a.Cols-half), count-half) {
			return false
		}
	} else if !w.factorStrip(a.RowView(0, count)) {
		return false
	}
	if rest := a.Rows - count; rest > 0 && count > 0 {
		solved := a.View(0, count, count, a.Cols-count)
		w.SubtractUpper(a.View(count, count, rest, solved.Cols), solved.ColView(0, rest), solved)
	}
	return true
}

// factorStrip is Cholesky for all of a few rows.
func (w *Work) factorStrip(a Mat) bool {
	var lower [triangleOrder * triangleOrder]float64
	n := a.Rows
	for i := range n {
		row := a.Data[i*a.Stride:][i:n]
		if !(row[0] > 0 && row[0] <= math.MaxFloat64) {
			return false
		}
		inverse := 1 / row[0]
		for j := 1; j < len(row); j++ {
			factor, later := row[j]*inverse, a.Data[(i+j)*a.Stride:][i+j:n]
			for t, v := range row[j:][:len(later)] {
				later[t] -= factor * v
			}
		}
		scale := math.Sqrt(row[0]) * inverse
		for j := range row {
			row[j] *= scale
			lower[(i+j)*triangleOrder+i] = row[j]
		}
	}
	if a.Cols > n && n > 0 {
		w.kernels().substitute(&triangle{n: n, cols: a.Cols - n, l: lower[:], lDown: triangleOrder, lAcross: 1, b: a.Data[n:], bDown: a.Stride})
	}
	return true
}

// SubtractUpper sets c −= xᵀ·y on and above the diagonal of a wide or square c. What lies below becomes rubbish.
func (w *Work) SubtractUpper(c, x, y Mat) {
	// In a triangle of up to so many rows, the products that halving saves cost less than its calls.
	const wholeRows = 48
	if c.Rows <= wholeRows {
		w.Gemm(Trans, NoTrans, -1, x, y, 1, c)
		return
	}
	half := roundUp(c.Rows/2, triangleOrder)
	rest := c.Cols - half
	w.SubtractUpper(c.View(0, 0, half, half), x.ColView(0, half), y.ColView(0, half))
	w.Gemm(Trans, NoTrans, -1, x.ColView(0, half), y.ColView(half, rest), 1, c.View(0, half, half, rest))
	w.SubtractUpper(c.View(half, half, c.Rows-half, rest), x.ColView(half, c.Rows-half), y.ColView(half, rest))
}
