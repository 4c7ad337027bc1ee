package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Shifted returns A plus a diagonal matrix, given the piece's entries of that. Only the blocks D change.
// A must be plain and not in sparse form, and each node must own the same rows as columns.
func Shifted(r *sweep.Run, a *Piece, diagonal []float64) (*Piece, error) {
	b, err := NewPiece(a.Ranks, r.Pool.Memory())
	if err != nil {
		return nil, err
	}
	copy(b.Data, a.Data)
	b.Error, b.Grading = a.Error, a.Grading
	return b, r.Each(b.Shape, func(w *sweep.Scratch, k int) error {
		own := diagonal[b.Starts[tree.Row][k]:b.Starts[tree.Row][k+1]]
		if len(own) == 0 {
			return nil
		}
		sp := b.Inner(w, k, b.Node(w, k))
		d := sp.Block(sp.OwnPort(), sp.OwnPort())
		for i, v := range own {
			if d.Set(i, i, d.At(i, i)+v); !dense.Finite(d.At(i, i)) {
				return b.CheckFinite(k)
			}
		}
		return nil
	})
}
