package solve

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// LeastSquares minimises ‖A·X − B‖² + ridge·‖X‖², and of several minimisers returns the shortest. It also
// returns an estimate of the problem's condition number, after any balancing.
//
// It solves [d₁·I A; Aᵀ d₂·I]·[y; x] = [b; 0], which is TQS on the same tree. The d of the longer
// side is α and the other is −ridge/α. With α near the least singular value, this system is as well
// conditioned as A itself, where the normal equations would square the condition number.
func LeastSquares(r *sweep.Run, a *form.Piece, b dense.Mat, ridge float64) (x dense.Mat, q Quality, cond float64, err error) {
	if min(a.Total[tree.Row], a.Total[tree.Col]) == 0 {
		x = dense.New(a.Count(tree.Col), b.Cols)
		q.Residual, err = relativeResidual(r, a, dense.NoTrans, x, b)
		return x, q, 0, err
	}
	p, err := newFit(r, a, ridge)
	if err != nil {
		return x, q, 0, err
	}
	f, err := factorAugmented(r, p)
	if q.Error = 1; err == nil {
		cond = f.cond
		x, q.Error, err = solveAugmented(r, p, f, b)
	}
	if _, singular := errors.AsType[*fault.SingularError](err); a.Error == 0 && (singular || (err == nil && q.Error > shortCond*dense.Eps)) {
		if weighted, estimate, failure := solveWeighted(r, a, b, ridge); failure != nil {
			return x, q, 0, failure
		} else if estimate < q.Error/worthRescaling {
			x, q.Error, cond, err = weighted, estimate, estimate/dense.Eps, nil
		}
	}
	if err == nil {
		q.Residual, err = relativeResidual(r, a, dense.NoTrans, x, b)
	}
	return x, q, cond, err
}

// solveWeighted serves a matrix whose longer side is in mixed units, as when some rows are penalties. Its own condition number is
// then huge, but that of the balanced augmented system need not be. It returns an error estimate, which is 1 if it has no solution.
func solveWeighted(r *sweep.Run, a *form.Piece, b dense.Mat, ridge float64) (x dense.Mat, estimate float64, err error) {
	wide := dense.Op(a.Total[tree.Row] < a.Total[tree.Col])
	sizes, err := apply.RowSizes(r, a.Shape, apply.OperatorOf(r, a), wide, 0)
	if err != nil || sizes.Spread() <= apply.BalancedSpread {
		return x, 1, err
	}
	p := &fit{ridge: ridge, alpha: max(math.Exp2(sizes.Least), math.Sqrt(ridge))}
	p.short, _ = tree.Axes(wide)
	system, err := augmented(r, a, p.diagonal)
	var f *balancedFactors
	if err == nil {
		f, err = factorOrthogonal(r, system)
	}
	if isSingular(err) || errors.Is(err, fault.ErrInput) {
		return x, 1, nil
	} else if err != nil {
		return x, 1, err
	}
	b = embed(a.Shape, tree.Row, b)
	both, err := f.substitute(r, dense.NoTrans, b.Clone())
	if err != nil {
		return x, 1, err
	}
	solution := func(both dense.Mat) dense.Mat { return extract(a.Shape, tree.Col, both) }
	change, err := polish(r, f, dense.NoTrans, b, both, solution)
	return solution(both), min(max(change, f.solutionError()), 1), err
}

// fit is a least-squares problem with its shorter side balanced, which changes only the units of the solution.
type fit struct {
	*form.Piece
	normal *form.Piece // the same matrix with states in no one row's units, to be factored
	short  tree.Axis
	scale  apply.Scaling
	ridge  float64
	// formError is that of the matrix as it was given, and alpha that of the last factors.
	formError, alpha float64
}

func newFit(r *sweep.Run, a *form.Piece, ridge float64) (p *fit, err error) {
	first := dense.Op(a.Total[tree.Row] >= a.Total[tree.Col])
	p = &fit{ridge: ridge, formError: a.Error}
	if _, p.short = tree.Axes(first); a.MayBalance(first) {
		sizes, err := apply.RowSizes(r, a.Shape, apply.OperatorOf(r, a), first, math.Sqrt(ridge))
		if err != nil {
			return nil, err
		}
		p.scale[p.short] = sizes.Powers()
	}
	if p.Piece, err = apply.Scaled(r, a, p.scale); err != nil || p.Piece == a {
		p.normal = a
		return p, err
	}
	p.normal, err = compress.Normalised(r, p.Piece)
	return p, err
}

