package frontal

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// block is where some rows of a matrix start, and how far apart they lie. The fronts of a sparse graph are too small to afford views.
type block struct {
	data   []float64
	stride int
}

func blockAt(m *dense.Mat, i, j int) block {
	return block{m.Data[min(i*m.Stride+j, len(m.Data)):], m.Stride}
}

func (b block) mat(rows, cols int) dense.Mat {
	return dense.Mat{Rows: rows, Cols: cols, Stride: b.stride, Data: b.data}
}

// subtract sets c −= lᵀ·u, where c is rows×cols and the others have depth rows.
func subtract(w *sweep.Scratch, c, l, u block, rows, cols, depth int) {
	// Up to so many multiplications, plain loops beat setting up a kernel.
	const tiny = 64
	if rows*cols*depth > tiny {
		w.Gemm(dense.Trans, dense.NoTrans, -1, l.mat(depth, rows), u.mat(depth, cols), 1, c.mat(rows, cols))
		return
	}
	for t := range depth {
		for i := range rows {
			factor, row := l.data[t*l.stride+i], c.data[i*c.stride:][:cols]
			if factor == 0 { // as in most of a merged supernode
				continue
			}
			for j, v := range u.data[t*u.stride:][:cols] {
				row[j] -= factor * v
			}
		}
	}
}

// pivotOf returns the diagonal entry with which a row starts.
func (f *factoring) pivotOf(row []float64) (pivot float64) {
	if f.ground == 0 {
		return row[0]
	}
	for _, v := range row[1:] {
		pivot -= v
	}
	return pivot
}

// accepts reports whether a pivot of an elimination with no search will do, and otherwise notes why not.
func (f *factoring) accepts(pivot float64, row int) bool {
	switch {
	case pivot*f.sign > 0 && isUsable(pivot):
		return true
	case pivot == 0 && f.ground > 0:
		f.noteDependent(row)
	default:
		f.unsuited.Store(true)
	}
	return false
}

// eliminateSymmetric works on the upper triangle, and takes the pivots in order. Within a panel, a row is updated only when its turn comes.
func (f *factoring) eliminateSymmetric(w *sweep.Scratch, a *assembly, front *front) bool {
	// The update goes by strips of rows, each from its diagonal on.
	const stripRows = 96
	n, p, size := a.Cols, a.summed, int(front.size)
	front.pivots, front.numbers = int32(p), w.Lasting(1, p*size-p*(p-1)/2).Data
	lower, packed := w.Temp(min(p, panelRows), n), front.numbers[p:p]
	for start := 0; start < p; start += panelRows {
		end := min(start+panelRows, p)
		for t := start; t < end; t++ {
			if t > start {
				subtract(w, blockAt(&a.Mat, t, t), blockAt(&lower, 0, t), blockAt(&a.Mat, start, t), 1, n-t, t-start)
			}
			row := a.Data[t*n+t : (t+1)*n]
			pivot := f.pivotOf(row)
			if !f.accepts(pivot, a.own.Lo+t) {
				return false
			}
			inverse, column := 1/pivot, lower.Data[(t-start)*n+t:][:len(row)]
			for j, v := range row {
				column[j] = v * inverse
			}
			front.numbers[t] = pivot
		}
		packed = appendPanel(packed, blockAt(&lower, 0, 0), tree.Span{Lo: start, Hi: end}, size)
		for i := end; i < size; i += stripRows {
			subtract(w, blockAt(&a.Mat, i, i), blockAt(&lower, 0, i), blockAt(&a.Mat, start, i), min(stripRows, size-i), n-i, end-start)
		}
	}
	return true
}

// appendPanel packs some rows of a triangular factor of a front with size rows.
func appendPanel(packed []float64, rows block, panel tree.Span, size int) []float64 {
	for i := range panel.Len() - 1 {
		packed = append(packed, rows.data[i*rows.stride:][panel.Lo+i+1:panel.Hi]...)
	}
	for i := range panel.Len() {
		packed = append(packed, rows.data[i*rows.stride:][panel.Hi:size]...)
	}
	return packed
}
