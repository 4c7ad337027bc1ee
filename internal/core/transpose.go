package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Transpose swaps the two ports of every block, and the two directions of every edge.
func (r *Run) Transpose(a *Piece) (*Piece, error) {
	return r.mapBlocks(a, a.transposed(), a.Down, a.Up, func(old, sp *spinner, to, from int) {
		dense.CopyT(sp.block(to, from), old.block(from, to))
	})
}

// mapBlocks makes a matrix as accurate as a, each of whose blocks is set from the same node of a.
func (r *Run) mapBlocks(a *Piece, s *Shape, up, down []int, set func(old, sp *spinner, to, from int)) (*Piece, error) {
	b, err := r.assemble(s, up, down, func(w *scratch, k int, sp *spinner) error {
		old := a.spinnerAt(k, &w.operands[0])
		for to, from := range sp.blocks {
			set(old, sp, to, from)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	return b, nil
}
