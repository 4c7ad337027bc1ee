package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// singularCond is the condition number at which rounding in the factors alone could hide a zero singular value.
	singularCond = 1 / (16 * dense.Eps)
	// errorMargin is below 1 because the condition number and the error are both estimated from below.
	errorMargin = 0.5
	// Pivoted elimination may have a backward error of luShare times the matrix's own error, up to mostLUBackward.
	luShare, mostLUBackward = 1e-3, 1e-13
	// balancedCond is the condition number under which one way to balance a matrix is good enough.
	balancedCond = 1e6
	// equilibratedCond is the one from which digits are so short that the slow way is worth a try.
	equilibratedCond = 1e9
)

// Factors is a piece of the factorisation of a square matrix.
type Factors struct {
	a *form.Piece
	// One of these is set. The ulv is of a, balanced.
	elimination *elimination
	lu          *lu
	ulv         *ulv
	scale       apply.Scaling
	// norm is that of a, and balancedNorm that of what was factored, both from below.
	norm, balancedNorm float64
	// stable says that a solve needs no refinement: elimination proves it, and for the others random solves showed it.
	stable bool
	// leastRefinements is how often a solve refines even though its backward error is small in norm.
	leastRefinements int
	// Cond estimates the condition number of the balanced matrix, from below.
	Cond float64
}

// Error estimates the relative error of a solution in balanced units.
func (f *Factors) Error() float64 {
	if f.elimination != nil && f.elimination.fromLeaks {
		return leakyRounding
	}
	return min(f.Cond*max(f.a.Error, dense.Eps), 1)
}

// Factor factors a square matrix, and refuses one that is singular to within its own accuracy. leaks may be nil.
func Factor(r *sweep.Run, a *form.Piece, leaks *Leaks) (*Factors, error) {
	if leaks != nil {
		if f, err := factorLeaky(r, a, leaks); f != nil || err != nil {
			return f, err
		}
	}
	if f, err := factorScalar(r, a); f != nil || err != nil {
		return f, err
	}
	if f, err := factorInterpolative(r, a); f != nil || err != nil {
		return f, err
	}
	return factorOrthogonal(r, a)
}

// factorInterpolative returns nil if pivoted elimination does not suit the matrix, or if the matrix may be singular.
func factorInterpolative(r *sweep.Run, a *form.Piece) (f *Factors, err error) {
	if !a.Interpolative {
		return nil, nil
	}
	if square, err := r.Everywhere(a.Shape, a.HasSquareNodes()); !square {
		return nil, err
	}
	f = &Factors{a: a}
	if f.lu, err = factorLU(r, a); f.lu == nil {
		return nil, err
	}
	if f.norm, err = apply.FiniteNorm(r, a, apply.QuickNorm()); err != nil {
		return nil, err
	}
	allowed := min(max(luShare*a.Error, goodBackward), mostLUBackward)
	// With square nodes the plain solve can go first, and it is the quicker.
	err = estimateCond(r, f, a, f.norm, allowed, dense.NoTrans, func(op dense.Op, b dense.Mat) (dense.Mat, error) { return substituteLU(r, f.lu, op, b) })
	if err != nil || !f.stable || !(f.Cond*max(a.Error, compress.LeastInterpolativeError) < errorMargin) {
		return nil, err
	}
	return f, nil
}

// factorScalar returns nil if elimination does not suit the matrix, or if the matrix may be singular.
func factorScalar(r *sweep.Run, a *form.Piece) (*Factors, error) {
	e, diagonal, err := eliminate(r, a)
	if e == nil || err != nil {
		return nil, err
	}
	if !e.oneSigned {
		if e.uneven, err = isUneven(r, a.Shape, diagonal[:a.Count(tree.Row)]); err != nil {
			return nil, err
		}
	}
	cond, err := eliminationCond(r, e, diagonal)
	if err != nil || !(cond < singularCond/mostGrowth) {
		return nil, err
	}
	return &Factors{a: a, elimination: e, Cond: cond, stable: true}, nil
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

// eliminationCond is that of the matrix scaled to a unit diagonal, whose norm is then about 2. It overwrites diagonal.
func eliminationCond(r *sweep.Run, e *elimination, diagonal []float64) (float64, error) {
	a, scale := e.shape, diagonal[:e.shape.Count(tree.Row)]
	if e.oneSigned {
		// With no cancellation, one solve gives ‖A⁻¹·D‖∞ exactly.
		if err := solveInPlace(r, e, dense.NoTrans, diagonal, diagonal, nil); err != nil {
			return 0, err
		}
		most := 0.0
		for _, v := range scale {
			if !(v <= most) {
				most = max(most, v)
			}
		}
		return r.Largest(a, 2*most)
	}
	for i, d := range scale {
		scale[i] = math.Sqrt(math.Abs(d))
	}
	work := r.NewMat(a.Len()+1, 1).Data
	return apply.EstimateNorm(r, a, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		err := solveInPlace(r, e, op, work, x.Data, scale)
		for i, s := range scale {
			x.Data[i] = 2 * s * work[i]
		}
		return x, err
	}, apply.QuickNorm())
}

