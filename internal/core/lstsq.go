package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// LeastSquares minimises ‖A·X − B‖² + ridge·‖X‖², and of several minimisers returns the shortest. It also
// returns the largest ‖A·x − b‖/‖b‖ of a column, and an estimate of the problem's condition number.
//
// It solves [d₁·I A; Aᵀ d₂·I]·[y; x] = [b; 0], which is TQS on the same tree. The d of the longer
// side is α and the other is −ridge/α. With α near the least singular value, this system is as well
// conditioned as A itself, where the normal equations would square the condition number.
func (r *Run) LeastSquares(a *Piece, b dense.Mat, ridge float64) (x dense.Mat, residual, cond float64, err error) {
	if min(a.total[Row], a.total[Col]) == 0 {
		x = dense.New(a.Count(Col), b.Cols)
	} else {
		var f *Factors
		if f, cond, err = r.factorAugmented(a, ridge); err != nil {
			return x, 0, 0, err
		}
		if x, _, err = r.Solve(f, dense.NoTrans, a.embed(Row, b), false); err != nil {
			return x, 0, 0, err
		}
		x = a.extract(Col, x)
	}
	residual, err = r.residual(a, dense.NoTrans, x, b)
	return x, residual, cond, err
}

// factorAugmented looks for α: each factorisation tells the least singular value better than the last.
func (r *Run) factorAugmented(a *Piece, ridge float64) (*Factors, float64, error) {
	const (
		firstAlpha = 1e-6 // of the norm; it resolves condition numbers up to about 1e10
		tries      = 8
		nearEnough = 4
	)
	short := Col
	if a.total[Row] < a.total[Col] {
		short = Row
	}
	norm, err := r.finiteNorm(a, quickNorm())
	if err != nil {
		return nil, 0, err
	}
	norm = math.Hypot(norm, math.Sqrt(ridge))
	alpha := max(firstAlpha*norm, math.Sqrt(ridge))
	cond := math.Inf(1)
	for try := 0; try < tries && alpha > 0; try++ {
		diagonal := [2]float64{alpha, alpha}
		diagonal[short] = -ridge / alpha
		f := &Factors{norm: norm, leastRefinements: 2}
		if f.a, err = r.augmented(a, diagonal); err != nil {
			return nil, 0, err
		}
		if f.ulv, err = r.factorULV(f.a); err != nil {
			return nil, 0, err
		}
		// The short side's block of the inverse is −α·(AᵀA + ridge)⁻¹, whose norm is α/σ².
		ratio, err := r.cond(a.reshaped(a.extent(short), a.extent(short)), alpha, func(_ dense.Op, v dense.Mat) (dense.Mat, error) {
			y, err := r.substitute(f.ulv, dense.NoTrans, a.embed(short, v))
			if err != nil {
				return y, err
			}
			return a.extract(short, y), nil
		}, quickNorm())
		if err != nil {
			return nil, 0, err
		}
		ratio = math.Sqrt(ratio) // α/σ
		if cond = norm / alpha * ratio; !(cond < singularCond) || cond*a.Error >= errorMargin {
			break
		}
		if 1.0/nearEnough <= ratio && ratio <= nearEnough {
			return f, cond, nil
		}
		alpha /= ratio
	}
	return nil, 0, &SingularError{Cond: cond, LeastSquares: true}
}

// augmented returns [d_Row·I A; Aᵀ d_Col·I]. A node owns its rows of A and then its columns, and a state is A's above Aᵀ's.
func (r *Run) augmented(a *Piece, diagonal [2]float64) (*Piece, error) {
	both, ranks := a.extent(Row).plus(a.extent(Col)), added(a.Up, a.Down)
	return r.mapBlocks(a, a.reshaped(both, both), ranks, ranks, func(old, sp *spinner, to, from int) {
		dst, plain, mirror, own := sp.block(to, from), old.block(to, from), old.block(from, to), sp.ownPort()
		// A reads the second part of a node's own unknowns, and Aᵀ the first.
		plainAt, mirrorAt := 0, plain.Cols
		if from == own {
			plainAt, mirrorAt = mirror.Rows, 0
		}
		dense.Copy(dst.View(0, plainAt, plain.Rows, plain.Cols), plain)
		dense.CopyT(dst.View(plain.Rows, mirrorAt, mirror.Cols, mirror.Rows), mirror)
		for i := 0; to == from && i < dst.Rows; i++ {
			if i < plain.Rows {
				dst.Set(i, i, diagonal[Row])
			} else {
				dst.Set(i, i, diagonal[Col])
			}
		}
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
