package control

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// errOnTheAxis says that an iteration met an eigenvalue on the line that parts its two kinds, or too near it to tell.
var errOnTheAxis = errors.New("an eigenvalue lies on the imaginary axis")

// mostSteps is enough to double an eigenvalue's distance from the axis from rounding up to its own size.
const mostSteps = 60

// signs is Newton's iteration Z ← (Z/s + s·Z⁻¹)/2 on some matrices at once, which takes each eigenvalue to 1 or −1 by the sign of its real part.
type signs struct {
	*calculator
	z, inverses []*form.Piece
	// aim is the error that a step may leave beside an eigenvalue of size 1.
	aim float64
	// Of the step at hand: s, the tolerance relative to the next Z, and whether that is the last.
	scale, tol float64
	isLast     bool
	steps      int
	// spike is the largest ‖Z⁻¹‖ of a scaled step but the first, and doublings counts the later steps that were still far from the end.
	spike, lastChange float64
	doublings         int
	// isPlain says that the scaled steps are over.
	isPlain bool
}

// resonance estimates the largest |λ/Re λ| among the eigenvalues, given the norm of the sign. It is about 1 for a real spectrum, which
// the scaled steps settle. They can turn a lightly damped pair into one near 0, and each later step only doubles its damping.
func (s *signs) resonance(signNorm float64) float64 {
	return math.Ldexp(max(s.spike/max(signNorm, 1), 1), max(s.doublings-1, 0))
}

// prepare inverts the matrices, and plans the step. It reports whether there is one to take.
func (s *signs) prepare() bool {
	if s.inverses = nil; s.isLast || s.err != nil { // the last step's are the largest matrices in memory
		return false
	}
	var norm, inverseNorm, change float64
	for _, z := range s.z {
		inverse := s.inverse(z)
		s.inverses, norm, inverseNorm = append(s.inverses, inverse), max(norm, s.norm(z)), max(inverseNorm, s.norm(inverse))
		change = max(change, s.normOf(z, s.operator(z).Plus(-1, s.operator(inverse)))/2)
	}
	if isSingular(s.err) || s.err == nil && s.steps == mostSteps {
		s.err = errOnTheAxis
	}
	// Scaling brings the largest and the smallest eigenvalues together. Near the end it would only spoil the quadratic convergence.
	const near, far, mostScaled = 0.1, 0.3, 5
	// An inverse larger than Z shows a lightly damped pair that has come near 0. Scaling by it would throw the other eigenvalues far out.
	s.isPlain = s.isPlain || s.steps >= mostScaled || s.steps > 0 && inverseNorm > 2*norm
	if s.scale = math.Sqrt(norm) / math.Sqrt(inverseNorm); change < near*min(norm, 2) || s.isPlain {
		s.scale = 1
	}
	if s.isPlain && change > far {
		s.doublings++
	} else if !s.isPlain && s.steps > 0 {
		s.spike = max(s.spike, inverseNorm)
	}
	// The step leaves an error of ‖Z⁻¹‖·change²/2. A small change that has stopped falling is rounding.
	// It must be small beside 1, however large Z is, since a single eigenvalue that has not settled makes a change of about 1.
	const rounding = 1e-2
	s.isLast = s.scale == 1 && (inverseNorm*change*change <= s.aim || change < rounding && change > s.lastChange/2 && s.steps > 0)
	s.tol, s.lastChange, s.steps = s.aim/max(norm/s.scale, inverseNorm*s.scale), change, s.steps+1
	return s.err == nil
}

// step takes the planned step.
func (s *signs) step() {
	for i, z := range s.z {
		s.z[i] = s.sum(s.tol, 0.5/s.scale, z, 0.5*s.scale, s.inverses[i])
	}
}

func isSingular(err error) bool {
	_, singular := errors.AsType[*fault.SingularError](err)
	_, dependent := errors.AsType[*fault.DependentError](err)
	return singular || dependent
}

// finest is the aim below which there is only rounding to keep.
const finest = 4 * dense.Eps
