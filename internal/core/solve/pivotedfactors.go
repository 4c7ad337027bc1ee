package solve

import (
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// An elimination may have a backward error of luShare times the matrix's own error, where no user could see it, up to mostLUBackward.
const luShare, mostLUBackward = 1e-3, 1e-13

func allowedBackward(a *form.Piece) float64 {
	return min(max(luShare*a.Error, goodBackward), mostLUBackward)
}

// pivotedFactors are those of an interpolative form with square nodes. They are kept only if random solves show them to be stable.
type pivotedFactors struct {
	system
	lu *lu
}

// factorPivoted returns nil if pivoted elimination does not suit the matrix, or if the matrix may be singular.
func factorPivoted(r *sweep.Run, a *form.Piece) (_ Factors, err error) {
	if !a.Interpolative {
		return nil, nil
	}
	if square, err := r.Everywhere(a.Shape, a.HasSquareNodes()); !square {
		return nil, err
	}
	f := &pivotedFactors{system: system{a: a}}
	if f.lu, err = factorLU(r, a); f.lu == nil {
		return nil, err
	}
	if f.norm, err = apply.FiniteNorm(r, a, apply.QuickNorm()); err != nil {
		return nil, err
	}
	f.balancedNorm = f.norm
	// With square nodes the plain solve can go first, and it is the quicker.
	stable, err := estimateCond(r, f, a, allowedBackward(a), dense.NoTrans, func(op dense.Op, b dense.Mat) (dense.Mat, error) { return f.substitute(r, op, b) })
	if err != nil || !stable || !(f.cond*max(a.Error, compress.LeastInterpolativeError) < errorMargin) {
		return nil, err
	}
	return f, nil
}

func (f *pivotedFactors) Summary() Summary {
	return Summary{Pivoted, f.cond, f.solutionError(), len(f.lu.steps) + len(f.lu.rest)}
}

func (f *pivotedFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (dense.Mat, Quality, error) {
	return solveInNorm(r, f, op, b, !wantQuality)
}

func (f *pivotedFactors) LogDetError(r *sweep.Run) (float64, error) {
	return logDetError(r, &f.system, func(b dense.Mat) (dense.Mat, error) { return f.substitute(r, dense.NoTrans, b) })
}

func (f *pivotedFactors) substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	return substituteLU(r, f.lu, op, b)
}

func (f *pivotedFactors) pivots(k int) (Determinant, ulvSizes) { return f.lu.pivots(k) }
