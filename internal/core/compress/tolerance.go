package compress

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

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

// Truncation is the rule by which an edge drops singular values.
type Truncation struct {
	Cutoff  float64 // absolute, since a block of pure rounding noise has full rank against its own norm
	MaxRank int
	None    bool // nothing is dropped, and nothing rounded
}

// Rank returns how many of some falling singular values are kept.
func (t Truncation) Rank(sigma []float64) int {
	rank := 0
	for rank < len(sigma) && sigma[rank] > t.Cutoff && (t.MaxRank <= 0 || rank < t.MaxRank) {
		rank++
	}
	return rank
}

const (
	// EdgeShare is the part of the tolerance that one edge may drop at first. The errors of
	// different edges are nearly orthogonal, and come to a few times this on usual trees.
	EdgeShare = 0.1
	// LeastShare is the relative cutoff below which only rounding noise is left to keep.
	LeastShare = dense.Eps / 8
	// Attempts is how often a build or a compression tries. Each try aims well past the last one's miss, so few are needed.
	Attempts = 4
)

// NoiseReach is how far the rounding of all edges together may exceed that of one.
const NoiseReach = 1000

// Target is a matrix to approximate.
type Target struct {
	exact apply.Operator
	Norm  float64
	// Noise is the size below which its singular values are the rounding of what it was computed
	// from. They are dropped even when the tolerance is finer.
	Noise float64
	// Asymmetry, if not 0, is the ‖A − Aᵀ‖₂ up to which the result is to be symmetric.
	Asymmetry float64
	// thin says that a product with one vector is far cheaper than with four.
	thin bool
}

// NewTarget estimates an operator's norm, and refuses one that leaves no room to add to it.
func NewTarget(r *sweep.Run, s *tree.Shape, exact apply.Operator, seed uint64) (Target, error) {
	return newTarget(r, s, exact, 4, seed)
}

// TargetOf is NewTarget for a sum or a product of some matrices. On a large network of low ranks it takes one vector,
// whose estimate varies little at that size. A norm that is low only makes the tolerance stricter.
func TargetOf(r *sweep.Run, s *tree.Shape, exact apply.Operator, seed uint64, operands ...*form.Piece) (Target, error) {
	const leastNodes, mostRank = 4096, 4
	rank := 0
	for _, a := range operands {
		rank += a.MaxRank()
	}
	thin, err := r.Everywhere(s, s.AllNodes >= leastNodes && rank <= mostRank)
	switch {
	case err != nil:
		return Target{}, err
	case !thin:
		return NewTarget(r, s, exact, seed)
	}
	t, err := newTarget(r, s, exact, 1, seed)
	t.thin = true
	return t, err
}

func newTarget(r *sweep.Run, s *tree.Shape, exact apply.Operator, vectors int, seed uint64) (Target, error) {
	norm, err := apply.EstimateNorm(r, s, exact, apply.PowerMethod{Vectors: vectors, Products: 4, Seed: seed})
	if err == nil && norm > math.MaxFloat64/4 {
		err = fault.Overflow("the matrix's norm")
	}
	return Target{exact: exact, Norm: norm}, err
}

// Approximate calls truncate with ever smaller cutoffs until the error, measured against the target, is within the tolerance.
func Approximate(r *sweep.Run, t Target, want Accuracy, truncate func(Truncation) (*form.Piece, error)) (*form.Piece, error) {
	limit, floor := want.Tol*t.Norm, max(LeastShare*t.Norm, t.Noise)
	cutoff, best := EdgeShare*limit, math.Inf(1)
	for attempt := range Attempts {
		a, err := truncate(Truncation{Cutoff: max(cutoff, floor), MaxRank: want.MaxRank})
		if err != nil {
			return nil, err
		}
		if cutoff <= t.Noise {
			limit = max(limit, NoiseReach*t.Noise)
		}
		distance, within, err := t.distance(r, a, limit, want.Seed+1+uint64(attempt))
		if err != nil {
			return nil, err
		}
		if a.Error = Relative(distance, t.Norm); within {
			return a, nil
		}
		// An error that falls by less than a tenth is rounding, or the limit on ranks.
		stalled := a.Error > 0.9*best
		if best = min(best, a.Error); stalled || cutoff <= floor {
			break
		}
		// The error falls about in step with the cutoff, so this aims at a quarter of the limit.
		cutoff *= limit / distance / 4
	}
	return nil, &fault.ToleranceError{Tol: want.Tol, Reached: best, MaxRank: want.MaxRank}
}

// distance is Distance from the target, with less work where there is only rounding to measure.
func (t Target) distance(r *sweep.Run, a *form.Piece, limit float64, seed uint64) (distance float64, within bool, err error) {
	// Three products raise an error at the limit by the cube of this, which no unlucky vector makes up for.
	const margin = 100
	rounding := NoiseReach * dense.Eps * t.Norm
	if t.thin {
		distance, err = apply.EstimateNorm(r, a.Shape, t.exact.Plus(-1, apply.Alternating(r, a)), apply.PowerMethod{Vectors: 1, Products: 3, Seed: seed})
		if err != nil || distance <= min(rounding, limit/margin) {
			return distance, err == nil, err
		}
	}
	return checkedDistance(r, a, t.exact, limit, rounding, seed)
}

// Relative returns a distance as a part of a norm. At 1 nothing is left to lose.
func Relative(distance, norm float64) float64 {
	if distance == 0 {
		return 0
	}
	return min(distance/norm, 1)
}

// Distance estimates ‖A − exact‖₂ and says whether it is under limit. The power method
// approaches from below, so a short run must clear the limit by half, and a long one nearly clear it.
func Distance(r *sweep.Run, a *form.Piece, exact apply.Operator, limit float64, seed uint64) (distance float64, within bool, err error) {
	return checkedDistance(r, a, exact, limit, 0, seed)
}

// checkedDistance cuts the short run shorter for a distance well under the size of rounding, which more products would not sharpen.
func checkedDistance(r *sweep.Run, a *form.Piece, exact apply.Operator, limit, rounding float64, seed uint64) (distance float64, within bool, err error) {
	difference := exact.Plus(-1, apply.Alternating(r, a))
	distance, err = apply.EstimateNorm(r, a.Shape, difference, apply.PowerMethod{Vectors: 4, Products: 6, Seed: seed, Clear: min(limit, rounding)})
	if err != nil || distance <= limit/2 || distance > limit {
		return distance, distance <= limit, err
	}
	distance, err = apply.EstimateNorm(r, a.Shape, difference, apply.PowerMethod{Vectors: 4, Products: 60, Seed: seed})
	return distance, distance <= 0.95*limit, err
}
