package solve

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/frontal"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// factorRescaled returns better factors than first, if other units give any.
//
// Equal norms of rows and columns do not make a band or a triangle well conditioned. The best units give each unknown the size that
// solutions have there, and each equation the size of its terms (Bauer, 1963). Even poor factors show those sizes roughly, so it goes in rounds.
func factorRescaled(r *sweep.Run, first *balancedFactors, method factoring) (*balancedFactors, error) {
	// Each round gains up to 16 digits. A matrix that is truly singular costs blindRounds more factorisations, and one.
	const rounds, blindRounds = 8, 2
	best, f := first, first
	for round := range rounds {
		scale, err := solutionUnits(r, f)
		if err != nil || scale.IsNone() {
			return best, err
		}
		last := f.cond
		if f, err = factorBetter(r, nil, f.a, f.norm, scale, method); errors.Is(err, fault.ErrInput) || errors.Is(err, frontal.ErrUnsuited) || isSingular(err) {
			return best, nil // these units overflow or underflow
		} else if err != nil {
			return nil, err
		}
		if f.cond < best.cond/worthRescaling {
			works, err := solvesWell(r, f)
			if err != nil {
				return nil, err
			}
			if works {
				best = f
			}
		}
		// Past singularCond the estimate is rounding, and shows no progress even where there is some.
		if gained := f.cond < last/worthRescaling; best.cond <= balancedCond || (!gained && (last < singularCond || round >= blindRounds)) {
			break
		}
	}
	return best, nil
}

// solutionUnits returns the scaling that f's solutions suggest, or none if they are not finite.
func solutionUnits(r *sweep.Run, f *balancedFactors) (scale apply.Scaling, err error) {
	// Random right-hand sides are of size 1 in f's own units.
	inverse := func(_ dense.Op, b dense.Mat) (dense.Mat, error) {
		x, err := f.inside.solve(r, dense.NoTrans, b)
		if err == nil {
			dense.ScaleRows(x, f.scale[tree.Col])
		}
		return x, err
	}
	unknowns, err := apply.RowSizes(r, f.a.Transposed(), inverse, dense.NoTrans, 0)
	if err != nil || unknowns.SomeZero || unknowns.SomeInfinite {
		return scale, err
	}
	scale[tree.Col] = unknowns.Bits(1)
	equations, err := apply.RowSizes(r, f.a.Shape, scale.Of(apply.OperatorOf(r, f.a)), dense.NoTrans, 0)
	if err != nil || equations.SomeZero || equations.SomeInfinite {
		return apply.Scaling{}, err
	}
	scale[tree.Row] = equations.Bits(-1)
	return scale, nil
}

// solvesWell tries factors in the user's units, where a scaling of very wide range may leave them no digit.
func solvesWell(r *sweep.Run, f *balancedFactors) (bool, error) {
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		_, axis := tree.Axes(op)
		b := sweep.Probes(f.a.Shape, axis, 1, 0)
		b.Scale(math.Sqrt(f.norm))
		x, change, err := polishedSolution(r, f, op, b)
		if err != nil {
			return false, err
		}
		if backward, _, err := f.worstErrors(r, op, x, b); err != nil || backward > goodBackward || change > max(f.solutionError(), settledChange) {
			return false, err
		}
	}
	return true, nil
}
