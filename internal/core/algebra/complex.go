package algebra

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// A complex matrix is kept as the real one in which each entry x + iy is the block [x −y; y x].
// Every rule then serves it unchanged, and the real transpose is its conjugate transpose.

// Widen returns a real matrix as a complex one: each entry of each block times the 2×2 identity.
func Widen(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	rows, cols := a.Extent(tree.Row), a.Extent(tree.Col)
	shape := a.Reshaped(rows.Plus(rows), cols.Plus(cols))
	if a.Sparse != nil {
		return changeRows(r, a, func(m *tree.SparseRows) *tree.SparseRows {
			return fromRows(m, shape, func(i int) int { return i / 2 }, func(i int, e tree.Entry) tree.Entry { return tree.Entry{Col: 2*e.Col + i%2, Value: e.Value} })
		})
	}
	return form.MapBlocks(r, a, shape, tree.Added(a.Up, a.Up), tree.Added(a.Down, a.Down), func(old, sp *form.Spinner, to, from int) {
		src, dst := old.Block(to, from), sp.Block(to, from)
		for i := range src.Rows {
			for j, v := range src.Row(i) {
				dst.Set(2*i, 2*j, v)
				dst.Set(2*i+1, 2*j+1, v)
			}
		}
	})
}

// Conjugate negates a complex matrix's odd rows and odd columns.
func Conjugate(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	if a.Sparse != nil {
		signs := func(axis tree.Axis) []float64 { return slices.Repeat([]float64{1, -1}, a.Count(axis)/2) }
		return form.Weighted(r, a, signs(tree.Row), signs(tree.Col), func(v, row, col float64) float64 { return v * row * col })
	}
	return form.MapBlocks(r, a, a.Shape, a.Up, a.Down, func(old, sp *form.Spinner, to, from int) {
		dst := sp.Block(to, from)
		dense.Copy(dst, old.Block(to, from))
		for i := 1; to == sp.OwnPort() && i < dst.Rows; i += 2 {
			dst.RowView(i, 1).Scale(-1)
		}
		for j := 1; from == sp.OwnPort() && j < dst.Cols; j += 2 {
			dst.ColView(j, 1).Scale(-1)
		}
	})
}

// ScaleComplex multiplies a complex matrix by a number, which mixes each pair of its rows.
func ScaleComplex(r *sweep.Run, a *form.Piece, alpha complex128) (*form.Piece, error) {
	if a.Sparse != nil {
		return changeRows(r, a, func(m *tree.SparseRows) *tree.SparseRows {
			timesI := fromRows(m, a.Shape, func(i int) int { return i ^ 1 }, func(i int, e tree.Entry) tree.Entry {
				return tree.Entry{Col: e.Col, Value: e.Value * float64(i%2*2-1)}
			})
			return m.Plus(real(alpha), imag(alpha), timesI)
		})
	}
	return form.MapBlocks(r, a, a.Shape, a.Up, a.Down, func(old, sp *form.Spinner, to, from int) {
		dst := sp.Block(to, from)
		dense.Copy(dst, old.Block(to, from))
		for i := 0; to == sp.OwnPort() && i < dst.Rows; i += 2 {
			re, im := dst.Row(i), dst.Row(i+1)
			for j := range re {
				z := alpha * complex(re[j], im[j])
				re[j], im[j] = real(z), imag(z)
			}
		}
	})
}
