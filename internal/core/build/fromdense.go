package build

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// FromDense builds the minimal TQS form of a dense matrix, to a checked tolerance.
func FromDense(r *sweep.Run, d *DenseRows, want compress.Accuracy) (*form.Piece, error) {
	if want.Exact {
		return exactFromDense(r, d, want)
	}
	a, err := evenFromDense(r, d, want)
	if err != nil {
		return nil, err
	}
	if d.AllNodes == 1 {
		return halvedNode(r, a)
	}
	return regrade(r, a, d, want)
}

// evenFromDense keeps the tolerance relative to the norm of the whole matrix.
func evenFromDense(r *sweep.Run, d *DenseRows, want compress.Accuracy) (*form.Piece, error) {
	// From 32 MiB on, a matrix is out of cache, and its passes are the build's cost.
	const largeEntries = 1 << 22
	if float64(d.Total[tree.Row])*float64(d.Total[tree.Col]) >= largeEntries {
		if a, err := sketchedFromDense(r, d, want); a != nil || err != nil {
			return a, err
		}
	}
	exact, err := compress.NewTarget(r, d.Shape, denseOperator(r, d), want.Seed)
	if err != nil {
		return nil, err
	}
	x := sweep.Probes(d.Shape, tree.Col, 3, want.Seed)
	y, err := denseMul(r, d, x)
	if err != nil {
		return nil, err
	}
	symmetric, err := looksSymmetric(r, d.Shape, x, y)
	if err != nil {
		return nil, err
	}
	approximate := func(symmetric bool) (*form.Piece, error) {
		return compress.Approximate(r, exact, want, func(t compress.Truncation) (*form.Piece, error) {
			a, err := buildDense(r, d, t, nil)
			if err != nil {
				return nil, err
			}
			return halvedIf(r, symmetric, a)
		})
	}
	a, err := approximate(symmetric)
	// Near the limit of rounding, the two halves may differ by more than the tolerance.
	if _, short := errors.AsType[*fault.ToleranceError](err); short && symmetric && want.MaxRank == 0 {
		return approximate(false)
	}
	return a, err
}

// sketchedFromDense reads a large matrix twice instead of a dozen times: once to multiply it by random
// vectors, which give its norm and later the check, and once to build from sketches. It returns nil if the check fails.
func sketchedFromDense(r *sweep.Run, d *DenseRows, want compress.Accuracy) (*form.Piece, error) {
	const (
		// With these many, an error of twice the tolerance slips through once in 600 builds.
		probes = 8
		// margin is the part of the tolerance under which the probes alone vouch for the result.
		margin = 0.7
		// usualNodes is as many as can each drop edgeShare and stay within the margin.
		usualNodes = 1200
	)
	x := sweep.Probes(d.Shape, tree.Col, probes, want.Seed)
	x.Scale(math.Sqrt(3)) // to unit variance
	y, err := denseMul(r, d, x)
	if err != nil {
		return nil, err
	}
	second, fourth, err := schattenNorms(r, d.Shape, y)
	if err != nil || !dense.Finite(second) || second == 0 {
		return nil, err
	}
	signs, random := make([]float64, len(d.Column)), sweep.NodeRandom(want.Seed, -1)
	for j := range signs {
		signs[j] = random.Sign()
	}
	// The check adds the edges' errors up in the fourth power.
	share := compress.EdgeShare * min(1, math.Pow(usualNodes/float64(d.AllNodes), 0.25))
	// Σσ⁴/Σσ² is at most the largest σ², and seldom far below it.
	a, err := buildDense(r, d, compress.Truncation{Cutoff: max(share*want.Tol, compress.LeastShare) * fourth * (fourth / second), MaxRank: want.MaxRank}, signs)
	if err != nil {
		return nil, err
	}
	symmetric, err := looksSymmetric(r, d.Shape, x, y)
	if err == nil {
		a, err = halvedIf(r, symmetric, a)
	}
	if err != nil {
		return nil, err
	}
	built, err := compress.NewTarget(r, a.Shape, apply.OperatorOf(r, a), want.Seed)
	if err != nil {
		return nil, err
	}
	approximation, err := apply.Mul(r, a, dense.NoTrans, x)
	if err != nil {
		return nil, err
	}
	dense.AddScaled(y, -1, approximation)
	_, distance, err := schattenNorms(r, d.Shape, y)
	within := distance <= margin*want.Tol*built.Norm
	// The probes lean high by a few times. Beyond ten, the power method would only confirm them.
	if err == nil && !within && distance <= 10*want.Tol*built.Norm {
		distance, within, err = compress.Distance(r, a, denseOperator(r, d), want.Tol*built.Norm, want.Seed+1)
	}
	if err != nil || !within {
		return nil, err
	}
	a.Error = compress.Relative(distance, built.Norm)
	return a, nil
}

// schattenNorms estimates (Σσ²)^½ and (Σσ⁴)^¼ of a matrix from its products y with independent
// vectors of unit variance: E[yᵢ·yᵢ] is the first sum, and E[(yᵢ·yⱼ)²] the second.
func schattenNorms(r *sweep.Run, s *tree.Shape, y dense.Mat) (second, fourth float64, err error) {
	return schattenNormsAlong(r, s, tree.Row, y)
}

// schattenNormsAlong takes the products of the transpose too, which lie along Col.
func schattenNormsAlong(r *sweep.Run, s *tree.Shape, axis tree.Axis, y dense.Mat) (second, fourth float64, err error) {
	norms, err := r.ColumnNorms(s, y)
	if err != nil {
		return 0, 0, err
	}
	scale := slices.Max(norms)
	if scale == 0 || !dense.Finite(scale) {
		return scale, scale, nil
	}
	gram, err := r.Gram(s, axis, y.Clone(), scale)
	for i := range gram.Rows {
		second += gram.At(i, i) / float64(gram.Rows)
		for _, v := range gram.Row(i)[:i] {
			fourth += 2 * v * v / float64(gram.Rows*(gram.Rows-1))
		}
	}
	return scale * math.Sqrt(second), scale * math.Sqrt(math.Sqrt(fourth)), err
}
