package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FromDense returns the TQS form of a with the least ranks that its tolerance allows, by the
// paper's Algorithm 1. A nil tree means [HSS] with [DefaultLeaf]. It reads every entry several
// times, and does not keep a.
func FromDense(ctx context.Context, a mat.Matrix, tree *Tree, options ...Option) (*Matrix, error) {
	entries, err := view(a)
	if err == nil {
		tree, err = denseTree(tree, entries.Rows, entries.Cols)
	}
	if err != nil {
		return nil, err
	}
	if i, j, found := entries.FirstNonFinite(); found {
		return nil, core.NonFinite("the matrix", i, j, entries.At(i, j))
	}
	return fromDense(ctx, entries, tree.core(), options)
}

// denseTree checks the user's tree, or makes the default one.
func denseTree(tree *Tree, rows, cols int) (*Tree, error) {
	if tree == nil {
		return HSS(rows, cols, DefaultLeaf)
	}
	return tree, tree.checkFits(rows, cols)
}

func fromDense(ctx context.Context, entries dense.Mat, tree *core.Tree, options []Option) (*Matrix, error) {
	h, err := newHome(tree, options)
	if err != nil {
		return nil, err
	}
	return h.matrix(ctx, job.Request{Op: job.FromDense, Accuracy: h.settings.Accuracy}, func(piece *core.Shape) (job.Input, error) {
		return job.Input{Dense: h.tree.DenseRows(piece, entries)}, nil
	})
}
