package control

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// singularShift, times the norm, is added to a singular matrix's diagonal. It lies above the rounding of the
// iteration, which could otherwise leave an eigenvalue negative, and it moves the root by its own root.
const singularShift = 64 * dense.Eps

// root is X·X = A, for an A of norm 1.
type root struct {
	*calculator
	a           *form.Piece
	isSymmetric bool
	// cond is that of A, in the 2-norm.
	cond float64
}

// Sqrt returns the square root whose eigenvalues have positive real parts, or 0.
func Sqrt(r *sweep.Run, a *form.Piece, want compress.Accuracy) (Solution, error) {
	c, verdict := &calculator{r: r, seed: want.Seed}, &fault.SpectrumError{Equation: fault.SquareRoot}
	d := c.unitsOf(a)
	a, c.back = c.inUnits(d.inverse(), a, d), apply.Scaling{d, d.inverse()}
	norm := c.norm(a)
	if norm == 0 && c.err == nil {
		return Solution{Piece: a}, nil
	}
	e := root{calculator: c, a: c.scale(1/norm, a), isSymmetric: c.isSymmetric(a)}
	if e.isSymmetric {
		e.a = c.halved(e.a)
	}
	shift := max(singularShift, 2*a.Error)
	if e.cond = e.condition(); !(e.cond < 1/shift) {
		e.a, e.cond = c.shifted(e.a, shift), 1/shift
	}
	if e.showsNegative() && c.err == nil {
		return Solution{}, verdict
	}
	return c.solveTo(want, verdict, func(aim, _ float64) candidate {
		x, steps, doublings := e.byNewton(aim)
		x = c.scale(math.Sqrt(norm), x)
		found, unknown, size := candidate{x: x, right: c.scale(-1, x), inherited: norm * a.Error, steps: steps, isFinest: aim <= finest*math.Sqrt(e.cond)}, c.operator(x), c.norm(x)
		if !e.isSymmetric {
			found.left, found.resonance = found.right, math.Ldexp(1, doublings)
		}
		found.residual, found.terms = unknown.Times(unknown).Plus(-1, c.operator(a)), size*size+norm
		return found
	})
}

// condition is +Inf for a singular matrix.
func (e root) condition() (cond float64) {
	f := e.factors(e.a)
	if isSingular(e.err) {
		e.err = nil
		return math.Inf(1)
	}
	return e.normOf(e.a, e.solver(e.a, f))
}

// showsNegative looks for a negative eigenvalue, on which the iteration would wander to its last step while the ranks grow.
// Without symmetry it goes by det(A + p·I), which is negative if an odd number of them lie below −p.
func (e root) showsNegative() bool {
	if e.isSymmetric {
		return !e.isDefinite(e.a)
	}
	// Nearer to 0, rounding may change the sign.
	const rung, least = 4, 1e-10
	for p := 0.5; p > max(1/e.cond/rung, least) && e.err == nil; p /= rung {
		var det solve.Determinant
		if f := e.factors(e.shifted(e.a, p)); e.err == nil {
			det, e.err = solve.LogDet(e.r, f)
		}
		if isSingular(e.err) { // a very unsymmetric matrix may be so without an eigenvalue near −p
			e.err = nil
		} else if real(det.Sign) < 0 {
			return true
		}
	}
	return false
}

// byNewton is Newton's iteration X ← (X + X⁻¹·A)/2 in Iannazzo's stable form, which keeps the increment E and never inverts A:
// X ← X + E, and E ← −E·X⁻¹·E/2. Throughout, A = X·(X + 2E). Each step beyond those that a positive spectrum
// needs doubles the distance of an eigenvalue of X from the imaginary axis.
func (e root) byNewton(aim float64) (x *form.Piece, steps, doublings int) {
	// An error in X moves A by as much, and so the root by up to √cond times that.
	least := 1 / math.Sqrt(e.cond)
	allowed := aim * least
	// From X = s·I, X over the root lies between 1 and spread after a step. Scaling X by 1/√spread nearly takes the root of that.
	// It also lets X and E grow, and with them their rounding, so it is bounded, and left out where rounding matters already.
	const mostShrinking, roundings = 8, 100
	scales, start := roundings*dense.Eps*e.cond <= max(aim, 1e-11), 1.0
	if scales {
		start = max(math.Sqrt(least), 1.0/mostShrinking)
	}
	spread := (start/least + least/start) / 2
	x = e.identity(start, e.a)
	increment := e.shifted(e.scale(0.5/start, e.a), -start/2)
	for steps = 1; e.err == nil; steps++ {
		xNorm, size := e.norm(x), e.norm(increment)
		if shrink := min(math.Sqrt(spread), mostShrinking); scales && steps > 1 && spread > 1.2 {
			increment = e.sum(allowed/(shrink*xNorm)/shrink, shrink, increment, (shrink-1/shrink)/2, x)
			x, size = e.scale(1/shrink, x), e.norm(increment)
			spread = max(spread/shrink+shrink/spread, shrink+1/shrink) / 2
		} else if steps > 1 {
			spread = (spread + 1/spread) / 2
		}
		x = e.sum(allowed/max(xNorm, size)/max(xNorm, size), 1, x, 1, increment)
		// Now X·X − A = E·E.
		if size*size <= allowed {
			break
		}
		if steps == mostSteps {
			e.err = errOnTheAxis
		}
		half := e.times(allowed/size/max(size, 1), increment, e.inverse(x))
		if !e.isSymmetric && spread <= 1.2 && e.norm(half) > 0.3 {
			doublings++
		}
		if increment = e.scale(-0.5, e.times(allowed/size/max(size, 1), half, increment)); e.isSymmetric {
			increment = e.halved(increment)
		}
	}
	return x, steps, doublings
}
