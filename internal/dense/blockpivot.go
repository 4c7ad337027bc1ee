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
	norms               []float64
}

// pivotInBlocks is PivotedLQ for a large matrix.
func (w *Work) pivotInBlocks(a Mat, cutoff float64, order []int) (rank int, dropped float64) {
	most := min(a.Rows, a.Cols)
	room := make(Cutter, a.Rows*(most+2*sketchWidth+1)+a.Cols*sketchWidth+pivotBlock*(2*a.Cols+sketchWidth+1))
	p := blockPivoting{a, room.Next(a.Rows, most), room.Next(a.Rows, sketchWidth), room.Next(a.Cols, sketchWidth), order, room.Next(1, a.Rows).Data}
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

func (p *blockPivoting) swap(i, j int) {
	if i == j {
		return
	}
	for _, m := range [...]Mat{p.a, p.l, p.sketch} {
		one, other := m.Row(i), m.Row(j)
		for t := range one {
			one[t], other[t] = other[t], one[t]
		}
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
	rest := p.a.Rows - k - 1
	sketch, order := room.Next(rest, sketchWidth), make([]int, rest)
	Copy(sketch, p.sketch.RowView(k+1, rest))
	for i, norm := range p.norms[k+1:] {
		if norm <= cutoff {
			clear(sketch.Row(i))
		}
	}
	count, _ := w.pivotByRows(sketch, 0, order, min(pivotBlock, p.l.Cols-k)-1)
	p.reorder(k+1, count, order)
	return 1 + count
}

// step takes those of count rows from k on that are worth it, and returns how many.
func (p *blockPivoting) step(w *Work, k, count int, cutoff float64, room Cutter) int {
	// A row that is this far below the block's first may well be below others outside the block, and waits for the next.
	const spread = 1.0 / 64
	panel, order := room.Next(count, p.a.Cols), make([]int, count)
	Copy(panel, p.a.RowView(k, count))
	taken, _ := w.pivotByRows(panel, max(cutoff, spread*p.norms[k]), order, count)
	if taken > 0 { // which only rounding at the cutoff can deny
		p.reorder(k, taken, order)
	}
	taken = max(taken, 1)
	panel, below := panel.RowView(0, taken), p.a.Rows-k-taken
	tau, q, image := room.Next(1, taken).Data, room.Next(taken, p.a.Cols), room.Next(taken, sketchWidth)
	Copy(panel, p.a.RowView(k, taken))
	w.LQ(panel, tau)
	w.FormQ(panel, tau, q)
	Copy(p.l.View(k, k, taken, taken), panel.ColView(0, taken))
	rest, parts := p.a.RowView(k+taken, below), p.l.View(k+taken, k, below, taken)
	w.Gemm(NoTrans, Trans, 1, rest, q, 0, parts)
	w.Gemm(NoTrans, NoTrans, -1, parts, q, 1, rest)
	w.Gemm(NoTrans, NoTrans, 1, q, p.omega, 0, image)
	w.Gemm(NoTrans, NoTrans, -1, parts, image, 1, p.sketch.RowView(k+taken, below))
	return taken
}
