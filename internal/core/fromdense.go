package core

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// FromDense builds the minimal TQS form of a dense matrix, to a checked tolerance.
func (r *Run) FromDense(d *DenseRows, want Accuracy) (*Piece, error) {
	if want.Exact {
		return r.exactFromDense(d, want)
	}
	a, err := r.evenFromDense(d, want)
	if err != nil || d.allNodes == 1 {
		return a, err
	}
	return r.regrade(a, d, want)
}

// evenFromDense keeps the tolerance relative to the norm of the whole matrix.
func (r *Run) evenFromDense(d *DenseRows, want Accuracy) (*Piece, error) {
	const largeEntries = 1 << 22
	if float64(d.total[Row])*float64(d.total[Col]) >= largeEntries {
		if a, err := r.sketchedFromDense(d, want); a != nil || err != nil {
			return a, err
		}
	}
	exact, err := r.newTarget(d.Shape, r.denseOperator(d), want.Seed)
	if err != nil {
		return nil, err
	}
	return r.approximate(exact, want, func(t truncation) (*Piece, error) { return r.buildDense(d, t, nil) })
}

// sketchedFromDense reads a large matrix twice instead of a dozen times: once to multiply it by random
// vectors, which give its norm and later the check, and once to build from sketches. It returns nil if the check fails.
func (r *Run) sketchedFromDense(d *DenseRows, want Accuracy) (*Piece, error) {
	const (
		probes = 8
		// margin is the part of the tolerance under which the probes alone vouch for the result.
		margin = 0.7
		// usualNodes is as many as can each drop edgeShare and stay within the margin.
		usualNodes = 1200
	)
	x := d.probes(Col, probes, want.Seed)
	x.Scale(math.Sqrt(3)) // to unit variance
	y, err := r.denseMul(d, x)
	if err != nil {
		return nil, err
	}
	second, fourth, err := r.schattenNorms(d.Shape, y)
	if err != nil || !finite(second) || second == 0 {
		return nil, err
	}
	signs, random := make([]float64, len(d.Column)), nodeRandom(want.Seed, -1)
	for j := range signs {
		signs[j] = float64(int(random.next()>>63)*2 - 1)
	}
	// The check adds the edges' errors up in the fourth power.
	share := edgeShare * min(1, math.Pow(usualNodes/float64(d.allNodes), 0.25))
	// Σσ⁴/Σσ² is at most the largest σ², and seldom far below it.
	a, err := r.buildDense(d, truncation{cutoff: max(share*want.Tol, leastShare) * fourth * (fourth / second), maxRank: want.MaxRank}, signs)
	if err != nil {
		return nil, err
	}
	built, err := r.newTarget(a.Shape, r.operator(a), want.Seed)
	if err != nil {
		return nil, err
	}
	approximation, err := r.Mul(a, dense.NoTrans, x)
	if err != nil {
		return nil, err
	}
	dense.AddScaled(y, -1, approximation)
	_, distance, err := r.schattenNorms(d.Shape, y)
	within := distance <= margin*want.Tol*built.norm
	if err == nil && !within && distance <= 10*want.Tol*built.norm {
		distance, within, err = r.distance(a, r.denseOperator(d), want.Tol*built.norm, want.Seed+1)
	}
	if err != nil || !within {
		return nil, err
	}
	a.Error = relative(distance, built.norm)
	return a, nil
}

// schattenNorms estimates (Σσ²)^½ and (Σσ⁴)^¼ of a matrix from its products y with independent
// vectors of unit variance: E[yᵢ·yᵢ] is the first sum, and E[(yᵢ·yⱼ)²] the second.
func (r *Run) schattenNorms(s *Shape, y dense.Mat) (second, fourth float64, err error) {
	norms, err := r.columnNorms(s, y)
	if err != nil {
		return 0, 0, err
	}
	scale := slices.Max(norms)
	if scale == 0 || !finite(scale) {
		return scale, scale, nil
	}
	gram, err := r.gram(s, Row, y.Clone(), scale)
	for i := range gram.Rows {
		second += gram.At(i, i) / float64(gram.Rows)
		for _, v := range gram.Row(i)[:i] {
			fourth += 2 * v * v / float64(gram.Rows*(gram.Rows-1))
		}
	}
	return scale * math.Sqrt(second), scale * math.Sqrt(math.Sqrt(fourth)), err
}
