package eigen

import (
	"math"
	"slices"
)

// round runs Lanczos from a block of random vectors, and locks the pairs that belong among the best.
// It reports whether there may be more of those, and whether that is since the block was too small to show all copies of one.
func (s *search) round(block int) (more, saturated bool) {
	// Below this many vectors, restarts lose more than the shorter basis saves.
	const leastSpare = 20
	l := &lanczos{search: s, first: len(s.locked), basis: s.lockedVectors()}
	length, free := l.reserve(s.Count+max(s.Count, leastSpare, 6*block), block), s.order()-len(s.locked)
	for s.err == nil && l.size() < min(block, free) {
		l.addRandom(s.take())
	}
	for restarts := 0; s.err == nil; {
		if l.step(); s.err == nil && s.overflowed {
			s.outcome.Verdict = TooNear
		}
		if s.err != nil || s.overflowed {
			return false, false
		}
		full := l.done >= length
		if !full && (l.done < 3*block || !l.isCheapToCheck()) {
			continue
		}
		z := l.ritz()
		if s.note(z); s.err != nil || s.outcome.Verdict != Found {
			return false, false
		}
		wanted, dominated := s.wanted(z)
		s.outcome.Residual = s.unconverged(z, wanted, dominated)
		switch {
		case l.isExhausted(), s.outcome.Residual == 0 && wanted+block <= l.done:
			if l.lock(z, wanted); l.done == free && !dominated {
				return false, false
			}
			saturated = s.isSaturated(z.values[:wanted], block)
			return saturated || dominated || len(s.locked) < s.Count, saturated
		case !full:
		case restarts == mostRestarts:
			s.outcome.Verdict = Stuck
			return false, false
		case s.MayMove && len(s.locked) == 0 && s.signs[0] != s.signs[1] && z.nearerShift(s.Count) != 0:
			s.outcome.Verdict, s.outcome.Shift = Crowded, s.Shift+s.Unit*z.nearerShift(s.Count)
			return false, false
		default:
			l.restart(z, wanted+(length-wanted)*2/5)
			// Restarts cannot resolve a tight cluster that has more members than the basis keeps.
			if restarts++; restarts%patience == 0 && restarts <= patience*mostDoublings {
				length = l.reserve(2*length, block)
			}
		}
	}
	return false, false
}

// isCheapToCheck reports whether the projected problem costs little beside a step.
func (l *lanczos) isCheapToCheck() bool { return 16*l.done*l.done <= l.order() }

// wanted returns how many Ritz values belong among the best, and whether it has left out some that are too small for this round. Ties go to the locked.
func (s *search) wanted(z ritz) (count int, dominated bool) {
	for j, theta := range z.values[:min(s.Count, len(z.values))] {
		if rival := s.Count - 1 - j; rival < len(s.locked) && !s.exceeds(theta, s.locked[rival].theta) {
			// Rounding of the largest may hide a value that would win.
			return j, j > 0 && math.Abs(s.locked[rival].theta) < dominance*math.Abs(z.values[0])
		}
		if math.Abs(theta) < dominance*math.Abs(z.values[0]) {
			return j, true
		}
		count++
	}
	return count, false
}

// exceeds reports whether one θ is larger in size than another by more than their errors.
func (s *search) exceeds(theta, other float64) bool {
	return math.Abs(theta) > math.Abs(other)+2*s.tolerance(other)
}

// unconverged returns the largest relative residual that is still too large, or 0.
func (s *search) unconverged(z ritz, wanted int, dominated bool) (worst float64) {
	// A residual this far below its distance from a rival shows that a value will not overtake it.
	const settled = 1e-3
	for j, theta := range z.values[:min(wanted+1, len(z.values))] {
		allowed := s.tolerance(theta)
		if j == wanted {
			rival := s.Count - 1 - j
			if dominated || rival < 0 {
				break
			}
			allowed = max(allowed, settled*(math.Abs(s.locked[rival].theta)-math.Abs(theta)))
		}
		if z.residuals[j] > allowed {
			worst = max(worst, z.residuals[j]/math.Abs(theta))
		}
	}
	return worst
}

// isSaturated reports whether some values of a round, better than the last that is locked, are as many copies of one as there were random starts.
// A Krylov space shows no more copies than that. Values that differ by far more than the tolerance converge only once it has told them apart.
func (s *search) isSaturated(values []float64, block int) bool {
	const apart = 1e4
	last, sorted := s.locked[len(s.locked)-1].theta, slices.Sorted(slices.Values(values))
	for i := block - 1; i < len(sorted); i++ {
		low, high := sorted[i-block+1], sorted[i]
		if size := max(-low, high); high-low <= apart*s.tolerance(size) && s.exceeds(size, last) {
			return true
		}
	}
	return false
}
