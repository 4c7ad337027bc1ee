package tqsio

import (
	"context"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// Kernel is a kernel whose points are in files, as [ReadPoints] reads them.
type Kernel struct {
	tqs.Kernel
	// Points (--points) has a row for each column of the matrix. Targets (--targets) has one for each row; empty means the points.
	Points, Targets string
}

// String returns what messages call the kernel's matrix.
func (k Kernel) String() string { return "the " + k.Name + " kernel of " + k.Points }

// OpenKernel builds the matrix of a kernel, as [tqs.FromKernel] does.
func OpenKernel(ctx context.Context, k Kernel, o Options) (*Matrix, error) {
	c := newConfig(o)
	columns, err := c.readPoints(ctx, k.Points)
	if err != nil {
		return nil, err
	}
	points := columns.Gonum()
	rows, targets := columns, points
	if k.Targets != "" {
		if rows, err = c.readPoints(ctx, k.Targets); err != nil {
			return nil, err
		}
		targets = rows.Gonum()
	}
	if err := c.checkSize(k.String(), rows.Rows, columns.Rows); err != nil {
		return nil, err
	}
	tree, err := c.tree(ctx, k.String(), rows.Rows, columns.Rows, pointsByDefault)
	if err == nil && tree == nil && c.Leaf != nil {
		tree, err = tqs.PointTreeContext(ctx, points, targets, *c.Leaf, tqs.Threads(c.chosen.Threads), tqs.Memory(int64(c.chosen.Memory)))
	}
	if err != nil {
		return nil, err
	}
	return c.build(ctx, k.String(), 0, func(ctx context.Context, options []tqs.Option) (form, error) {
		return formOf(tqs.FromKernel(ctx, k.Kernel, points, targets, tree, options...))
	})
}
