package tqs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// derive runs a job on a and perhaps another operand, whose result lives on tree.
func (a *Matrix) derive(ctx context.Context, req job.Request, tree *tree.Tree, options []Option, other ...*Matrix) (*Matrix, error) {
	settings, err := newSettings(withComplex(options, a.location.settings.Complex))
	if err != nil {
		return nil, err
	}
	req.Accuracy = settings.Accuracy
	if err := checkFinite("a scalar", req.Scalars[:]...); err != nil {
		return nil, err
	}
	operands := []job.Handle{a.handle}
	for _, b := range other {
		beside, err := a.location.bring(ctx, b)
		if err != nil {
			return nil, err
		}
		if beside != b {
			defer beside.discard()
		}
		operands = append(operands, beside.handle)
	}
	loc, err := a.location.reshaped(tree)
	if err != nil {
		return nil, err
	}
	return loc.matrix(ctx, req, nil, operands...)
}

// bring returns b, or a copy of it, with its pieces where loc's are.
func (loc *location) bring(ctx context.Context, b *Matrix) (*Matrix, error) {
	if loc.hasPiecesOf(b.location) {
		return b, nil
	}
	there, err := loc.reshaped(b.location.tree)
	if err != nil {
		return nil, err
	}
	return b.copyTo(ctx, there)
}

// hasPiecesOf reports whether two locations are at one site, and cut alike.
func (loc *location) hasPiecesOf(other *location) bool {
	sameNodes := func(s, t *tree.Shape) bool { return slices.Equal(s.Spans(), t.Spans()) }
	return loc.settings.Site == other.settings.Site && slices.EqualFunc(loc.placement.Pieces(), other.placement.Pieces(), sameNodes)
}

// conform checks that b is on a's tree, and that for each pair of axes, a's and b's, the nodes own the same indices.
func (a *Matrix) conform(b *Matrix, verb string, pairs ...[2]tree.Axis) error {
	if b == nil {
		return fault.Inputf("the second matrix is nil")
	}
	t, u := a.location.userTree(), b.location.userTree()
	for _, pair := range pairs {
		if t.Whole().Count(pair[0]) != u.Whole().Count(pair[1]) {
			aRows, aCols := t.Dims()
			bRows, bCols := u.Dims()
			return fault.Inputf("a %d×%d and a %d×%d matrix cannot be %s: the first's %s must be as many as the second's %s",
				aRows, aCols, bRows, bCols, verb, pair[0], pair[1])
		}
	}
	err := t.CheckSameNodes(u)
	for _, pair := range pairs {
		if err == nil {
			err = t.CheckSameLayout(pair[0], u, pair[1])
		}
	}
	if err != nil {
		return fmt.Errorf("%w; %w", err, ErrMismatch)
	}
	return nil
}

func checkFinite(what string, values ...float64) error {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fault.Inputf("%s is %v; it must be a finite number", what, v)
		}
	}
	return nil
}

// Compress returns A with the least ranks that the tolerance allows.
func (a *Matrix) Compress(ctx context.Context, options ...Option) (*Matrix, error) {
	return a.derive(ctx, job.Request{Op: job.Compress}, a.location.tree, options)
}

// Add returns alpha·A + beta·B, compressed. B must be on A's tree; see [Tree.Fit].
// A sum of sparse matrices stays sparse and exact, unless [Tol] or [MaxRank] is given.
// Here and in [Matrix.Product], the result lives where A does.
func (a *Matrix) Add(ctx context.Context, alpha, beta float64, b *Matrix, options ...Option) (*Matrix, error) {
	if err := a.conform(b, "added", [2]tree.Axis{tree.Row, tree.Row}, [2]tree.Axis{tree.Col, tree.Col}); err != nil {
		return nil, err
	}
	return a.derive(ctx, job.Request{Op: job.Sum, Scalars: [2]float64{alpha, beta}}, a.location.tree, options, b)
}

// Product returns A·B, compressed. Each node must own the same columns of A as rows of B; see [Tree.Fit] and [Tree.T].
func (a *Matrix) Product(ctx context.Context, b *Matrix, options ...Option) (*Matrix, error) {
	if err := a.conform(b, "multiplied", [2]tree.Axis{tree.Col, tree.Row}); err != nil {
		return nil, err
	}
	t := a.location.tree
	return a.derive(ctx, job.Request{Op: job.Product}, t.With(t.Layout(tree.Row), b.location.tree.Layout(tree.Col)), options, b)
}

// Scale returns by·A, exactly but for the rounding of one product in each entry. The ranks, the storage and
// [Matrix.RelativeError] stay, and a badly scaled matrix or a stiff network is solved as accurately as before.
func (a *Matrix) Scale(ctx context.Context, by float64) (*Matrix, error) {
	b, err := a.derive(ctx, job.Request{Op: job.Scale, Scalars: [2]float64{by}}, a.location.tree, nil)
	if err == nil {
		b.leaks = a.leaks.scaled(by)
	}
	return b, err
}

// Transpose returns Aᵀ, exactly.
func (a *Matrix) Transpose(ctx context.Context) (*Matrix, error) {
	b, err := a.derive(ctx, job.Request{Op: job.Transpose}, a.location.tree.Transposed(), nil)
	if err == nil {
		b.leaks = a.leaks.transposed()
	}
	return b, err
}

// withColumns returns the same matrix with its columns shared out another way, as its product with an identity.
func (a *Matrix) withColumns(ctx context.Context, cols tree.Layout) (*Matrix, error) {
	t := a.location.tree
	if a.ranks.Pattern != nil {
		loc, err := a.location.reshaped(t.With(t.Layout(tree.Row), cols))
		if err != nil {
			return nil, err
		}
		return a.rewritten(ctx, loc)
	}
	loc, err := a.location.reshaped(t.With(t.Layout(tree.Col), cols))
	if err != nil {
		return nil, err
	}
	_, n := t.Dims()
	identity, err := loc.sparseMatrix(ctx, diagonal{n, n, func(int) float64 { return 1 }}, 0)
	if err != nil {
		return nil, err
	}
	defer identity.discard()
	// A tolerance below rounding that the user did not choose drops only the noise.
	return a.Product(ctx, identity, option(func(s *job.Settings) { s.Tol = 1e-17 }))
}
