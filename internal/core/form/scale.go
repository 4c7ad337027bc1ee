package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Scale returns by·A, in the same form as A. The path of each entry turns once, through a block
// between two inner ports. So only those blocks are scaled, and interpolative bases keep their identities.
func Scale(r *sweep.Run, a *Piece, by float64) (*Piece, error) {
	if a.Sparse != nil {
		return scaleSparse(r, a, by)
	}
	b, err := NewPiece(a.Ranks, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	copy(b.Data, a.Data)
	b.Error, b.Grading = a.Error, a.Grading
	return b, r.Each(b.Shape, func(w *sweep.Scratch, k int) error {
		inner := b.Node(w, k).inner
		dense.Wrap(1, len(inner), inner).Scale(by)
		return b.CheckFinite(k)
	})
}
