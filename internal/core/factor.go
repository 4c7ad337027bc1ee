package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// singularCond is the condition number at which rounding in the factors alone could hide a zero singular value.
	singularCond = 1 / (16 * eps)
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
	a *Piece
	// One of these is set. The ulv is of a, balanced.
	elimination *elimination
	lu          *lu
	ulv         *ulv
	scale       scaling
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
	return min(f.Cond*max(f.a.Error, eps), 1)
}

// Factor factors a square matrix, and refuses one that is singular to within its own accuracy. leaks may be nil.
func (r *Run) Factor(a *Piece, leaks *Leaks) (*Factors, error) {
	if leaks != nil {
		if f, err := r.factorLeaky(a, leaks); f != nil || err != nil {
			return f, err
		}
	}
	if f, err := r.factorScalar(a); f != nil || err != nil {
		return f, err
	}
	if f, err := r.factorInterpolative(a); f != nil || err != nil {
		return f, err
	}
	return r.factorOrthogonal(a)
}

// factorInterpolative returns nil if pivoted elimination does not suit the matrix, or if the matrix may be singular.
func (r *Run) factorInterpolative(a *Piece) (f *Factors, err error) {
	if !a.Interpolative {
		return nil, nil
	}
	if square, err := r.everywhere(a.Shape, a.hasSquareNodes()); !square {
		return nil, err
	}
	f = &Factors{a: a}
	if f.lu, err = r.factorLU(a); f.lu == nil {
		return nil, err
	}
	if f.norm, err = r.finiteNorm(a, quickNorm()); err != nil {
		return nil, err
	}
	allowed := min(max(luShare*a.Error, goodBackward), mostLUBackward)
	// With square nodes the plain solve can go first, and it is the quicker.
	err = r.estimateCond(f, a, f.norm, allowed, dense.NoTrans, func(op dense.Op, b dense.Mat) (dense.Mat, error) { return r.substituteLU(f.lu, op, b) })
	if err != nil || !f.stable || !(f.Cond*max(a.Error, leastInterpolativeError) < errorMargin) {
		return nil, err
	}
	return f, nil
}

// factorScalar returns nil if elimination does not suit the matrix, or if the matrix may be singular.
func (r *Run) factorScalar(a *Piece) (*Factors, error) {
	e, diagonal, err := r.eliminate(a)
	if e == nil || err != nil {
		return nil, err
	}
	if !e.oneSigned {
		if e.uneven, err = r.isUneven(a.Shape, diagonal[:a.Count(Row)]); err != nil {
			return nil, err
		}
	}
	cond, err := r.eliminationCond(e, diagonal)
	if err != nil || !(cond < singularCond/mostGrowth) {
		return nil, err
	}
	return &Factors{a: a, elimination: e, Cond: cond, stable: true}, nil
}

// isUneven reports whether a diagonal's entries are so different that its matrix is in mixed units.
func (r *Run) isUneven(s *Shape, diagonal []float64) (bool, error) {
	extremes := []float64{0, -math.MaxFloat64}
	for _, d := range diagonal {
		if d = math.Abs(d); d > extremes[0] || -d > extremes[1] {
			extremes[0], extremes[1] = max(extremes[0], d), max(extremes[1], -d)
		}
	}
	err := r.agree(s, extremes, math.Max)
	return extremes[0] > -extremes[1]*(1<<balancedSpread), err
}

// eliminationCond is that of the matrix scaled to a unit diagonal, whose norm is then about 2. It overwrites diagonal.
func (r *Run) eliminationCond(e *elimination, diagonal []float64) (float64, error) {
	a, scale := e.shape, diagonal[:e.shape.Count(Row)]
	if e.oneSigned {
		// With no cancellation, one solve gives ‖A⁻¹·D‖∞ exactly.
		if err := r.solveInPlace(e, dense.NoTrans, diagonal, diagonal, nil); err != nil {
			return 0, err
		}
		most := 0.0
		for _, v := range scale {
			if !(v <= most) {
				most = max(most, v)
			}
		}
		return r.largest(a, 2*most)
	}
	for i, d := range scale {
		scale[i] = math.Sqrt(math.Abs(d))
	}
	work := r.newMat(a.Len()+1, 1).Data
	return r.norm2(a, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		err := r.solveInPlace(e, op, work, x.Data, scale)
		for i, s := range scale {
			x.Data[i] = 2 * s * work[i]
		}
		return x, err
	}, quickNorm())
}

func (r *Run) factorOrthogonal(a *Piece) (*Factors, error) {
	norm, err := r.finiteNorm(a, quickNorm())
	if err != nil {
		return nil, err
	}
	var best *Factors
	for _, first := range []dense.Op{dense.NoTrans, dense.Trans} {
		var scale scaling
		switch {
		case a.mayBalance(first):
			if scale, _, err = r.balancing(a.Shape, r.operator(a), first); err != nil {
				return nil, err
			}
		case a.mayBalance(!first):
			continue
		}
		if best, err = r.factorBetter(best, a, norm, scale); err != nil {
			return nil, err
		}
		// Scaling rows first spoils a matrix whose columns were the trouble.
		if scale.isNone() || best.Cond <= balancedCond {
			return best, r.checkRegular(best)
		}
	}
	if a.Error == 0 && best.Cond > equilibratedCond {
		if best, err = r.factorEquilibrated(best); err != nil {
			return nil, err
		}
	}
	return best, r.checkRegular(best)
}

