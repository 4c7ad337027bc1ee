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
	// resonance is the largest ‖Z⁻¹‖ after the first step. It is about 1 for a real spectrum, and grows as damping gets lighter.
	resonance, lastChange float64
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
	if s.steps > 0 {
		s.resonance = max(s.resonance, inverseNorm)
	}
	// Scaling brings the largest and the smallest eigenvalues together. Near the end it would only spoil the quadratic convergence.
	const near, mostScaled = 0.1, 20
	if s.scale = math.Sqrt(norm) / math.Sqrt(inverseNorm); change < near*min(norm, 2) || s.steps >= mostScaled {
		s.scale = 1
	}
	// The step leaves an error of ‖Z⁻¹‖·change²/2. A small change that has stopped falling is rounding.
	const rounding = 1e-4
	s.isLast = s.scale == 1 && (inverseNorm*change*change <= s.aim || change < rounding*norm && change > s.lastChange/2 && s.steps > 0)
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
