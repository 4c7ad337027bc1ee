package form

import (
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Transpose swaps the two ports of every block, and the two directions of every edge.
func Transpose(r *sweep.Run, a *Piece) (*Piece, error) {
	if a.Sparse != nil {
		return transposeSparse(a)
	}
	if a.Symmetric {
		return &Piece{Ranks: a.Ranks, Data: a.Data, Error: a.Error, Grading: a.Grading.transposed()}, nil
	}
	if a.Interpolative {
		return transposeInterpolative(r, a)
	}
	b, err := MapBlocks(r, a, a.Transposed(), a.Down, a.Up, func(old, sp *Spinner, to, from int) {
		dense.CopyT(sp.Block(to, from), old.Block(from, to))
	})
	if err == nil {
		b.Grading = a.Grading.transposed()
	}
	return b, err
}

// transposeInterpolative keeps the form: each node's two bases change places.
func transposeInterpolative(r *sweep.Run, a *Piece) (*Piece, error) {
	b, err := Allocate(r, a.Transposed(), a.Down, a.Up, a.Storage)
	if err != nil {
		return nil, err
	}
	b.Error = a.Error
	return b, r.Each(b.Shape, func(w *sweep.Scratch, k int) error {
		from, to := a.Node(w, k), b.NodeAt(k, new(Node))
		for axis, basis := range from.Bases {
			copy(to.Bases[tree.Axis(axis).Other()].Picks, basis.Picks)
			dense.CopyT(to.Bases[tree.Axis(axis).Other()].Weights, basis.Weights)
		}
		old, sp := a.Operand(w, k, 0), b.Spinner(w, k)
		for to, from := range sp.Blocks {
			if max(to, from) < sp.ParentPort() {
				dense.CopyT(sp.Block(to, from), old.Block(from, to))
			}
		}
		return nil
	})
}
