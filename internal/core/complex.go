package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// A complex matrix is kept as the real one in which each entry x + iy is the block [x −y; y x].
// Every rule then serves it unchanged, and the real transpose is its conjugate transpose.

// Widen returns a real matrix as a complex one: each entry of each block times the 2×2 identity.
func (r *Run) Widen(a *Piece) (*Piece, error) {
	rows, cols := a.extent(Row), a.extent(Col)
	shape := a.reshaped(rows.plus(rows), cols.plus(cols))
	return r.mapBlocks(a, shape, added(a.Up, a.Up), added(a.Down, a.Down), func(old, sp *spinner, to, from int) {
		src, dst := old.block(to, from), sp.block(to, from)
		for i := range src.Rows {
			for j, v := range src.Row(i) {
				dst.Set(2*i, 2*j, v)
				dst.Set(2*i+1, 2*j+1, v)
			}
		}
	})
}

// Conjugate negates a complex matrix's odd rows and odd columns.
func (r *Run) Conjugate(a *Piece) (*Piece, error) {
	return r.mapBlocks(a, a.Shape, a.Up, a.Down, func(old, sp *spinner, to, from int) {
		dst := sp.block(to, from)
		dense.Copy(dst, old.block(to, from))
		for i := 1; to == sp.ownPort() && i < dst.Rows; i += 2 {
			dst.RowView(i, 1).Scale(-1)
		}
		for j := 1; from == sp.ownPort() && j < dst.Cols; j += 2 {
			dst.ColView(j, 1).Scale(-1)
		}
	})
}

// ScaleComplex multiplies a complex matrix by a number, which mixes each pair of its rows.
func (r *Run) ScaleComplex(a *Piece, alpha complex128) (*Piece, error) {
	return r.mapBlocks(a, a.Shape, a.Up, a.Down, func(old, sp *spinner, to, from int) {
		dst := sp.block(to, from)
		dense.Copy(dst, old.block(to, from))
		for i := 0; to == sp.ownPort() && i < dst.Rows; i += 2 {
			re, im := dst.Row(i), dst.Row(i+1)
			for j := range re {
				z := alpha * complex(re[j], im[j])
				re[j], im[j] = real(z), imag(z)
			}
		}
	})
}
