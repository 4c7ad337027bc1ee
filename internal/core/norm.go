package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// powerMethod says how hard to look for a matrix's 2-norm.
type powerMethod struct {
	vectors, products int
	seed              uint64
	// settled, if not 0, ends the search once a product raises the estimate by less than that part.
	settled float64
}

// quickNorm finds a singular value that stands alone, and the size of the others to a small factor.
// If two products agree, one that they missed is only about N^¼ times the rest, so a third is not worth its time.
func quickNorm() powerMethod { return powerMethod{vectors: 1, products: 3, settled: 0.01} }

// carefulNorm comes within a few per cent even when the largest singular values crowd together.
func carefulNorm() powerMethod { return powerMethod{vectors: 2, products: 30} }

// Norm2 estimates the largest singular value, from below.
func (r *Run) Norm2(a *Piece) (float64, error) { return r.finiteNorm(a, carefulNorm()) }

// AbsoluteError estimates ‖A − T‖₂, for the matrix T that a stands for.
func (r *Run) AbsoluteError(a *Piece) (float64, error) {
	var (
		scale scaling
		err   error
	)
	// Penalties are no part of the norm that such a matrix's error is relative to.
	if a.Grading == EitherFirst {
		if scale, _, err = r.balancing(a.Shape, r.operator(a), dense.NoTrans); err != nil {
			return 0, err
		}
	}
	norm, err := r.norm2(a.Shape, scale.of(r.operator(a)), quickNorm())
	if err != nil {
		return 0, err
	}
	power, err := r.largestPower(a.Shape, scale[Row])
	return min(math.Ldexp(norm*a.Error, -power), math.MaxFloat64), err
}

// norm2 returns a lower bound on ‖A‖₂ that rises to it with the number of products.
// It is +Inf when a product overflows.
func (r *Run) norm2(s *Shape, apply operator, method powerMethod) (float64, error) {
	x := s.probes(Col, method.vectors, method.seed)
	best, op := 0.0, dense.NoTrans
	for products := 0; ; products++ {
		norms, err := r.columnNorms(s, x)
		if err != nil {
			return 0, err
		}
		last := best
		for _, norm := range norms {
			if !finite(norm) {
				return math.Inf(1), nil
			}
			if products > 0 {
				best = max(best, norm)
			}
		}
		if products == method.products || best-last < method.settled*last {
			return best, nil
		}
		r.divideColumns(x, norms)
		if x, err = apply(op, x); err != nil {
			return 0, err
		}
		op = !op
	}
}

func (r *Run) finiteNorm(a *Piece, method powerMethod) (float64, error) {
	norm, err := r.norm2(a.Shape, r.operator(a), method)
	if err == nil && !finite(norm) {
		err = Overflow("the matrix's norm")
	}
	return norm, err
}
