package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// LeastSquares minimises ‖A·X − B‖² + ridge·‖X‖², and of several minimisers returns the shortest. It also
// returns an estimate of the problem's condition number, after any balancing.
//
// It solves [d₁·I A; Aᵀ d₂·I]·[y; x] = [b; 0], which is TQS on the same tree. The d of the longer
// side is α and the other is −ridge/α. With α near the least singular value, this system is as well
// conditioned as A itself, where the normal equations would square the condition number.
func (r *Run) LeastSquares(a *Piece, b dense.Mat, ridge float64) (x dense.Mat, q Quality, cond float64, err error) {
	if min(a.total[Row], a.total[Col]) == 0 {
		x = dense.New(a.Count(Col), b.Cols)
		q.Residual, err = r.residual(a, dense.NoTrans, x, b)
		return x, q, 0, err
	}
	p, err := r.newFit(a, ridge)
	if err != nil {
		return x, q, 0, err
	}
	f, err := r.factorAugmented(p)
	if err != nil {
		return x, q, 0, err
	}
	if x, q.Error, err = r.solveAugmented(p, f, b); err == nil {
		q.Residual, err = r.residual(a, dense.NoTrans, x, b)
	}
	return x, q, f.Cond, err
}

// fit is a least-squares problem with its shorter side balanced, which changes only the units of the solution.
type fit struct {
	*Piece
	normal *Piece // the same matrix with states in no one row's units, to be factored
	short  Axis
	scale  scaling
	ridge  float64
	// formError is that of the matrix as it was given, and alpha that of the last factors.
	formError, alpha float64
}

func (r *Run) newFit(a *Piece, ridge float64) (p *fit, err error) {
	first := dense.Op(a.total[Row] >= a.total[Col])
	p = &fit{ridge: ridge, formError: a.Error}
	if _, p.short = Axes(first); a.mayBalance(first) {
		sizes, err := r.rowSizes(a.Shape, r.operator(a), first, math.Sqrt(ridge))
		if err != nil {
			return nil, err
		}
		p.scale[p.short] = sizes.powers()
	}
	if p.Piece, err = r.scaled(a, p.scale); err != nil || p.Piece == a {
		p.normal = a
		return p, err
	}
	p.normal, err = r.normalised(p.Piece)
	return p, err
}

// diagonal returns the entry of the augmented system for one of the piece's rows or columns.
func (p *fit) diagonal(axis Axis, i int) float64 {
	switch {
	case axis != p.short:
		return p.alpha
	case p.scale.isNone():
		return -p.ridge / p.alpha
	default:
		return -math.Ldexp(p.ridge, 2*p.scale[axis][i]) / p.alpha
	}
}

// solveAugmented returns the solution, and an estimate of its relative error.
func (r *Run) solveAugmented(p *fit, f *Factors, b dense.Mat) (x dense.Mat, estimate float64, err error) {
	// unmeasured is the estimate of rounding's part up to which measuring it is not worth the time.
	const unmeasured = 1e-12
	b = b.Clone()
	scaleRows(b, p.scale[Row])
	b = p.embed(Row, b)
	both, _, err := r.solveStably(f, dense.NoTrans, b, false)
	if err != nil {
		return x, 0, err
	}
	solution := func(both dense.Mat) dense.Mat {
		x := p.extract(Col, both)
		scaleRows(x, p.scale[Col])
		return x
	}
	// An error in A moves x by κ·(1 + κ·‖r‖/(‖A‖·‖x‖)) times as much. With r = α·y, that is about κ·(1 + ‖y‖/‖x‖).
	misfit, err := r.largestRatio(p.Shape, p.extract(Row, both), p.extract(Col, both))
	if err != nil {
		return x, 0, err
	}
	growth, err := r.magnification(p.Shape, solution(both), p.scale[Col])
	sensitivity := min(f.Cond*(1+misfit)*growth, math.MaxFloat64)
	rounding := sensitivity * eps
	if err == nil && rounding > unmeasured {
		rounding, err = r.polish(f, dense.NoTrans, b, both, solution)
		rounding = max(rounding, f.Cond*eps, sensitivity*eps*eps*eps)
	}
	return solution(both), min(max(rounding, sensitivity*p.formError), 1), err
}

