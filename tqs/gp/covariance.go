package gp

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// covariance builds K, the covariance of the observations, noise included.
func (d *Data) covariance(ctx context.Context, k tqs.Kernel, o Options) (*tqsio.Matrix, error) {
	if units := d.unitsFor(k); d.tree == nil || !slices.Equal(units, d.units) {
		tree, err := d.split(ctx, nil, units)
		if err != nil {
			return nil, err
		}
		d.tree, d.units = tree, units
	}
	return d.build(ctx, "the covariance", k, nil, d.tree, o)
}

// crossCovariance builds C, the covariance of f at the targets with the observations. Its tree has K's nodes and columns.
func (d *Data) crossCovariance(ctx context.Context, k tqs.Kernel, targets *mat.Dense) (*tqsio.Matrix, error) {
	tree, err := d.split(ctx, targets, d.unitsFor(k))
	if err != nil {
		return nil, err
	}
	k.Nugget, k.Noise = 0, nil
	return d.build(ctx, "the covariance with the targets", k, targets, tree, d.options)
}

func (d *Data) build(ctx context.Context, name string, k tqs.Kernel, targets mat.Matrix, t *tqs.Tree, o Options) (*tqsio.Matrix, error) {
	how := tqsio.Options{Build: o.Build, Place: o.Place, Progress: o.Progress, Report: o.Report}
	return tqsio.Build(ctx, name, how, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromKernel(ctx, k, d.points, targets, t, options...)
	})
}

// unitsFor returns the kernel's lengths over its first, to the nearest power of two, or nil if those are all 1.
// Cells that are about square in such units keep the ranks low, and kernels of like proportions share a tree.
func (d *Data) unitsFor(k tqs.Kernel) []float64 {
	_, dims := d.points.Dims()
	// Lengths that are wrong are for the build to refuse.
	if len(k.Lengths) != dims {
		return nil
	}
	units := make([]float64, dims)
	for j, length := range k.Lengths {
		if units[j] = math.Exp2(math.Round(math.Log2(length / k.Lengths[0]))); !(units[j] > 0) || math.IsInf(units[j], 0) {
			return nil
		}
	}
	if slices.Min(units) == slices.Max(units) {
		return nil
	}
	return units
}

// split makes the tree whose columns are the points, and whose rows are the targets, or the points again if that is nil.
func (d *Data) split(ctx context.Context, targets mat.Matrix, units []float64) (*tqs.Tree, error) {
	shape := tqs.Kernel{Name: "exp", Lengths: units} // only the lengths bear on the tree
	return shape.Tree(ctx, d.points, targets, cmp.Or(d.options.Leaf, tqs.DefaultPointLeaf), d.options.Build...)
}

// discard frees an intermediate result. A cluster that cannot be told has lost it already.
func discard(c io.Closer) { _ = c.Close() }
