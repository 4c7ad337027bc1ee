package algebra

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// FrobeniusNorm is that of the D and Out blocks, once the states are orthonormal functions of the input.
func FrobeniusNorm(r *sweep.Run, a *form.Piece) (float64, error) {
	a, err := compress.Normalised(r, a)
	if err != nil {
		return 0, err
	}
	nodes := dense.New(a.Len(), 1)
	err = r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		sp := a.Spinner(w, k)
		nodes.Data[k] = math.Hypot(w.Norm(sp.InnerRow(sp.OwnPort()).Data), w.Norm(dense.Packed(sp.Block(sp.OwnPort(), sp.ParentPort()))))
		return nil
	})
	if err != nil {
		return 0, err
	}
	norm, err := r.ColumnNorms(a.Shape, nodes)
	if err != nil {
		return 0, err
	}
	if !dense.Finite(norm[0]) {
		return 0, fault.Overflow("the matrix's norm")
	}
	return norm[0], nil
}