// factorAugmented looks for α: each factorisation tells the least singular value better than the last.
func (r *Run) factorAugmented(p *fit) (*Factors, error) {
	const (
		firstAlpha = 1e-6 // of the norm; it resolves condition numbers up to about 1e10
		tries      = 8
		nearEnough = 4
	)
	norm, err := r.finiteNorm(p.Piece, quickNorm())
	if err != nil {
		return nil, err
	}
	if p.alpha = firstAlpha * norm; p.scale.isNone() {
		norm = math.Hypot(norm, math.Sqrt(p.ridge))
		p.alpha = max(firstAlpha*norm, math.Sqrt(p.ridge))
	}
	cond := math.Inf(1)
	for try := 0; try < tries && p.alpha > 0; try++ {
		f := &Factors{norm: norm, leastRefinements: 2}
		if f.a, err = r.augmented(p.Piece, p.diagonal); err != nil {
			return nil, err
		}
		factored := f.a
		if p.normal != p.Piece {
			factored, err = r.augmented(p.normal, p.diagonal)
		}
		if err == nil {
			f.ulv, err = r.factorULV(factored)
		}
		if err != nil {
			return nil, err
		}
		// The short side's block of the inverse is −α·(AᵀA + ridge)⁻¹, whose norm is α/σ².
		ratio, err := r.cond(p.reshaped(p.extent(p.short), p.extent(p.short)), p.alpha, func(_ dense.Op, v dense.Mat) (dense.Mat, error) {
			y, err := r.substitute(f.ulv, dense.NoTrans, p.embed(p.short, v))
			if err != nil {
				return y, err
			}
			return p.extract(p.short, y), nil
		}, quickNorm())
		if err != nil {
			return nil, err
		}
		ratio = math.Sqrt(ratio) // α/σ
		if cond = norm / p.alpha * ratio; !(cond < singularCond) {
			break
		}
		if cond*p.formError >= errorMargin {
			return nil, &SingularError{Cond: cond, Accuracy: p.formError, LeastSquares: true}
		}
		if f.Cond = cond; 1.0/nearEnough <= ratio && ratio <= nearEnough {
			return f, nil
		}
		p.alpha /= ratio
	}
	return nil, &SingularError{Cond: cond, LeastSquares: true}
}

// augmented returns [d_Row·I A; Aᵀ d_Col·I]. A node owns its rows of A and then its columns, and a state is A's above Aᵀ's.
func (r *Run) augmented(a *Piece, diagonal func(axis Axis, i int) float64) (*Piece, error) {
	both, ranks := a.extent(Row).plus(a.extent(Col)), added(a.Up, a.Down)
	system, err := r.mapBlocks(a, a.reshaped(both, both), ranks, ranks, func(old, sp *spinner, to, from int) {
		dst, plain, mirror, own := sp.block(to, from), old.block(to, from), old.block(from, to), sp.ownPort()
		// A reads the second part of a node's own unknowns, and Aᵀ the first.
		plainAt, mirrorAt := 0, plain.Cols
		if from == own {
			plainAt, mirrorAt = mirror.Rows, 0
		}
		dense.Copy(dst.View(0, plainAt, plain.Rows, plain.Cols), plain)
		dense.CopyT(dst.View(plain.Rows, mirrorAt, mirror.Cols, mirror.Rows), mirror)
	})
	if err != nil {
		return nil, err
	}
	return system, r.each(a.Shape, func(w *scratch, k int) error {
		sp, at := system.spinnerIn(w, k), 0
		for _, axis := range []Axis{Row, Col} {
			for i := a.at[axis][k]; i < a.at[axis][k+1]; i, at = i+1, at+1 {
				sp.block(sp.ownPort(), sp.ownPort()).Set(at, at, diagonal(axis, i))
			}
		}
		return nil
	})
}

// augmentedPart returns node k's rows, among the augmented system's vectors, that belong to one axis of A.
func (s *Shape) augmentedPart(axis Axis, k int, v dense.Mat) dense.Mat {
	return v.RowView(s.at[Row][k+int(axis)]+s.at[Col][k], s.Size(axis, k))
}

// embed returns vectors of the augmented system that are v along one axis and zero along the other.
func (s *Shape) embed(axis Axis, v dense.Mat) dense.Mat {
	both := dense.New(s.Count(Row)+s.Count(Col), v.Cols)
	for k := range s.Len() {
		dense.Copy(s.augmentedPart(axis, k, both), s.own(axis, k, v))
	}
	return both
}

func (s *Shape) extract(axis Axis, both dense.Mat) dense.Mat {
	v := dense.New(s.Count(axis), both.Cols)
	for k := range s.Len() {
		dense.Copy(s.own(axis, k, v), s.augmentedPart(axis, k, both))
	}
	return v
}
