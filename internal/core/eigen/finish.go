package eigen

import (
	"cmp"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// finish holds the locked pairs against a, which is D⁻¹·A·D⁻¹, and returns their vectors in the user's units, by rising eigenvalue.
func (s *search) finish(a apply.Operator, inverse []float64) (_ dense.Mat, err error) {
	s.spare = nil
	slices.SortStableFunc(s.locked, func(p, q pair) int { return cmp.Compare(1/p.theta, 1/q.theta) })
	out := &s.outcome
	out.Residual = 0
	extremes := make([]float64, 2*s.Count) // each vector's largest entry, and minus its least
	for j, p := range s.locked {
		distance := s.Unit / p.theta
		value := s.Shift + distance
		residual, err := s.residual(a, p.vector, value)
		if err != nil {
			return dense.Mat{}, err
		}
		out.Values, out.Errors = append(out.Values, value), append(out.Errors, math.Abs(distance)*p.residual)
		if out.Residual = max(out.Residual, residual); inverse != nil {
			s.kernels.MulBy(p.x, inverse)
		}
		var most, least float64
		for _, v := range p.x {
			if v > most {
				most = v
			} else if v < least {
				least = v
			}
		}
		extremes[2*j], extremes[2*j+1] = most, -least
	}
	if s.allReduce(extremes, math.Max); s.err != nil {
		return dense.Mat{}, s.err
	}
	x := s.r.NewMat(s.rows(), s.Count)
	s.inChunks(s.Count, func(chunks []tree.Span) {
		for _, rows := range chunks {
			for j, p := range s.locked {
				sign := math.Copysign(1, extremes[2*j]-extremes[2*j+1])
				for i, v := range p.part(rows) {
					x.Set(rows.Lo+i, j, sign*v)
				}
			}
		}
	})
	out.Lengths, err = s.r.ColumnNorms(s.shape, x)
	return x, err
}

// residual returns one pair's part in Outcome.Residual. The shift stands in for a λ that is smaller, which it has rounded.
func (s *search) residual(a apply.Operator, v *vector, value float64) (float64, error) {
	z := s.duals([]*vector{v})[0]
	if s.err != nil {
		return 0, s.err
	}
	rest, err := a(dense.NoTrans, column(v.x))
	if err != nil {
		return 0, err
	}
	s.kernels.AddMultiple(rest.Data, -value, z.x)
	ratio, err := s.r.LargestRatio(s.shape, rest, column(v.x))
	return ratio / (s.Norm + max(math.Abs(value), math.Abs(s.Shift))), err
}
