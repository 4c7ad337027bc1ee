package solve

import (
	"errors"
	"math/rand/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// choleskyFactors are those of a positive definite matrix in symmetric form.
type choleskyFactors struct {
	system
	*cholesky
	// stable says that random solves needed no refinement.
	stable bool
	// isBalanced says that the figures are those of the matrix with its diagonal evened out.
	isBalanced bool
}

// tryCholesky returns nil if the matrix is not positive definite. It gives no verdict on a singular one.
func tryCholesky(r *sweep.Run, a *form.Piece) (_ *choleskyFactors, err error) {
	f := &choleskyFactors{system: system{a: a}}
	scale, err := diagonalScale(r, a)
	if err != nil {
		return nil, err
	}
	// The way by picks is kept only if it is stable, as the orthogonal way always is.
	for byPicks := a.Interpolative && scale == nil; ; byPicks = false {
		f.cholesky = nil
		if f.cholesky, err = factorCholesky(r, a, byPicks, scale); f.cholesky == nil {
			return nil, err
		}
		if f.norm, err = apply.FiniteNorm(r, a, apply.QuickNorm()); err != nil {
			return nil, err
		}
		f.balancedNorm = f.norm
		f.stable, err = estimateCond(r, f, a, allowedBackward(a), dense.NoTrans, f.inverse(r))
		if err != nil || f.stable || !byPicks {
			return f, err
		}
	}
}

// balancedBy returns the operator of D·X·D, where D is the factors' scale or its inverse; X itself unless they go by the balanced matrix.
func (f *choleskyFactors) balancedBy(inverse bool, x apply.Operator) apply.Operator {
	if !f.isBalanced {
		return x
	}
	d := apply.Operator(func(_ dense.Op, v dense.Mat) (dense.Mat, error) {
		v = v.Clone()
		scaleRows(f.rowScale, !inverse, v.Data, v.Cols)
		return v, nil
	})
	return d.Times(x).Times(d)
}

func (f *choleskyFactors) inverse(r *sweep.Run) apply.Operator {
	return f.balancedBy(true, func(op dense.Op, b dense.Mat) (dense.Mat, error) { return f.substitute(r, op, b) })
}

// balance takes the norm and the condition number from the matrix with its diagonal evened out, if its form is accurate in those units.
func (f *choleskyFactors) balance(r *sweep.Run) (err error) {
	a := f.system.a
	if f.isBalanced = f.rowScale != nil && a.MayBalance(dense.NoTrans) && a.MayBalance(dense.Trans); !f.isBalanced {
		return nil
	}
	if f.balancedNorm, err = apply.EstimateNorm(r, a.Shape, f.balancedBy(false, apply.OperatorOf(r, a)), apply.QuickNorm()); err == nil {
		f.cond, err = conditionOf(r, a.Shape, f.balancedNorm, f.inverse(r), apply.QuickNorm())
	}
	return err
}

// factorDefinite returns nil unless the matrix is in symmetric form, positive definite, and in no need of balancing.
func factorDefinite(r *sweep.Run, a *form.Piece) (Factors, error) {
	if !a.Symmetric || a.Grading != form.Ungraded {
		return nil, nil
	}
	f, err := tryCholesky(r, a)
	if f == nil || err != nil || !(f.cond < singularCond) || (a.Error == 0 && f.cond > balancedCond) {
		return nil, err
	}
	return f, singular(f.cond, a.Error)
}

// FactorCholesky factors a symmetric positive definite matrix in any form, and refuses any other.
func FactorCholesky(r *sweep.Run, a *form.Piece) (Factors, error) {
	a, err := symmetricForm(r, a)
	if err != nil {
		return nil, err
	}
	f, err := tryCholesky(r, a)
	switch {
	case err != nil:
		return nil, err
	case f == nil:
		return nil, &fault.IndefiniteError{FormError: a.Error}
	}
	if err := f.balance(r); err != nil {
		return nil, err
	}
	return f, singular(f.cond, a.Error)
}

// symmetricForm refuses a matrix that is further from its transpose than its error explains.
func symmetricForm(r *sweep.Run, a *form.Piece) (*form.Piece, error) {
	if a.Symmetric {
		return a, nil
	}
	asymmetry, err := compress.Asymmetry(r, a)
	if err != nil {
		return nil, err
	}
	norm, err := apply.FiniteNorm(r, a, apply.QuickNorm())
	if err != nil {
		return nil, err
	}
	// Each half may be off by the error, which is estimated from below.
	const errorsApart = 4
	if asymmetry > (errorsApart*a.Error+compress.AsymmetryNoise)*norm {
		return nil, fault.Inputf("the matrix is not symmetric: ‖A − Aᵀ‖ is %.2g of ‖A‖, and a covariance must be symmetric; use a symmetric kernel, or (A + Aᵀ)/2 if the difference is noise",
			compress.Relative(asymmetry, norm))
	}
	if a, err = form.Spelled(r, a); err != nil {
		return nil, err
	}
	if mirrored, err := form.HasMirroredBlocks(r, a); err != nil {
		return nil, err
	} else if mirrored {
		return form.Restored(r, a, form.Storage{Symmetric: true})
	}
	if a, err = compress.Symmetrised(r, a); err == nil {
		a.Error = max(a.Error, compress.Relative(asymmetry, norm), dense.Eps)
	}
	return a, err
}

func (f *choleskyFactors) Summary() Summary {
	return Summary{Cholesky, f.cond, f.solutionError(), len(f.data)}
}

func (f *choleskyFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (dense.Mat, Quality, error) {
	return solveInNorm(r, f, op, b, f.stable && !wantQuality)
}

func (f *choleskyFactors) LogDetError(r *sweep.Run) (float64, error) {
	return logDetError(r, &f.system, func(b dense.Mat) (dense.Mat, error) { return f.inverse(r)(dense.NoTrans, b) })
}

func (f *choleskyFactors) substitute(r *sweep.Run, _ dense.Op, b dense.Mat) (dense.Mat, error) {
	return f.sweeps(r, b, f.forward(true), f.backward(true))
}

func (f *choleskyFactors) pivots(k int) (Determinant, ulvSizes) {
	return Determinant{f.logPivots(k), 1}, ulvSizes{}
}

var errNoRoot = errors.New("these are not Cholesky factors")

// Root returns the piece's rows of op(W)·B, or of op(W)⁻¹·B, for Cholesky factors A = W·Wᵀ.
func Root(r *sweep.Run, factors Factors, op dense.Op, inverse bool, b dense.Mat) (dense.Mat, error) {
	f, ok := factors.(*choleskyFactors)
	if !ok {
		return dense.Mat{}, errNoRoot
	}
	x := r.NewMat(b.Rows, b.Cols)
	for _, panel := range f.system.a.Panels(b.Cols) {
		part, err := f.root(r, op, inverse, b.ColView(panel.Lo, panel.Len()))
		if err != nil {
			return x, err
		}
		dense.Copy(x.ColView(panel.Lo, panel.Len()), part)
	}
	return x, nil
}

// Draw returns the piece's rows of W·Z, for count columns of standard normal numbers. Each node draws each column from
// the seed and its own position, so a column of Z depends neither on the cuts nor on the count.
func Draw(r *sweep.Run, f Factors, count int, seed uint64) (dense.Mat, error) {
	s := f.factored().a.Shape
	z := r.NewMat(s.Count(tree.Row), count)
	err := r.Each(s, func(_ *sweep.Scratch, k int) error {
		var source sweep.SplitMix
		random, own := rand.New(&source), s.OwnRows(tree.Row, k, z)
		for j := 0; j < count && own.Rows > 0; j++ {
			source = sweep.NodeRandom(uint64(sweep.NodeRandom(seed, j)), s.Position(k))
			for i := range own.Rows {
				own.Set(i, j, random.NormFloat64())
			}
		}
		return nil
	})
	if err != nil {
		return z, err
	}
	return Root(r, f, dense.NoTrans, false, z)
}
