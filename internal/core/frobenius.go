package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FrobeniusNorm is that of the D and Out blocks, once the states are orthonormal functions of the input.
func (r *Run) FrobeniusNorm(a *Piece) (float64, error) {
	a, err := r.normalised(a)
	if err != nil {
		return 0, err
	}
	nodes := dense.New(a.Len(), 1)
	err = r.each(a.Shape, func(w *scratch, k int) error {
		sp := a.spinnerIn(w, k)
		nodes.Data[k] = math.Hypot(w.Norm(sp.innerRow(sp.ownPort()).Data), w.Norm(packed(sp.block(sp.ownPort(), sp.parentPort()))))
		return nil
	})
	if err != nil {
		return 0, err
	}
	norm, err := r.columnNorms(a.Shape, nodes)
	if err != nil {
		return 0, err
	}
	if !finite(norm[0]) {
		return 0, Overflow("the matrix's norm")
	}
	return norm[0], nil
}
