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
	// balancedCond is the condition number under which one way to balance a matrix is good enough.
	balancedCond = 1e6
)

// quickNorm finds a singular value that stands alone, and the size of the others to a small factor.
func quickNorm() powerMethod { return powerMethod{vectors: 1, products: 3} }

// Factors is a piece of the factorisation of a square matrix.
type Factors struct {
	a     *Piece
	ulv   *ulv // of a, balanced
	scale scaling
	norm  float64 // of a, from below
	// Cond estimates the condition number of the balanced matrix, from below.
	Cond float64
}

// Factor factors a square matrix, and refuses one that is singular to within its own accuracy.
func (r *Run) Factor(a *Piece) (*Factors, error) {
	norm, err := r.finiteNorm(a, quickNorm())
	if err != nil {
		return nil, err
	}
	f, err := r.factorBalanced(a, norm, dense.NoTrans)
	if err != nil {
		return nil, err
	}
	// Scaling rows first spoils a matrix whose columns were the trouble.
	if f.ulv.a != a && f.Cond > balancedCond {
		other, err := r.factorBalanced(a, norm, dense.Trans)
		if err != nil {
			return nil, err
		}
		if other.Cond < f.Cond {
			f = other
		}
	}
	return f, r.checkRegular(f)
}

func (r *Run) factorBalanced(a *Piece, norm float64, first dense.Op) (f *Factors, err error) {
	f = &Factors{a: a, norm: norm}
	// The small rows of an approximation may be nothing but its error, and must not be magnified.
	if a.Error == 0 {
		if a, f.scale, err = r.balance(a, first); err == nil && a != f.a {
			norm, err = r.finiteNorm(a, quickNorm())
		}
	}
	if err == nil {
		f.ulv, err = r.factorULV(a)
	}
	if err != nil {
		return nil, err
	}
	// Halving the exponent keeps both the right-hand side and the solution in range.
	root := math.Sqrt(norm)
	f.Cond, err = r.norm2(a.Shape, func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		x.Scale(root)
		return r.substitute(f.ulv, !op, x)
	}, quickNorm())
	if finite(f.Cond) {
		f.Cond *= root
	}
	return f, err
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
