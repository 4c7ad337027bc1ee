package tqs

import (
	"context"
	"errors"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FromDense returns the TQS form of a with the least ranks that its tolerance allows, by the
// paper's Algorithm 1. A nil tree means [HSS] with [DefaultLeaf]. It reads every entry several times.
//
// If its rows or columns are of very different sizes, as with penalties or mixed units, the tolerance
// also holds once they are balanced, and without [Tol] it is then near rounding.
//
// On a cluster, a must not change while the matrix lives, since a lost worker's piece is built from it again.
func FromDense(ctx context.Context, a mat.Matrix, tree *Tree, options ...Option) (*Matrix, error) {
	entries, err := view(a)
	if err == nil {
		tree, err = denseTree(tree, entries.Rows, entries.Cols)
	}
	if err != nil {
		return nil, err
	}
	form, err := fromDense(ctx, build.InMemory(entries), tree.core(), options)
	// A NaN or Inf spoils the first product with the matrix, so only then is it looked for.
	if errors.Is(err, ErrInput) {
		if i, j, found := entries.FirstNonFinite(); found {
			return nil, fault.NonFinite("the matrix", i, j, entries.At(i, j))
		}
	}
	return form, err
}

// FromNPY is [FromDense] for a real matrix in a NumPy file, which may be larger than memory: it is read in panels.
// A worker that finds the same numbers under its data folder reads its own rows there. Others are sent theirs.
func FromNPY(ctx context.Context, path string, tree *Tree, options ...Option) (a *Matrix, err error) {
	err = withFile(path, true, options, func(file *os.File) error {
		a, err = fromNPY(ctx, file, tree, options)
		return err
	})
	return a, err
}

func fromNPY(ctx context.Context, file *os.File, tree *Tree, options []Option) (*Matrix, error) {
	onDisk, err := densefile.OpenNPY(file, file.Name())
	if errors.Is(err, npy.ErrNotPanels) || (err == nil && onDisk.Complex) {
		err = fault.Inputf("%s is not an uncompressed .npy file of a real matrix", file.Name())
	}
	if err == nil {
		tree, err = denseTree(tree, onDisk.Rows, onDisk.Cols)
	}
	if err != nil {
		return nil, err
	}
	if onDisk.Fortran {
		tree = tree.T()
	}
	a, err := fromDense(ctx, onDisk, tree.core(), options)
	if errors.Is(err, ErrInput) {
		if bad := onDisk.FirstNonFinite(ctx); bad != nil {
			return nil, bad
		}
	}
	if err != nil || !onDisk.Fortran {
		return a, err
	}
	defer a.discard()
	turned, err := a.Transpose(ctx)
	if err == nil && a.source != nil {
		turned.source = &denseSource{onDisk, onDisk.Cols, onDisk.Rows, dense.Trans}
	}
	return turned, err
}

// denseTree checks the user's tree, or makes the default one.
func denseTree(tree *Tree, rows, cols int) (*Tree, error) {
	if tree == nil {
		return HSS(rows, cols, DefaultLeaf)
	}
	return tree, tree.checkFits(rows, cols)
}

func fromDense(ctx context.Context, entries build.RowReader, tree *tree.Tree, options []Option) (*Matrix, error) {
	loc, err := newLocation(ctx, tree, options)
	if err != nil {
		return nil, err
	}
	a, err := loc.denseMatrix(ctx, entries, loc.settings.Accuracy, 0)
	if err == nil && loc.settings.KeepInput {
		rows, cols := tree.Dims()
		a.source = &denseSource{entries, rows, cols, dense.NoTrans}
	}
	return a, err
}

// denseMatrix builds from entries that have some relative error already.
func (loc *location) denseMatrix(ctx context.Context, entries build.RowReader, want compress.Accuracy, inherited float64) (*Matrix, error) {
	return loc.matrix(ctx, job.Request{Op: job.FromDense, Accuracy: want, Scalars: [2]float64{inherited}}, func(piece *tree.Shape) (job.Input, error) {
		return job.Dense{DenseRows: build.NewDenseRows(loc.tree, piece, entries)}, nil
	})
}
