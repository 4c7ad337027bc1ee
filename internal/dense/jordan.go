package dense

import "math"

// Reduce takes a wide a by row operations to a form in which row j has about one in column
// order[j] and every other row a zero there. Each pivot is the largest in its row, which keeps the other
// entries near or below one. The rest of order lists the other columns, rising.
//
// It records the operations in steps, which has a row more than a has: row j is what step j adds to each
// row for one of row j, and the last holds the pivots, by which the rows are divided in the end.
// It reports false, and leaves rubbish, if a pivot is zero or not finite.
func (w *Work) Reduce(a Mat, steps []float64, order []int32) bool {
	rows, cols := a.Rows, a.Cols
	if rows > cols || len(steps) != rows*(rows+1) || len(order) != cols {
		panic(shapeMismatch)
	}
	set, work, pivots := w.kernels(), w.pivoted.matrix(rows, cols), steps[rows*rows:]
	scaled := w.figures.take(cols)
	if rows > 0 {
		set.pack(&work, stridedOf(NoTrans, &a))
	}
	var p product
	p.m, p.n, p.k, p.alpha, p.beta = rows, cols, 1, 1, 1
	p.a.down, p.a.across, p.b, p.c = 1, 1, strided{scaled, cols, 1}, strided{work.Data, work.Stride, 1}
	for j := range rows {
		row, column := work.Data[j*work.Stride:][:cols], steps[j*rows:][:rows]
		at := largestAt(row)
		factor := -1 / row[at]
		if !(math.Abs(factor) <= math.MaxFloat64) || factor == 0 {
			return false
		}
		for i := range column {
			column[i] = work.Data[i*work.Stride+at] * factor
		}
		copy(scaled, row)
		column[j], pivots[j], order[j], p.a.data = 0, row[at], int32(at), column
		w.multiplyBlock(&p)
		for i := range column {
			work.Data[i*work.Stride+at] = 0
		}
		row[at] = pivots[j]
	}
	for j, pivot := range pivots {
		set.scale(work.Row(j), 1/pivot)
		copy(a.Row(j), work.Row(j))
	}
	clear(scaled)
	for _, at := range order[:rows] {
		scaled[at] = 1
	}
	for at, next := 0, rows; next < cols; at++ {
		order[next] = int32(at)
		next += 1 - int(scaled[at])
	}
	return true
}

// largestAt returns the place of an entry of x within a millionth of the largest. Sizes compare as their bits do.
func largestAt(x []float64) int {
	const placeBits = 1<<32 - 1
	var most uint64
	for i, v := range x {
		most = max(most, math.Float64bits(v)<<1&^placeBits|uint64(i))
	}
	return int(most & placeBits)
}

// Replay does the row operations that Reduce recorded in steps, or their transpose, to the n×cols matrix x.
func (w *Work) Replay(op Op, n int, steps, x []float64, cols int) {
	if n == 0 {
		return
	}
	r, pivots := replay{n, steps[:n*n], w.figures.take(roundUp(n, cacheLine))}, steps[n*n:][:n]
	clear(r.x[len(r.x)-cacheLine:])
	for c := range cols {
		if op == Trans {
			for i, pivot := range pivots {
				r.x[i] = x[i*cols+c] / pivot
			}
			w.kernels().replayBack(&r)
			for i := range pivots {
				x[i*cols+c] = r.x[i]
			}
			continue
		}
		for i := range pivots {
			r.x[i] = x[i*cols+c]
		}
		w.kernels().replay(&r)
		for i, pivot := range pivots {
			x[i*cols+c] = r.x[i] / pivot
		}
	}
}

// replay is Replay's additions on one vector of n ≥ 1 entries, with zeros after it up to a whole cache line.
type replay struct {
	n        int
	steps, x []float64
}

func replayGo(r *replay) {
	x := r.x[:r.n]
	for j := range x {
		axpyGo(x, x[j], r.steps[j*r.n:])
	}
}

func replayBackGo(r *replay) {
	x := r.x[:r.n]
	for j := r.n - 1; j >= 0; j-- {
		x[j] += dotGo(x, r.steps[j*r.n:])
	}
}