// diagonal returns the entry of the augmented system for one of the piece's rows or columns.
func (p *fit) diagonal(axis tree.Axis, i int) float64 {
	switch {
	case axis != p.short:
		return p.alpha
	case p.scale.IsNone():
		return -p.ridge / p.alpha
	default:
		return -math.Ldexp(p.ridge, 2*p.scale[axis][i]) / p.alpha
	}
}

// solveAugmented returns the solution, and an estimate of its relative error.
func solveAugmented(r *sweep.Run, p *fit, f *balancedFactors, b dense.Mat) (x dense.Mat, estimate float64, err error) {
	// unmeasured is the estimate of rounding's part up to which measuring it is not worth the time.
	const unmeasured = 1e-12
	// A backward error that is small beside y can hide a large error in x, which two refinements remove.
	const leastRefinements = 2
	b = b.Clone()
	dense.ScaleRows(b, p.scale[tree.Row])
	b = embed(p.Shape, tree.Row, b)
	both, _, err := solveRefined(r, f, dense.NoTrans, b, leastRefinements)
	if err != nil {
		return x, 0, err
	}
	solution := func(both dense.Mat) dense.Mat {
		x := extract(p.Shape, tree.Col, both)
		dense.ScaleRows(x, p.scale[tree.Col])
		return x
	}
	// An error in A moves x by κ·(1 + κ·‖r‖/(‖A‖·‖x‖)) times as much. With r = α·y, that is about κ·(1 + ‖y‖/‖x‖).
	misfit, err := r.LargestRatio(p.Shape, extract(p.Shape, tree.Row, both), extract(p.Shape, tree.Col, both))
	if err != nil {
		return x, 0, err
	}
	growth, err := apply.Magnification(r, p.Shape, solution(both), p.scale[tree.Col])
	sensitivity := min(f.cond*(1+misfit)*growth, math.MaxFloat64)
	rounding := sensitivity * dense.Eps
	if err == nil && rounding > unmeasured {
		rounding, err = polish(r, f, dense.NoTrans, b, both, solution)
		rounding = max(rounding, f.cond*dense.Eps, sensitivity*dense.Eps*dense.Eps*dense.Eps)
	}
	return solution(both), min(max(rounding, sensitivity*p.formError), 1), err
}

// factorAugmented looks for α: each factorisation tells the least singular value better than the last.
func factorAugmented(r *sweep.Run, p *fit) (*balancedFactors, error) {
	const (
		firstAlpha = 1e-6 // of the norm; it resolves condition numbers up to about 1e10
		tries      = 8
		// The condition number grows in step with the miss, so this costs less than a digit.
		nearEnough = 4
	)
	norm, err := apply.FiniteNorm(r, p.Piece, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	if p.alpha = firstAlpha * norm; p.scale.IsNone() {
		norm = math.Hypot(norm, math.Sqrt(p.ridge))
		p.alpha = max(firstAlpha*norm, math.Sqrt(p.ridge))
	}
	cond := math.Inf(1)
	for try := 0; try < tries && p.alpha > 0; try++ {
		f := &balancedFactors{system: system{norm: norm}}
		if f.a, err = augmented(r, p.Piece, p.diagonal); err != nil {
			return nil, err
		}
		factored := f.a
		if p.normal != p.Piece {
			factored, err = augmented(r, p.normal, p.diagonal)
		}
		if err == nil {
			f.inside, err = factorULV(r, factored)
		}
		if err != nil {
			return nil, err
		}
		// The short side's block of the inverse is −α·(AᵀA + ridge)⁻¹, whose norm is α/σ².
		ratio, err := conditionOf(r, p.Reshaped(p.Extent(p.short), p.Extent(p.short)), p.alpha, func(_ dense.Op, v dense.Mat) (dense.Mat, error) {
			y, err := f.inside.solve(r, dense.NoTrans, embed(p.Shape, p.short, v))
			if err != nil {
				return y, err
			}
			return extract(p.Shape, p.short, y), nil
		}, apply.QuickNorm())
		if err != nil {
			return nil, err
		}
		ratio = math.Sqrt(ratio) // α/σ
		if cond = norm / p.alpha * ratio; !(cond < singularCond) {
			break
		}
		if cond*p.formError >= errorMargin {
			return nil, &fault.SingularError{Cond: cond, Accuracy: p.formError, LeastSquares: true}
		}
		if f.cond = cond; 1.0/nearEnough <= ratio && ratio <= nearEnough {
			return f, nil
		}
		p.alpha /= ratio
	}
	return nil, &fault.SingularError{Cond: cond, LeastSquares: true}
}
