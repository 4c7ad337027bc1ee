package tqs

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// PointTree returns a balanced binary tree whose leaves own nearby points, at most leaf each, as columns.
// Its rows are the targets, or the points again if that is nil. All trees of the same points and
// leaf have the same nodes and columns, so their matrices can be multiplied together. For a matrix
// that is to meet one from a file, pass that one's [Matrix.Tree] instead.
func PointTree(points, targets mat.Matrix, leaf int) (*Tree, error) {
	return PointTreeContext(context.Background(), points, targets, leaf, Threads(1))
}

// PointTreeContext is [PointTree] that stops when ctx ends. Of the options it heeds [Memory] and [Threads].
func PointTreeContext(ctx context.Context, points, targets mat.Matrix, leaf int, options ...Option) (*Tree, error) {
	places, err := viewPoints(ctx, targets, points)
	if err == nil {
		err = checkLeaf(leaf)
	}
	if err != nil {
		return nil, err
	}
	return pointTree(ctx, nil, places, leaf, options)
}

// pointTree checks the user's tree, or makes one with such leaves.
func pointTree(ctx context.Context, t *Tree, points [2]tree.Table, leaf int, options []Option) (*Tree, error) {
	if t != nil {
		return t, t.checkFits(pointCounts(points))
	}
	settings, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	return publicTree(tree.OfPoints(ctx, points, leaf, settings.Threads, settings.Memory))
}

func pointCounts(points [2]tree.Table) (targets, sources int) {
	targets, _ = points[tree.Row].Dims()
	sources, _ = points[tree.Col].Dims()
	return targets, sources
}

// viewPoints checks the coordinates of the rows and of the columns. Equal ones come back as one table.
func viewPoints(ctx context.Context, targets, sources mat.Matrix) (points [2]tree.Table, err error) {
	if points[tree.Col], err = tableOf(sources, "the list of points"); err != nil {
		return points, err
	}
	if points[tree.Row] = points[tree.Col]; targets != nil {
		if points[tree.Row], err = tableOf(targets, "the list of targets"); err != nil {
			return points, err
		}
	}
	rows, rowDims := points[tree.Row].Dims()
	cols, colDims := points[tree.Col].Dims()
	switch {
	case min(rows, cols, colDims) == 0:
		return points, fault.Inputf("there are no points; give a row of coordinates for each")
	case rowDims != colDims:
		return points, fault.Inputf("the targets have %d coordinates and the points %d; give both the same", rowDims, colDims)
	case rows != cols || targets == nil:
		return points, nil
	}
	same, err := haveSameRows(ctx, points[tree.Row], points[tree.Col])
	if same {
		points[tree.Row] = points[tree.Col]
	}
	return points, err
}

// haveSameRows takes two tables of one size.
func haveSameRows(ctx context.Context, a, b tree.Table) (bool, error) {
	errDiffer := errors.New("the tables differ")
	err := tree.EachPanel(ctx, a, func(first int, panel dense.Mat) error {
		other, rows := dense.New(panel.Rows, panel.Cols), make([]int, panel.Rows)
		for i := range rows {
			rows[i] = first + i
		}
		if err := b.Gather(ctx, other, rows); err != nil || slices.Equal(dense.Packed(panel), other.Data) {
			return err
		}
		return errDiffer
	})
	if errors.Is(err, errDiffer) {
		return false, nil
	}
	return err == nil, err
}
