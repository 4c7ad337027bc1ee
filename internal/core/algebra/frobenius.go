package algebra

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// FrobeniusNorm returns the root of the sum of the squares of the entries.
func FrobeniusNorm(r *sweep.Run, a *form.Piece) (float64, error) {
	parts, err := frobeniusParts(r, a)
	if err != nil {
		return 0, err
	}
	norm, err := r.ColumnNorms(a.Shape, dense.Wrap(len(parts), 1, parts))
	if err != nil {
		return 0, err
	}
	if !dense.Finite(norm[0]) {
		return 0, fault.Overflow("the matrix's norm")
	}
	return norm[0], nil
}

// frobeniusParts returns a sparse form's entries, or the norm of each node's D and Out blocks once the states are orthonormal functions of the input.
func frobeniusParts(r *sweep.Run, a *form.Piece) ([]float64, error) {
	if a.Sparse != nil {
		return a.Sparse.Lines[tree.Row].Value, nil
	}
	a, err := compress.Normalised(r, a)
	if err != nil {
		return nil, err
	}
	nodes := make([]float64, a.Len())
	return nodes, r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		sp := a.Spinner(w, k)
		nodes[k] = math.Hypot(w.Norm(sp.InnerRow(sp.OwnPort()).Data), w.Norm(dense.Packed(sp.Block(sp.OwnPort(), sp.ParentPort()))))
		return nil
	})
}
