package apply

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// PowerMethod says how hard to look for a matrix's 2-norm.
type PowerMethod struct {
	Vectors, Products int
	Seed              uint64
	// Clear, if not 0, ends the search from the third product on, once the estimate is so far under it
	// that a singular value there would have shown as surely as one at twice the estimate does after them all.
	Clear float64
	// settled, if not 0, ends the search once a product raises the estimate by less than that part.
	settled float64
}

// isClear counts on each product raising a hidden singular value's share by its ratio to the estimate.
func (m PowerMethod) isClear(estimate float64, products int) bool {
	const leastProducts = 3
	return products >= leastProducts && estimate*math.Exp2(float64(m.Products)/float64(products)) < m.Clear
}

// QuickNorm finds a singular value that stands alone, and the size of the others to a small factor.
// If two products agree, one that they missed is only about N^¼ times the rest, so a third is not worth its time.
func QuickNorm() PowerMethod { return PowerMethod{Vectors: 1, Products: 3, settled: 0.01} }

// CarefulNorm comes within a few per cent even when the largest singular values crowd together.
func CarefulNorm() PowerMethod { return PowerMethod{Vectors: 2, Products: 30} }

// Norm2 estimates the largest singular value, from below.
func Norm2(r *sweep.Run, a *form.Piece) (float64, error) { return FiniteNorm(r, a, CarefulNorm()) }

// AbsoluteError estimates ‖A − T‖₂, for the matrix T that a stands for.
func AbsoluteError(r *sweep.Run, a *form.Piece) (float64, error) {
	var (
		scale Scaling
		err   error
	)
	// Penalties are no part of the norm that such a matrix's error is relative to.
	if a.Grading == form.EitherFirst {
		if scale, _, err = Balancing(r, a.Shape, OperatorOf(r, a), dense.NoTrans); err != nil {
			return 0, err
		}
	}
	norm, err := EstimateNorm(r, a.Shape, scale.Of(OperatorOf(r, a)), QuickNorm())
	if err != nil {
		return 0, err
	}
	power, err := LargestPower(r, a.Shape, scale[tree.Row])
	return min(math.Ldexp(norm*a.Error, -power), math.MaxFloat64), err
}

// EstimateNorm returns a lower bound on ‖A‖₂ that rises to it with the number of products.
// It is +Inf when a product overflows.
func EstimateNorm(r *sweep.Run, s *tree.Shape, apply Operator, method PowerMethod) (float64, error) {
	x := sweep.Probes(s, tree.Col, method.Vectors, method.Seed)
	best, op := 0.0, dense.NoTrans
	for products := 0; ; products++ {
		norms, err := r.ColumnNorms(s, x)
		if err != nil {
			return 0, err
		}
		last := best
		for _, norm := range norms {
			if !dense.Finite(norm) {
				return math.Inf(1), nil
			}
			if products > 0 {
				best = max(best, norm)
			}
		}
		if products == method.Products || best-last < method.settled*last || method.isClear(best, products) {
			return best, nil
		}
		r.DivideColumns(x, norms)
		if x, err = apply(op, x); err != nil {
			return 0, err
		}
		op = !op
	}
}

// FiniteNorm is EstimateNorm for a matrix, and refuses one whose norm overflows.
func FiniteNorm(r *sweep.Run, a *form.Piece, method PowerMethod) (float64, error) {
	norm, err := EstimateNorm(r, a.Shape, Alternating(r, a), method)
	if err == nil && !dense.Finite(norm) {
		err = fault.Overflow("the matrix's norm")
	}
	return norm, err
}
