package gp

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/series"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// covariance builds K, the covariance of the observations, noise included.
func (d *Data) covariance(ctx context.Context, k tqs.Kernel, o Options) (*tqsio.Matrix, error) {
	if cut := d.cutFor(k); d.tree == nil || cut.leaf != d.cut.leaf || !slices.Equal(cut.units, d.cut.units) {
		tree, err := d.split(ctx, nil, cut)
		if err != nil {
			return nil, err
		}
		d.tree, d.cut = tree, cut
	}
	return d.build(ctx, "the covariance", k, nil, d.tree, o)
}

// crossCovariance builds C, the covariance of f at the targets with the observations. Its tree has K's nodes and columns.
func (d *Data) crossCovariance(ctx context.Context, k tqs.Kernel, targets *mat.Dense) (*tqsio.Matrix, error) {
	tree, err := d.split(ctx, targets, d.cutFor(k))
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

// cut says how points are split into a tree: down to leaves of so many, with each coordinate in these units.
type cut struct {
	leaf  int
	units []float64
}

func (d *Data) cutFor(k tqs.Kernel) cut {
	leaf := tqs.DefaultPointLeaf
	if _, dims := d.points.Dims(); series.Suits(k, dims) {
		leaf = series.Leaf
	}
	return cut{cmp.Or(d.options.Leaf, leaf), d.unitsFor(k)}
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
func (d *Data) split(ctx context.Context, targets mat.Matrix, c cut) (*tqs.Tree, error) {
	shape := tqs.Kernel{Name: "exp", Lengths: c.units} // only the lengths bear on the tree
	return shape.Tree(ctx, d.points, targets, c.leaf, d.options.Build...)
}

// discard frees an intermediate result. A cluster that cannot be told has lost it already.
func discard(c io.Closer) { _ = c.Close() }
