package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// factorOrthogonal suits any square matrix.
func factorOrthogonal(r *sweep.Run, a *form.Piece) (*balancedFactors, error) {
	return factorBalanced(r, a, func(r *sweep.Run, a *form.Piece) (inside, error) { return factorULV(r, a) })
}

func (*ulv) method() Method { return Orthogonal }
func (f *ulv) stored() int  { return len(f.data) }

func (f *ulv) solve(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	return substituteULV(r, f, op, b)
}

// pivots are the triangle's, with one sign for each reflector.
func (f *ulv) pivots(k int) (Determinant, ulvSizes) {
	var rec ulvRecord
	f.record(k, &rec)
	d := Determinant{Sign: 1}
	for i := range rec.fixed {
		d = d.times(complex(rec.pivots.At(i, i), 0))
	}
	for _, taus := range [][]float64{rec.tauL, rec.tauR} {
		for _, tau := range taus {
			if tau != 0 {
				d.Sign = -d.Sign
			}
		}
	}
	return d, rec.ulvSizes
}