func factorOrthogonal(r *sweep.Run, a *form.Piece) (*Factors, error) {
	norm, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	var best *Factors
	for _, first := range []dense.Op{dense.NoTrans, dense.Trans} {
		var scale apply.Scaling
		switch {
		case a.MayBalance(first):
			if scale, _, err = apply.Balancing(r, a.Shape, apply.OperatorOf(r, a), first); err != nil {
				return nil, err
			}
		case a.MayBalance(!first):
			continue
		}
		if best, err = factorBetter(r, best, a, norm, scale); err != nil {
			return nil, err
		}
		// Scaling rows first spoils a matrix whose columns were the trouble.
		if scale.IsNone() || best.Cond <= balancedCond {
			return best, checkRegular(r, best)
		}
	}
	if a.Error == 0 && best.Cond > equilibratedCond {
		if best, err = factorEquilibrated(r, best); err != nil {
			return nil, err
		}
	}
	return best, checkRegular(r, best)
}

// factorBetter factors a under a scaling, and returns the better conditioned of that and best, which may be nil.
func factorBetter(r *sweep.Run, best *Factors, a *form.Piece, norm float64, scale apply.Scaling) (*Factors, error) {
	f := &Factors{a: a, norm: norm, scale: scale}
	balanced, err := balanced(r, a, scale)
	if err == nil && balanced != a {
		norm, err = apply.FiniteNorm(r, balanced, apply.QuickNorm())
	}
	if err == nil {
		f.ulv, err = factorULV(r, balanced)
	}
	if err == nil {
		err = estimateCond(r, f, balanced, norm, goodBackward, dense.Trans, ulvInverse(r, f.ulv))
	}
	if best != nil && !(f.Cond < best.Cond) {
		return best, err
	}
	return f, err
}

// estimateCond sets f.Cond, given the inverse of first(balanced). If that matrix is f's own, it also finds whether f is stable.
func estimateCond(r *sweep.Run, f *Factors, balanced *form.Piece, norm, allowedBackward float64, first dense.Op, inverse apply.Operator) (err error) {
	tried := balanced != f.a
	f.balancedNorm = norm
	f.Cond, err = conditionOf(r, balanced.Shape, norm, func(op dense.Op, b dense.Mat) (dense.Mat, error) {
		x, err := inverse(op, b)
		if err == nil && !tried {
			tried = true
			f.stable, err = isStable(r, f, first, x, b, allowedBackward)
		}
		return x, err
	}, apply.QuickNorm())
	return err
}

// isStable judges the factors by their solution x of op(A)·x = b, for a random b.
func isStable(r *sweep.Run, f *Factors, op dense.Op, x, b dense.Mat, allowedBackward float64) (bool, error) {
	rest := r.UninitialisedMat(b.Rows, b.Cols)
	backward, residual, err := backwardError(r, f, op, x, b, rest)
	if err != nil || backward > allowedBackward || residual <= allowedBackward {
		return backward <= allowedBackward, err
	}
	// Where A is ill-conditioned x is huge, and that hides a large error anywhere else. A random solution has no such part.
	in, _ := tree.Axes(op)
	x = sweep.Probes(f.a.Shape, in, 1, 1)
	x.Scale(1 / math.Sqrt(f.norm))
	if b, err = apply.Mul(r, f.a, op, x); err == nil {
		x, err = substituteOnce(r, f, op, b)
	}
	if err == nil {
		backward, _, err = backwardError(r, f, op, x, b, rest)
	}
	return backward <= allowedBackward, err
}

// conditionOf estimates norm·‖A⁻¹‖₂, given an operator for A⁻¹ or its transpose.
func conditionOf(r *sweep.Run, s *tree.Shape, norm float64, inverse apply.Operator, method apply.PowerMethod) (float64, error) {
	// Halving the exponent keeps both the right-hand side and the solution in range.
	root := math.Sqrt(norm)
	cond, err := apply.EstimateNorm(r, s, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		x.Scale(root)
		return inverse(op, x)
	}, method)
	if dense.Finite(cond) {
		cond *= root
	}
	return cond, err
}

// ulvInverse multiplies by the transpose of the inverse, which has the matrix's own shape.
func ulvInverse(r *sweep.Run, f *ulv) apply.Operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return substituteULV(r, f, !op, x) }
}

// Cond estimates the condition number of the matrix as it stands, unbalanced, with more care than Factor does.
func Cond(r *sweep.Run, f *Factors) (float64, error) {
	norm, err := apply.Norm2(r, f.a)
	if err != nil {
		return 0, err
	}
	cond, err := conditionOf(r, f.a.Shape, norm, func(op dense.Op, x dense.Mat) (dense.Mat, error) { return substituteOnce(r, f, !op, x) }, apply.CarefulNorm())
	if err == nil && !dense.Finite(cond) {
		err = fault.Overflow("the condition number")
	}
	return cond, err
}

func checkRegular(r *sweep.Run, f *Factors) error {
	if f.Cond < singularCond {
		if f.Cond*f.a.Error >= errorMargin {
			return &fault.SingularError{Cond: f.Cond, Accuracy: f.a.Error}
		}
		return nil
	}
	position, err := zeroPivot(r, f.ulv)
	switch {
	case err != nil:
		return err
	case position >= 0:
		return &fault.DependentError{Position: position}
	default:
		return &fault.SingularError{Cond: f.Cond}
	}
}

// balanced returns a scaled copy of a whose states are in no one row's units, or a itself for no scaling.
func balanced(r *sweep.Run, a *form.Piece, scale apply.Scaling) (*form.Piece, error) {
	b, err := apply.Scaled(r, a, scale)
	if err != nil || b == a {
		return b, err
	}
	return b, compress.Normalise(r, b, b)
}
