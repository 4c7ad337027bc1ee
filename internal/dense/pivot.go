package dense

import "math"

// reflection is the application of one reflector to count ≥ 1 packed rows, which
// also measures what is left of each. Rows and v start on the cache line that
// holds the reflector's leading one, and end in zeros up to a whole line.
type reflection struct {
	count, length int
	tau           float64
	v, c          []float64
	cStride       int
	counted       []float64 // for the first line: 1 after the leading one, 0 up to it
	squares       []float64 // of each row's counted entries, afterwards
}

// reflectRowsGo performs r.
func reflectRowsGo(r *reflection) {
	v := r.v[:r.length]
	for i := range r.count {
		x := r.c[i*r.cStride:][:r.length]
		axpyGo(x, -r.tau*dotGo(v, x), v)
		squares := dotGo(x[cacheLine:], x[cacheLine:])
		for j, weight := range r.counted[:cacheLine] {
			squares += (weight * x[j]) * (weight * x[j])
		}
		r.squares[i] = squares
	}
}

// PivotedLQ reorders a's rows and takes LQ steps, each on a row with about the most
// left in it, until no row has more than cutoff left. It returns the count of
// steps and the most that is left, and sets order to the rows' old numbers. L is
// left on and below the diagonal of the first rank columns; the rest of a is spoilt.
func (w *Work) PivotedLQ(a Mat, cutoff float64, order []int) (rank int, dropped float64) {
	if len(order) != a.Rows {
		panic(shapeMismatch)
	}
	if a.Rows*a.Cols < blockedEntries || a.Rows < 2*pivotBlock {
		return w.pivotByRows(a, cutoff, order, a.Rows)
	}
	for i := range order {
		order[i] = i
	}
	return w.pivotInBlocks(a, cutoff, order)
}

// pivotByRows is PivotedLQ for at most so many steps, taken one at a time.
func (w *Work) pivotByRows(a Mat, cutoff float64, order []int, steps int) (rank int, dropped float64) {
	for i := range order {
		order[i] = i
	}
	if a.Empty() {
		return 0, 0
	}
	var p pivoting
	p.start(w, &a, order)
	for ; rank < min(a.Rows, a.Cols, steps); rank++ {
		best, most, _ := p.survey(w, rank)
		if most <= cutoff {
			dropped = most
			break
		}
		p.step(w, rank, best)
	}
	if rank > 0 {
		l := p.rows.ColView(0, rank)
		w.kernels().unpack(stridedOf(NoTrans, &a), &l)
	}
	return rank, dropped
}

// pivoting is a pivoted LQ under way, on a packed copy. Every step measures the
// rows afresh, so no norm loses its digits by subtraction.
type pivoting struct {
	rows                Mat
	order               []int
	v, counted, squares []float64
}

func (p *pivoting) start(w *Work, a *Mat, order []int) {
	p.rows, p.order = w.pivoted.matrix(a.Rows, a.Cols), order
	w.packLines(&p.rows, stridedOf(NoTrans, a))
	length := roundUp(a.Cols, cacheLine)
	room := w.figures.take(length + 2*cacheLine + a.Rows)
	p.v, p.counted, p.squares = room[:length], room[length:][:2*cacheLine], room[length+2*cacheLine:]
	for j := range p.counted {
		p.counted[j] = float64(j / cacheLine)
	}
	for i := range p.squares {
		p.squares[i] = w.sumSquares(p.rows.Row(i))
	}
}

// packLines sets dst = src, and zeroes the rest of each row's last cache line.
func (w *Work) packLines(dst *Mat, src strided) {
	last := (dst.Cols - 1) &^ (cacheLine - 1)
	for i := range dst.Rows {
		*(*[cacheLine]float64)(dst.Data[i*dst.Stride+last:]) = [cacheLine]float64{}
	}
	w.kernels().pack(dst, src)
}

// survey returns the row with the most left after k steps, its norm, and the sum of squares of all that is left.
func (p *pivoting) survey(w *Work, k int) (best int, most, total float64) {
	// Squares are ordered as their bits are, and integers are compared without a branch.
	var top uint64
	for i, squares := range p.squares[k:] {
		total += squares
		if bits := math.Float64bits(squares); bits > top {
			best, top = i, bits
		}
	}
	if squares := math.Float64frombits(top); safeSquares(squares) {
		return k + best, math.Sqrt(squares), total
	}
	best = k
	for i := k; i < p.rows.Rows; i++ {
		if norm := w.Norm(p.rows.Row(i)[k:]); !(norm <= most) {
			best, most = i, norm
		}
	}
	return best, most, total
}

// step takes step k, on row best. It leaves zeros right of the diagonal.
func (p *pivoting) step(w *Work, k, best int) {
	stride, line := p.rows.Stride, k&^(cacheLine-1)
	row, v := p.rows.Data[k*stride:][:len(p.v)], p.v
	other := p.rows.Data[best*stride:][:len(v)]
	copy(v, other)
	copy(other, row)
	p.order[k], p.order[best] = p.order[best], p.order[k]
	tau := w.makeReflector(v[k:p.rows.Cols])
	copy(row, v[:k+1])
	clear(row[k+1:])
	if k+1 == p.rows.Rows {
		return
	}
	clear(v[line:k])
	v[k] = 1
	r := reflection{
		count: p.rows.Rows - k - 1, length: len(v) - line, tau: tau, v: v[line:],
		c: p.rows.Data[(k+1)*stride+line:], cStride: stride,
		counted: p.counted[cacheLine-1-(k-line):], squares: p.squares[k+1:],
	}
	w.kernels().reflectRows(&r)
}
