package dense

import (
	"math"
	"math/rand/v2"
)

const (
	// pivotBlock is how many rows are picked at once, from a sketch of sketchWidth columns.
	pivotBlock, sketchWidth = 48, 56
	// blockedEntries is the size from which a matrix leaves the second-level cache, and steps one at a time wait for memory.
	blockedEntries = 1 << 16
	// freshSketch is how far the rows may shrink before the sketch's own rounding could show, and it is taken anew.
	freshSketch = 1e-10
)

// blockPivoting is a pivoted LQ that does its work in matrix products. A sketch names the next block of rows, those are
// factored as L·Q, and the other rows lose their parts along Q. What is left of each is kept and measured, so the cutoff is exact.
type blockPivoting struct {
	a, l, sketch, omega Mat
	order               []int
	norms, held         []float64
}

// pivotInBlocks is PivotedLQ for a large matrix.
func (w *Work) pivotInBlocks(a Mat, cutoff float64, order []int) (rank int, dropped float64) {
	most := min(a.Rows, a.Cols)
	room := make(Cutter, a.Rows*(most+2*sketchWidth+1)+a.Cols*sketchWidth+pivotBlock*(2*a.Cols+sketchWidth+1))
	p := blockPivoting{a, room.Next(a.Rows, most), room.Next(a.Rows, sketchWidth), room.Next(a.Cols, sketchWidth), order, room.Next(1, a.Rows).Data, make([]float64, max(a.Cols, sketchWidth))}
	random := rand.NewPCG(0, 0)
	for i := range p.omega.Data {
		p.omega.Data[i] = float64(int64(random.Uint64())) * 0x1p-63 / float64(a.Cols)
	}
	for sketched := math.Inf(1); rank < most; {
		best := p.measure(w, rank)
		left := p.norms[best]
		if !(left > cutoff) {
			dropped = left
			break
		}
		if left < freshSketch*sketched {
			w.Gemm(NoTrans, NoTrans, 1, p.a.RowView(rank, a.Rows-rank), p.omega, 0, p.sketch.RowView(rank, a.Rows-rank))
			sketched = left
		}
		p.swap(rank, best)
		rank += p.step(w, rank, p.choose(w, rank, cutoff, room), cutoff, room)
	}
	Copy(a.ColView(0, rank), p.l.ColView(0, rank))
	return rank, dropped
}

// measure finds the norms of the rows from k on, and returns the largest one's place.
func (p *blockPivoting) measure(w *Work, k int) (best int) {
	best = k
	for i := k; i < p.a.Rows; i++ {
		if p.norms[i] = w.Norm(p.a.Row(i)); p.norms[i] > p.norms[best] {
			best = i
		}
	}
	return best
}

// swap exchanges row i with a later one.
func (p *blockPivoting) swap(i, j int) {
	if i == j {
		return
	}
	for _, m := range [...]Mat{p.a, p.l.ColView(0, i), p.sketch} {
		held := p.held[:copy(p.held, m.Row(i))]
		copy(m.Row(i), m.Row(j))
		copy(m.Row(j), held)
	}
	p.order[i], p.order[j], p.norms[i], p.norms[j] = p.order[j], p.order[i], p.norms[j], p.norms[i]
}

// reorder moves to places k… the rows that were at k+order[0]…, for the first count of them.
func (p *blockPivoting) reorder(k, count int, order []int) {
	for i := range count {
		from := order[i]
		for from < i { // it has been swapped away
			from = order[from]
		}
		p.swap(k+i, k+from)
	}
}

// choose brings the next rows to place k on, and returns their count. Row k is the largest, and stays among them.
func (p *blockPivoting) choose(w *Work, k int, cutoff float64, room Cutter) int {
	const favour = 1 << 10
	rest := p.a.Rows - k
	sketch, order := room.Next(rest, sketchWidth), make([]int, rest)
	Copy(sketch, p.sketch.RowView(k, rest))
	for i, norm := range p.norms[k:] {
		if norm <= cutoff {
			clear(sketch.Row(i))
		}
	}
	sketch.RowView(1, rest-1).Scale(1.0 / favour)
	count, _ := w.pivotByRows(sketch, 0, order, min(pivotBlock, p.l.Cols-k))
	if count == 0 || order[0] != 0 {
		return 1
	}
	p.reorder(k, count, order)
	return count
}

// step takes the first of count rows from k on, as far as they are worth it, and returns how many.
func (p *blockPivoting) step(w *Work, k, count int, cutoff float64, room Cutter) int {
	// A row that is this far below the block's first may well be below others outside the block, and waits for the next.
	const spread = 1.0 / 64
	panel, tau, taken := room.Next(count, p.a.Cols), room.Next(1, count).Data, 1
	Copy(panel, p.a.RowView(k, count))
	w.LQ(panel, tau)
	for taken < count && math.Abs(panel.At(taken, taken)) > max(cutoff, spread*p.norms[k]) {
		taken++
	}
	q, image, below := room.Next(taken, p.a.Cols), room.Next(taken, sketchWidth), p.a.Rows-k-taken
	w.FormQ(panel, tau[:taken], q)
	Copy(p.l.View(k, k, taken, taken), panel.View(0, 0, taken, taken))
	rest, parts := p.a.RowView(k+taken, below), p.l.View(k+taken, k, below, taken)
	w.Gemm(NoTrans, Trans, 1, rest, q, 0, parts)
	w.Gemm(NoTrans, NoTrans, -1, parts, q, 1, rest)
	w.Gemm(NoTrans, NoTrans, 1, q, p.omega, 0, image)
	w.Gemm(NoTrans, NoTrans, -1, parts, image, 1, p.sketch.RowView(k+taken, below))
	return taken
}
