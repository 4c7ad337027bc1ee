package core

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Accuracy is what a user asks of an approximation.
type Accuracy struct {
	// Tol bounds ‖A − T‖₂ / ‖T‖₂.
	Tol float64
	// MaxRank, if positive, bounds every rank.
	MaxRank int
	// Seed picks the vectors that norms are estimated with.
	Seed uint64
}

// truncation is the rule by which an edge drops singular values.
type truncation struct {
	cutoff  float64 // absolute, since a block of pure rounding noise has full rank against its own norm
	maxRank int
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

// approximate returns a TQS form of the matrix that exact multiplies by. It calls truncate
// with ever smaller cutoffs until the error, measured against exact, is within the tolerance.
func (r *Run) approximate(s *Shape, exact operator, want Accuracy, truncate func(truncation) (*Piece, error)) (*Piece, error) {
	norm, err := r.norm2(s, exact, powerMethod{vectors: 4, products: 4, seed: want.Seed})
	if err != nil {
		return nil, err
	}
	if norm > math.MaxFloat64/4 {
		return nil, Overflow("the matrix's norm")
	}
	share, best := want.Tol*edgeShare, math.Inf(1)
	for attempt := range attempts {
		a, err := truncate(truncation{max(share, leastShare) * norm, want.MaxRank})
		if err != nil {
			return nil, err
		}
		distance, within, err := r.distance(a, exact, want.Tol*norm, want.Seed+1+uint64(attempt))
		if err != nil {
			return nil, err
		}
		if distance > 0 {
			a.Error = distance / norm
		}
		if within {
			return a, nil
		}
		stalled := a.Error > 0.9*best
		if best = min(best, a.Error); stalled || share <= leastShare {
			break
		}
		share *= want.Tol / a.Error / 4
	}
	return nil, &ToleranceError{Tol: want.Tol, Reached: best, MaxRank: want.MaxRank}
}

// distance estimates ‖A − exact‖₂ and says whether it is under limit. The power method
// approaches from below, so a short run must clear the limit by half, and a long one nearly clear it.
func (r *Run) distance(a *Piece, exact operator, limit float64, seed uint64) (distance float64, within bool, err error) {
	difference := func(op dense.Op, x dense.Mat) (dense.Mat, error) {
		y, err := exact(op, x)
		if err != nil {
			return y, err
		}
		approximation, err := r.Mul(a, op, x)
		if err == nil {
			dense.AddScaled(y, -1, approximation)
		}
		return y, err
	}
	distance, err = r.norm2(a.Shape, difference, powerMethod{vectors: 4, products: 6, seed: seed})
	if err != nil || distance <= limit/2 || distance > limit {
		return distance, distance <= limit, err
	}
	distance, err = r.norm2(a.Shape, difference, powerMethod{vectors: 4, products: 60, seed: seed})
	return distance, distance <= 0.95*limit, err
}
