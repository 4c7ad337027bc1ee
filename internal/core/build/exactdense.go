package build

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// exactFromDense writes a dense matrix down with no arithmetic, as FromSparse does.
func exactFromDense(r *sweep.Run, d *DenseRows, want compress.Accuracy) (*form.Piece, error) {
	a, err := buildDense(r, d, compress.Truncation{MaxRank: want.MaxRank, None: true}, nil)
	if a == nil && err == nil {
		err = fault.Inputf("the exact form needs ranks above %d; allow larger ones, or ask for a tolerance", want.MaxRank)
	}
	return a, err
}

// splitExactly returns U and sets Y so that F = U·Y, where one of the two only selects: the rows of F that
// are not zero, or its columns if those are fewer.
func (b *denseBuild) splitExactly(w *sweep.Scratch, f stack, y *factor) (basis dense.Mat) {
	if b.tooLarge.Load() {
		y.Mat = dense.Mat{Cols: y.width(), Stride: y.width()}
		return dense.Mat{Rows: f.rows()}
	}
	whole, used := factor{w.Temp(f.rows(), y.width()), y.span, y.gap}, w.ZeroInts(y.width())
	for _, side := range y.sides() {
		parts := dense.Strips{Rest: whole.columns(side)}
		for _, part := range f {
			dense.Copy(parts.Rows(part.Rows), part.columns(side))
		}
	}
	rows := w.ZeroInts(whole.Rows)[:0]
	for i := 0; i < whole.Rows && !whole.Empty(); i++ {
		if !dense.AllZero(whole.Row(i)) {
			rows = append(rows, i)
			for j, v := range whole.Row(i) {
				if v != 0 {
					used[j] = j + 1
				}
			}
		}
	}
	cols := slices.DeleteFunc(used, func(j int) bool { return j == 0 })
	rank := min(len(rows), len(cols))
	if b.MaxRank > 0 && rank > b.MaxRank {
		b.tooLarge.Store(true)
		rank = 0
	}
	basis, y.Mat = w.Lasting(whole.Rows, rank), w.Lasting(rank, whole.Cols)
	for i := range rank {
		if len(rows) == rank {
			basis.Set(rows[i], i, 1)
			copy(y.Row(i), whole.Row(rows[i]))
		} else {
			dense.Copy(basis.ColView(i, 1), whole.ColView(cols[i]-1, 1))
			y.Set(i, cols[i]-1, 1)
		}
	}
	return basis
}
