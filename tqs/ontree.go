package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// OnTree returns the same matrix on another tree of its size, so that it can meet a matrix there. The result lives where A does,
// and keeps any names that A has. It is exact if A has [Matrix.Nonzeros], and is otherwise built as by [FromProducts].
// Its ranks are low only if the tree suits it.
func (a *Matrix) OnTree(ctx context.Context, t *Tree, options ...Option) (*Matrix, error) {
	loc, err := a.locationOnTree(ctx, t, options)
	if err != nil {
		return nil, err
	}
	var b *Matrix
	if a.listsEntries() {
		b, err = a.rewritten(ctx, loc)
	} else {
		b, err = loc.fromProducts(ctx, a)
	}
	if err != nil || a.estimate == 0 {
		return b, err
	}
	// The pieces must know of the error that it inherits.
	defer b.discard()
	numbers := b.asNumbers()
	numbers.Error = min(a.estimate+b.estimate, 1)
	return loc.putOnce(ctx, numbers)
}

// OnTree returns the same matrix on another tree of its size.
func (a *CMatrix) OnTree(ctx context.Context, t *Tree, options ...Option) (*CMatrix, error) {
	return asComplex(a.form.OnTree(ctx, t, options...))
}

// locationOnTree returns a location like A's, with the accuracy that the options ask for.
func (a *Matrix) locationOnTree(ctx context.Context, t *Tree, options []Option) (*location, error) {
	if t == nil {
		return nil, fault.Inputf("the tree is nil")
	}
	if err := t.checkFits(a.Tree().Dims()); err != nil {
		return nil, err
	}
	settings := a.location.settings
	asked, err := newSettings(withComplex(options, settings.Complex))
	if err != nil {
		return nil, err
	}
	settings.Accuracy = asked.Accuracy
	var labels [2][]string
	for _, axis := range []tree.Axis{tree.Row, tree.Col} {
		if labels[axis] = a.Tree().core().Labels(axis); labels[axis] == nil {
			labels[axis] = t.core().Labels(axis)
		}
	}
	named := t.core().WithLabels(labels)
	if settings.Complex {
		named = named.Doubled()
	}
	return newLocation(ctx, named, []Option{option(func(s *job.Settings) { *s = settings })})
}
