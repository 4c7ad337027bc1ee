package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FromDense returns the TQS form of a with the least ranks that its tolerance allows, by the
// paper's Algorithm 1. A nil tree means [HSS] with [DefaultLeaf]. It reads every entry several
// times, and does not keep a.
func FromDense(ctx context.Context, a mat.Matrix, tree *Tree, options ...Option) (*Matrix, error) {
	entries, err := view(a)
	if err == nil && tree == nil {
		tree, err = HSS(entries.Rows, entries.Cols, DefaultLeaf)
	}
	if err == nil {
		err = tree.checkFits(entries.Rows, entries.Cols)
	}
	if err != nil {
		return nil, err
	}
	if i, j, found := entries.FirstNonFinite(); found {
		return nil, core.NonFinite("the matrix", i, j, entries.At(i, j))
	}
	h, err := newHome(tree.core(), options)
	if err != nil {
		return nil, err
	}
	return h.matrix(ctx, job.Request{Op: job.FromDense, Accuracy: h.settings.Accuracy}, func(piece *core.Shape) (job.Input, error) {
		return job.Input{Dense: h.tree.DenseRows(piece, entries)}, nil
	})
}
