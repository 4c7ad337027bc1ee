package core

import "math"

// Accuracy is what a user asks of an approximation.
type Accuracy struct {
	// Tol bounds ‖A − T‖₂ / ‖T‖₂.
	Tol float64
	// Strict says that the user chose Tol, so it holds even below the rounding of an operation's operands.
	Strict bool
	// Exact asks a build to keep every entry as it is, whatever the ranks.
	Exact bool
	// MaxRank, if positive, bounds every rank.
	MaxRank int
	// Seed picks the vectors that norms are estimated with.
	Seed uint64
}

// truncation is the rule by which an edge drops singular values.
type truncation struct {
	cutoff  float64 // absolute, since a block of pure rounding noise has full rank against its own norm
	maxRank int
	none    bool // nothing is dropped, and nothing rounded
}

func (t truncation) rank(sigma []float64) int {
	rank := 0
	for rank < len(sigma) && sigma[rank] > t.cutoff && (t.maxRank <= 0 || rank < t.maxRank) {
		rank++
	}
	return rank
}

const (
	// edgeShare is the part of the tolerance that one edge may drop at first. The errors of
	// different edges are nearly orthogonal, and come to a few times this on usual trees.
	edgeShare = 0.1
	// leastShare is the relative cutoff below which only rounding noise is left to keep.
	leastShare = eps / 8
	attempts   = 4
)

// noiseReach is how far the rounding of all edges together may exceed that of one.
const noiseReach = 1000

// target is a matrix to approximate.
type target struct {
	exact operator
	norm  float64
	// noise is the size below which its singular values are the rounding of what it was computed
	// from. They are dropped even when the tolerance is finer.
	noise float64
}

func (r *Run) newTarget(s *Shape, exact operator, seed uint64) (target, error) {
	norm, err := r.norm2(s, exact, powerMethod{vectors: 4, products: 4, seed: seed})
	if err == nil && norm > math.MaxFloat64/4 {
		err = Overflow("the matrix's norm")
	}
	return target{exact: exact, norm: norm}, err
}

// approximate calls truncate with ever smaller cutoffs until the error, measured against the target, is within the tolerance.
func (r *Run) approximate(t target, want Accuracy, truncate func(truncation) (*Piece, error)) (*Piece, error) {
	limit, floor := want.Tol*t.norm, max(leastShare*t.norm, t.noise)
	cutoff, best := edgeShare*limit, math.Inf(1)
	for attempt := range attempts {
		a, err := truncate(truncation{cutoff: max(cutoff, floor), maxRank: want.MaxRank})
		if err != nil {
			return nil, err
		}
		if cutoff <= t.noise {
			limit = max(limit, noiseReach*t.noise)
		}
		distance, within, err := r.distance(a, t.exact, limit, want.Seed+1+uint64(attempt))
		if err != nil {
			return nil, err
		}
		if a.Error = relative(distance, t.norm); within {
			return a, nil
		}
		stalled := a.Error > 0.9*best
		if best = min(best, a.Error); stalled || cutoff <= floor {
			break
		}
		cutoff *= limit / distance / 4
	}
	return nil, &ToleranceError{Tol: want.Tol, Reached: best, MaxRank: want.MaxRank}
}

// relative returns a distance as a part of a norm. At 1 nothing is left to lose.
func relative(distance, norm float64) float64 {
	if distance == 0 {
		return 0
	}
	return min(distance/norm, 1)
}

// distance estimates ‖A − exact‖₂ and says whether it is under limit. The power method
// approaches from below, so a short run must clear the limit by half, and a long one nearly clear it.
func (r *Run) distance(a *Piece, exact operator, limit float64, seed uint64) (distance float64, within bool, err error) {
	difference := exact.plus(-1, r.operator(a))
	distance, err = r.norm2(a.Shape, difference, powerMethod{vectors: 4, products: 6, seed: seed})
	if err != nil || distance <= limit/2 || distance > limit {
		return distance, distance <= limit, err
	}
	distance, err = r.norm2(a.Shape, difference, powerMethod{vectors: 4, products: 60, seed: seed})
	return distance, distance <= 0.95*limit, err
}
