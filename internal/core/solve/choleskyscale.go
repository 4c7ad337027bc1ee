package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// evenDiagonal is the ratio within a diagonal up to which mixing its rows costs too few digits to matter.
const evenDiagonal = 1e4

// diagonalScale returns, for a symmetric form whose diagonal is uneven, a power of two near the inverse root of each entry.
func diagonalScale(r *sweep.Run, a *form.Piece) ([]float64, error) {
	extremes := []float64{0, math.Inf(-1)} // the largest entry, and minus the least
	for k := range a.Len() {
		for entry := range a.OwnDiagonal(k) {
			extremes[0], extremes[1] = max(extremes[0], *entry), max(extremes[1], -*entry)
		}
	}
	if err := r.AllReduce(a.Shape, extremes, math.Max); err != nil || extremes[1] >= 0 || extremes[0] <= -evenDiagonal*extremes[1] {
		return nil, err
	}
	scale := r.NewMat(a.Count(tree.Row)+1, 1).Data[:0] // which is not nil even for a piece with no rows
	for k := range a.Len() {
		for entry := range a.OwnDiagonal(k) {
			scale = append(scale, math.Ldexp(1, -math.Ilogb(*entry)/2))
		}
	}
	return scale, nil
}

func (f *cholesky) ownScale(k int) []float64 {
	if f.rowScale == nil {
		return nil
	}
	return f.rowScale[f.ports.OwnAt[k]:f.ports.OwnAt[k+1]]
}

// scaleNode scales the own rows and columns of node k's M, and the own columns of its basis.
func (f *cholesky) scaleNode(k int, m, basis dense.Mat) {
	if scale := f.ownScale(k); len(scale) > 0 {
		f.scaleOwnRows(k, true, m.Data[:m.Rows*m.Cols], m.Cols)
		dense.ScaleColumns(m.ColView(m.Cols-len(scale), len(scale)), scale)
		dense.ScaleColumns(basis.ColView(m.Cols-len(scale), len(scale)), scale)
	}
}

// scaleOwnRows multiplies those that end node k's bundle by their scale, which is a part of W⁻¹, or else divides them.
func (f *cholesky) scaleOwnRows(k int, inverse bool, bundle []float64, cols int) {
	scaleRows(f.ownScale(k), inverse, bundle, cols)
}

// scaleRows multiplies the last rows of a bundle by a scale, or divides them.
func scaleRows(scale []float64, multiply bool, bundle []float64, cols int) {
	for i, by := range scale {
		if !multiply {
			by = 1 / by
		}
		dense.Wrap(1, cols, bundle[len(bundle)-(len(scale)-i)*cols:]).Scale(by)
	}
}
