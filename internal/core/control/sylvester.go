package control

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Sylvester solves A·X + X·B + C = 0 for stable A and B. A nil b means Aᵀ, which is Lyapunov's equation.
//
// X solves the same equation for every A, B and C of the sign iteration, in which C ← (C/s + s·A⁻¹·C·B⁻¹)/2. At its end A = B = −I.
func Sylvester(r *sweep.Run, a, b, c *form.Piece, want compress.Accuracy) (Solution, error) {
	calc, verdict := &calculator{r: r, seed: want.Seed}, &fault.SpectrumError{Equation: fault.Sylvester}
	// With A and B balanced by the diagonals D and E, the unknown is D⁻¹·X·E.
	rows := calc.unitsOf(a, b, c)
	cols := rows.inverse()
	if b != nil {
		cols = calc.unitsOf(b, a, c)
	}
	a, b, c = calc.inUnits(rows.inverse(), a, rows), calc.inUnits(cols.inverse(), b, cols), calc.inUnits(rows.inverse(), c, cols)
	calc.back = apply.Scaling{rows, cols.inverse()}
	given := []*form.Piece{a, b}
	if b == nil {
		given, verdict.Equation = given[:1], fault.Lyapunov
	}
	var sides []*form.Piece
	norms, inherited := 0.0, 0.0
	for _, side := range given {
		if calc.isSymmetric(side) && !calc.isDefinite(calc.scale(-1, side)) && calc.err == nil {
			return Solution{}, verdict
		}
		norm := calc.norm(side) * 2 / float64(len(given))
		sides, norms, inherited = append(sides, exact(side)), norms+norm, inherited+norm*side.Error
	}
	isSymmetric, constantNorm := b == nil && calc.isSymmetric(c), calc.norm(c)
	return calc.solveTo(want, verdict, func(aim, _ float64) candidate {
		s, x := &signs{calculator: calc, z: append([]*form.Piece{}, sides...), aim: aim}, exact(c)
		if isSymmetric {
			x = calc.halved(x)
		}
		for s.prepare() {
			right := s.inverses[len(sides)-1]
			if b == nil {
				right = calc.transpose(right)
			}
			turned := calc.times(s.tol, calc.times(s.tol, s.inverses[0], x), right)
			if isSymmetric {
				turned = calc.halved(turned)
			}
			if x = calc.sum(s.tol, 0.5/s.scale, x, 0.5*s.scale, turned); !s.isLast {
				s.step()
			}
		}
		for _, z := range s.z { // an unstable eigenvalue has gone to 1, which makes this 2 or more
			if calc.normOf(z, calc.operator(z).Plus(1, identityOperator)) > 1 {
				calc.err = errOnTheAxis
			}
		}
		x = calc.scale(0.5, x)
		found := candidate{x: x, left: sides[0], right: sides[len(sides)-1], resonance: s.resonance(1), steps: s.steps}
		if b == nil {
			found.left, found.right = nil, calc.transpose(sides[0])
		}
		unknown, norm := calc.operator(x), calc.norm(x)
		found.residual = calc.operator(a).Times(unknown).Plus(1, unknown.Times(calc.operator(found.right))).Plus(1, calc.operator(c))
		found.terms, found.inherited = norms*norm+constantNorm, inherited*norm+constantNorm*c.Error
		return found
	})
}

// isDefinite reports whether a symmetric matrix is positive definite, and not singular. That is far quicker than an iteration that fails.
func (c *calculator) isDefinite(a *form.Piece) bool {
	if a = c.halved(a); c.err != nil {
		return false
	}
	_, err := solve.FactorCholesky(c.r, a)
	if _, indefinite := errors.AsType[*fault.IndefiniteError](err); !indefinite && !isSingular(err) {
		c.err = err
	}
	return err == nil
}
