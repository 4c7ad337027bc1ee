package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// factorEquilibrated returns better factors than best if equilibration gives any. Where a matrix is nearly triangular it
// scales without end, and factors that look well conditioned solve nothing in the user's units, so they are tried first.
func factorEquilibrated(r *sweep.Run, best *orthogonalFactors) (*orthogonalFactors, error) {
	scale, err := equilibration(r, best.a, best.scale)
	if err != nil {
		return nil, err
	}
	f, err := factorBetter(r, best, best.a, best.norm, scale)
	if err != nil || f == best {
		return f, err
	}
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		_, axis := tree.Axes(op)
		b := sweep.Probes(f.a.Shape, axis, 1, 0)
		b.Scale(math.Sqrt(f.norm))
		x, change, err := polishedSolution(r, f, op, b)
		if err != nil {
			return nil, err
		}
		if backward, _, err := f.worstErrors(r, op, x, b); err != nil || backward > goodBackward || change > max(f.solutionError(), settledChange) {
			return best, err
		}
	}
	return f, nil
}

// equilibration goes on from a scaling towards the one under which all rows and all columns have the same norm, by
// Sinkhorn's iteration on estimated norms. One round leaves a banded matrix with both in mixed units far from that.
func equilibration(r *sweep.Run, a *form.Piece, from apply.Scaling) (scale apply.Scaling, err error) {
	const (
		// Each round moves a scale by a few bits against its neighbours', and eight probes give a norm to a quarter.
		rounds, probes = 48, 8
		// Each step overshoots, which carries a correction along a band many times faster. The last ones settle.
		overshoot, settling = 1.8, 6
	)
	var bits [2][]float64
	for axis := range bits {
		bits[axis] = make([]float64, a.Count(tree.Axis(axis)))
		for i, power := range from[axis] {
			bits[axis][i] = float64(power)
		}
	}
	for step := range 2 * rounds {
		op, gain := dense.Op(step%2 == 1), overshoot
		if step < 2 || step >= 2*(rounds-settling) {
			gain = 1
		}
		in, out := tree.Axes(op)
		x := sweep.Probes(a.Shape, in, probes, uint64(step))
		for i, b := range bits[in] {
			x.RowView(i, 1).Scale(math.Exp2(b))
		}
		y, err := apply.Mul(r, a, op, x)
		if err != nil {
			return scale, err
		}
		for i, b := range bits[out] {
			size := 0.0
			for _, v := range y.Row(i) {
				size += math.Abs(v) * 2 / probes
			}
			const farthest = 1000 // keeps the factors in range
			if miss := math.Log2(size) + b; dense.Finite(miss) {
				bits[out][i] = min(max(b-gain*miss, -farthest), farthest)
			}
		}
	}
	for axis, list := range bits {
		scale[axis] = make([]int, len(list))
		for i, b := range list {
			scale[axis][i] = int(math.Round(b))
		}
	}
	return scale, nil
}
