package control

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Solution is a matrix that solves an equation. Its Error estimates its relative error, with what it inherits from the operands.
type Solution struct {
	*form.Piece
	// Residual is the 2-norm of what is left of the equation, over the sum of its terms' bounds.
	Residual float64
	// Steps counts those of Newton's iteration, in all tries.
	Steps int
}

// candidate is a try at a solution X. A small change E in X changes the equation by Left·E + E·Right, both of which are stable.
type candidate struct {
	x        *form.Piece
	residual apply.Operator
	// left is nil for the transpose of right.
	left, right *form.Piece
	// terms bounds the norms of the equation's terms, and inherited that of the error which its operands bring to them.
	terms, inherited float64
	resonance        float64
	steps            int
	// isFinest says that no finer aim would help.
	isFinest bool
}

// hopeless is an error at which a solution is taken to have no meaning.
const hopeless = 1e-3

// solveTo tries with ever finer aims until the error is within the tolerance. try gets its aim, and the norm of the last try's result, or 0.
// verdict is the error for an equation that has no solution worth the name.
func (c *calculator) solveTo(want compress.Accuracy, verdict error, try func(aim, norm float64) candidate) (best Solution, err error) {
	const firstShare, tries, loosest, fine = 1.0 / 4, 3, 1e-5, 1e-10
	aim, own, norm, steps := max(min(firstShare*want.Tol, loosest), finest), math.Inf(1), 0.0, 0
	for range tries {
		x := try(aim, norm)
		norm, steps = c.norm(x.x), steps+x.steps
		found, foundOwn := c.judge(x)
		if errors.Is(c.err, errOnTheAxis) || isSingular(c.err) {
			c.err, found, foundOwn = nil, Solution{}, math.Inf(1)
		}
		if c.err != nil {
			return Solution{}, c.err
		}
		gained := foundOwn < own/2
		if foundOwn < own {
			best, own = found, foundOwn
		}
		// A tolerance that the user did not choose is not worth twice the time.
		const nearly = 30
		if own > hopeless && own > want.Tol && aim > fine { // the truncation itself may have moved an eigenvalue across
			aim, norm = firstShare*fine, 0
			continue
		}
		if own <= want.Tol || !want.Strict && own <= nearly*want.Tol || !gained || aim == finest || x.isFinest {
			break
		}
		aim = max(aim*want.Tol/own/4, finest)
	}
	switch best.Steps = steps; {
	case !(own <= max(hopeless, want.Tol)):
		return Solution{}, verdict
	case want.Strict && own > want.Tol:
		return Solution{}, &fault.ToleranceError{Tol: want.Tol, Reached: own}
	}
	if x := best.Piece; !c.back.IsNone() {
		if best.Piece = c.inUnits(c.back[0], x, c.back[1]); x.Symmetric && c.isSymmetric(best.Piece) {
			best.Piece = c.halved(best.Piece)
		}
		if c.err != nil {
			return Solution{}, c.err
		}
		best.Error = x.Error
	}
	if want.MaxRank > 0 {
		best.Piece, err = c.withinMaxRank(best.Piece, own, want)
	}
	return best, err
}

// withinMaxRank compresses a solution by what its own error leaves of the tolerance.
func (c *calculator) withinMaxRank(x *form.Piece, own float64, want compress.Accuracy) (*form.Piece, error) {
	rest := want
	if rest.Tol -= own; !want.Strict {
		rest.Tol = max(rest.Tol, own)
	}
	x, err := compress.Compress(c.r, x, rest)
	if failure, ok := errors.AsType[*fault.ToleranceError](err); ok {
		failure.Tol, failure.Reached = want.Tol, failure.Reached+own
	}
	return x, err
}

// judge returns a candidate as a solution, and the part of its error that a finer try could lower.
//
// The error E solves Left·E + E·Right = R. For real eigenvalues its entries are those of R over λ + μ, which is within a
// factor of a few of the largest p/((λ + p)·(μ + p)) on a ladder of shifts p. So the largest ‖p·(Left − p)⁻¹·R·(Right − p)⁻¹‖ measures it.
func (c *calculator) judge(x candidate) (s Solution, own float64) {
	const rung, margin = 16, 8
	residual, norm := c.normOf(x.x, x.residual), c.normOf(x.x, c.back.Of(c.operator(x.x)))
	size, gain, top := 0.0, 0.0, c.norm(x.right)
	if x.left != nil {
		top = max(top, c.norm(x.left))
	}
	for p := top / 2; c.err == nil && p > 0; p /= rung {
		right := c.resolvent(x.right, p)
		left, rightNorm := right.Transposed(), c.normOf(x.right, right)
		leftNorm := rightNorm
		if x.left != nil {
			left = c.resolvent(x.left, p)
			leftNorm = c.normOf(x.left, left)
		}
		// Each factor stays near 1 in size, whatever the units.
		size = max(size, c.normOf(x.x, c.back.Of(left.Scaled(p).Times(x.residual).Times(right.Scaled(p))))/p)
		if gain = max(gain, p*leftNorm*rightNorm); p*max(leftNorm, rightNorm) < 0.75 { // p is down among the least eigenvalues
			break
		}
	}
	if c.err != nil {
		return s, math.Inf(1)
	}
	factor := margin * max(x.resonance, 1)
	// Rounding can hide a residual, and with it the error of a resonant mode.
	own = min(compress.Relative(factor*size, norm)+factor/margin*dense.Eps, 1)
	s = Solution{Piece: exact(x.x), Residual: compress.Relative(residual, x.terms)}
	s.Error = min(own+compress.Relative(factor*gain*x.inherited, norm), 1)
	return s, own
}

// resolvent returns the operator of (A − p·I)⁻¹.
func (c *calculator) resolvent(a *form.Piece, p float64) apply.Operator {
	return c.solver(a, c.factors(c.shifted(a, -p)))
}

// solver returns the operator, for one column, of the inverse of a matrix like a.
func (c *calculator) solver(a *form.Piece, f solve.Factors) apply.Operator {
	return func(op dense.Op, b dense.Mat) (dense.Mat, error) {
		x := c.r.NewMat(max(b.Rows, a.Len())+1, 1).Data[:b.Rows]
		return dense.Wrap(b.Rows, 1, x), solve.PreconditionerOf(f)(c.r, op, x, b.Data[:b.Rows])
	}
}