// factorBetter factors a under a scaling, and returns the better conditioned of that and best, which may be nil.
func (r *Run) factorBetter(best *Factors, a *Piece, norm float64, scale scaling) (*Factors, error) {
	f := &Factors{a: a, norm: norm, scale: scale}
	balanced, err := r.balanced(a, scale)
	if err == nil && balanced != a {
		norm, err = r.finiteNorm(balanced, quickNorm())
	}
	if err == nil {
		f.ulv, err = r.factorULV(balanced)
	}
	if err == nil {
		err = r.estimateCond(f, balanced, norm, goodBackward, dense.Trans, r.ulvInverse(f.ulv))
	}
	if best != nil && !(f.Cond < best.Cond) {
		return best, err
	}
	return f, err
}

// estimateCond sets f.Cond, given the inverse of first(balanced). If that matrix is f's own, it also finds whether f is stable.
func (r *Run) estimateCond(f *Factors, balanced *Piece, norm, allowedBackward float64, first dense.Op, inverse operator) (err error) {
	tried := balanced != f.a
	f.balancedNorm = norm
	f.Cond, err = r.cond(balanced.Shape, norm, func(op dense.Op, b dense.Mat) (dense.Mat, error) {
		x, err := inverse(op, b)
		if err == nil && !tried {
			tried = true
			f.stable, err = r.isStable(f, first, x, b, allowedBackward)
		}
		return x, err
	}, quickNorm())
	return err
}

// isStable judges the factors by their solution x of op(A)·x = b, for a random b.
func (r *Run) isStable(f *Factors, op dense.Op, x, b dense.Mat, allowedBackward float64) (bool, error) {
	rest := r.staleMat(b.Rows, b.Cols)
	backward, residual, err := r.backwardError(f, op, x, b, rest)
	if err != nil || backward > allowedBackward || residual <= allowedBackward {
		return backward <= allowedBackward, err
	}
	// Where A is ill-conditioned x is huge, and that hides a large error anywhere else. A random solution has no such part.
	in, _ := Axes(op)
	x = f.a.probes(in, 1, 1)
	x.Scale(1 / math.Sqrt(f.norm))
	if b, err = r.Mul(f.a, op, x); err == nil {
		x, err = r.solveOnce(f, op, b)
	}
	if err == nil {
		backward, _, err = r.backwardError(f, op, x, b, rest)
	}
	return backward <= allowedBackward, err
}

// cond estimates norm·‖A⁻¹‖₂, given an operator for A⁻¹ or its transpose.
func (r *Run) cond(s *Shape, norm float64, inverse operator, method powerMethod) (float64, error) {
	// Halving the exponent keeps both the right-hand side and the solution in range.
	root := math.Sqrt(norm)
	cond, err := r.norm2(s, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		x.Scale(root)
		return inverse(op, x)
	}, method)
	if finite(cond) {
		cond *= root
	}
	return cond, err
}

// ulvInverse multiplies by the transpose of the inverse, which has the matrix's own shape.
func (r *Run) ulvInverse(f *ulv) operator {
	return func(op dense.Op, x dense.Mat) (dense.Mat, error) { return r.substitute(f, !op, x) }
}

// Cond estimates the condition number of the matrix as it stands, unbalanced, with more care than Factor does.
func (r *Run) Cond(f *Factors) (float64, error) {
	norm, err := r.Norm2(f.a)
	if err != nil {
		return 0, err
	}
	cond, err := r.cond(f.a.Shape, norm, func(op dense.Op, x dense.Mat) (dense.Mat, error) { return r.solveOnce(f, !op, x) }, carefulNorm())
	if err == nil && !finite(cond) {
		err = Overflow("the condition number")
	}
	return cond, err
}

func (r *Run) checkRegular(f *Factors) error {
	if f.Cond < singularCond {
		if f.Cond*f.a.Error >= errorMargin {
			return &SingularError{Cond: f.Cond, Accuracy: f.a.Error}
		}
		return nil
	}
	position, err := r.zeroPivot(f.ulv)
	switch {
	case err != nil:
		return err
	case position >= 0:
		return &DependentError{position}
	default:
		return &SingularError{Cond: f.Cond}
	}
}

// balanced returns a scaled copy of a whose states are in no one row's units, or a itself for no scaling.
func (r *Run) balanced(a *Piece, scale scaling) (*Piece, error) {
	b, err := r.scaled(a, scale)
	if err != nil || b == a {
		return b, err
	}
	return b, r.normalise(b, b)
}
