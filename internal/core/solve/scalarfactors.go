package solve

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// scalarFactors are those of a sparse matrix on its own tree. Each entry's backward error is a few roundings, so nothing is refined.
type scalarFactors struct {
	system
	*elimination
	// uneven says that the diagonal is in mixed units, so that the condition number says little of the error in the user's.
	uneven bool
	// spare lends two lists by slot to one residual at a time. Factoring leaves its own, since fresh pages are slow to fault in.
	spare atomic.Pointer[[2][]float64]
}

// factorScalar returns nil if elimination does not suit the matrix, or if the matrix may be singular.
func factorScalar(r *sweep.Run, a *form.Piece) (Factors, error) {
	e, err := newEliminator(r, a)
	if e == nil {
		return nil, err
	}
	found, err := e.sweep(r, e.eliminate)
	if err != nil || found&unsuited != 0 {
		return nil, err
	}
	f := &scalarFactors{system: system{a: a, definite: found&positivePivot == 0 || found&negativePivot == 0, damped: true}, elimination: e.elimination}
	if e.oneSigned = found == positivePivot || found == negativePivot; !e.oneSigned {
		if f.uneven, err = isUneven(r, a.Shape, e.diagonal[:e.rows]); err != nil {
			return nil, err
		}
	}
	if f.cond, err = e.cond(r); err == nil && !(f.cond <= balancedCond) {
		var least float64
		if least, err = leastCond(r, e.elimination, e.diagonal); least < f.cond/worthRescaling {
			f.cond, f.uneven = least, true
		}
	}
	if err != nil || !(f.cond < singularCond/mostGrowth) {
		return nil, err
	}
	f.spare.Store(&[2][]float64{e.pivots, e.diagonal})
	return f, nil
}

func (f *scalarFactors) Summary() Summary {
	return Summary{Scalar, f.cond, f.solutionError(), f.stored()}
}

// stored counts a pivot and two multipliers for each node.
func (f *scalarFactors) stored() int { return 3 * (f.shape.Len() - len(f.shape.Ghosts)) }

func (f *scalarFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (x dense.Mat, q Quality, err error) {
	if wantQuality && f.uneven {
		x, q.Error, err = polishedSolution(r, f, op, b)
	} else {
		x, err = f.substitute(r, op, b)
	}
	if err == nil && wantQuality {
		q.Residual, err = f.residual(r, op, x, b)
		q.Error = min(max(q.Error, f.solutionError()), 1)
	}
	return x, q, err
}

func (f *scalarFactors) LogDetError(*sweep.Run) (float64, error) {
	return f.pivotsError(f.solutionError()), nil
}

// pivotsError adds up the pivots' relative errors, which are independent, and the rounding of their logarithms.
func (s *system) pivotsError(each float64) float64 {
	n := float64(s.a.Total[tree.Row])
	return math.Sqrt(n)*each + n*dense.Eps
}

func (f *scalarFactors) pivots(k int) (Determinant, ulvSizes) {
	if f.a.Size(tree.Row, k) == 0 {
		return Determinant{Sign: 1}, ulvSizes{}
	}
	return Determinant{Sign: 1}.times(complex(1/f.inverse[f.slot(k)], 0)), ulvSizes{rows: 1, cols: 1, fixed: 1}
}

// isUneven reports whether a diagonal's entries are so different that its matrix is in mixed units.
func isUneven(r *sweep.Run, s *tree.Shape, diagonal []float64) (bool, error) {
	extremes := []float64{0, -math.MaxFloat64}
	for _, d := range diagonal {
		if d = math.Abs(d); d > extremes[0] || -d > extremes[1] {
			extremes[0], extremes[1] = max(extremes[0], d), max(extremes[1], -d)
		}
	}
	err := r.AllReduce(s, extremes, math.Max)
	return extremes[0] > -extremes[1]*(1<<apply.BalancedSpread), err
}

// cond is the condition number of the matrix scaled to a unit diagonal, whose norm is then about 2. It overwrites the pivots.
func (e *eliminator) cond(r *sweep.Run) (float64, error) {
	a, scale := e.shape, e.pivots[:e.rows]
	if e.oneSigned {
		// With no cancellation, one solve gives ‖A⁻¹·D‖∞ exactly.
		if err := solveInPlace(r, e.elimination, dense.NoTrans, e.pivots, e.diagonal, nil); err != nil {
			return 0, err
		}
		return unitDiagonalCond(r, a, scale)
	}
	for i, d := range e.diagonal[:e.rows] {
		scale[i] = math.Sqrt(math.Abs(d))
	}
	work := r.NewMat(a.Len()+1, 1).Data
	return apply.EstimateNorm(r, a, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		err := solveInPlace(r, e.elimination, op, work, x.Data, scale)
		for i, s := range scale {
			x.Data[i] = 2 * s * work[i]
		}
		return x, err
	}, apply.QuickNorm())
}

// unitDiagonalCond is given A⁻¹·D·1, for an inverse with entries of one sign.
func unitDiagonalCond(r *sweep.Run, s *tree.Shape, sums []float64) (float64, error) {
	most := 0.0
	for _, v := range sums {
		if !(v <= most) {
			most = max(most, v)
		}
	}
	return r.Largest(s, 2*most)
}

// leastCond bounds the condition number in the best units, which is about 2·ρ(|A⁻¹|·|D|), with D the diagonal. For any positive
// v the largest entry of (|A⁻¹|·|D|·v)/v is above that, and the power method brings it down. It overwrites diagonal.
func leastCond(r *sweep.Run, e *elimination, diagonal []float64) (float64, error) {
	const steps = 4 // the first already takes v to the right units, unless those change smoothly over many nodes
	sizes := *e
	sizes.multiplier, sizes.inverse = [2][]float64{slices.Clone(e.multiplier[0]), slices.Clone(e.multiplier[1])}, slices.Clone(e.inverse)
	for i := range diagonal {
		diagonal[i], sizes.inverse[i] = math.Abs(diagonal[i]), math.Abs(sizes.inverse[i])
		sizes.multiplier[0][i], sizes.multiplier[1][i] = -math.Abs(sizes.multiplier[0][i]), -math.Abs(sizes.multiplier[1][i])
	}
	v, next, least := slices.Repeat([]float64{1}, len(diagonal)), make([]float64, len(diagonal)), math.Inf(1)
	for range steps {
		if err := solveInPlace(r, &sizes, dense.NoTrans, next, v, diagonal); err != nil {
			return 0, err
		}
		most := 0.0
		for i, before := range v[:e.rows] {
			if most = max(most, next[i]/before); math.IsNaN(most) {
				most = math.Inf(1)
			}
		}
		most, err := r.Largest(e.shape, most)
		if err != nil {
			return 0, err
		}
		v, next, least = next, v, min(least, 2*most)
	}
	return least, nil
}
