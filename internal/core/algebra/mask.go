package algebra

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Mask clears some rows and columns. kept has a 1 or a 0 for each of the piece's rows, and then for each of its columns.
func Mask(r *sweep.Run, a *form.Piece, kept []float64) (*form.Piece, error) {
	rows, cols := kept[:a.Count(tree.Row)], kept[a.Count(tree.Row):]
	if a.Sparse != nil {
		return form.Weighted(r, a, rows, cols, func(v, row, col float64) float64 { return v * row * col })
	}
	b, err := form.Assemble(r, a.Shape, a.Up, a.Down, func(w *sweep.Scratch, k int, sp *form.Spinner) error {
		old := a.Operand(w, k, 0)
		for to, from := range sp.Blocks {
			dst := sp.Block(to, from)
			dense.Copy(dst, old.Block(to, from))
			for i := 0; to == sp.OwnPort() && i < dst.Rows; i++ {
				dst.RowView(i, 1).Scale(rows[a.Starts[tree.Row][k]+i])
			}
			for j := 0; from == sp.OwnPort() && j < dst.Cols; j++ {
				dst.ColView(j, 1).Scale(cols[a.Starts[tree.Col][k]+j])
			}
		}
		return nil
	})
	if err != nil || a.Error == 0 {
		return b, err
	}
	// The error stays as large, and the norm may not.
	inherited, err := apply.AbsoluteError(r, a)
	if err != nil {
		return nil, err
	}
	norm, err := apply.FiniteNorm(r, b, apply.QuickNorm())
	b.Error, b.Grading = max(a.Error, compress.Relative(inherited, norm)), a.Grading
	return b, err
}
