package tqsio

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/series"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Kernel is a kernel whose points are in files, as [ReadPoints] reads them.
type Kernel struct {
	tqs.Kernel
	// Points (--points) has a row for each column of the matrix. Targets (--targets) has one for each row; empty means the points.
	Points, Targets string
	// NoiseFile (--noise) has a number for each point, and takes the place of Noise.
	NoiseFile string
	// AnyLeaf says that the matrix need not share its tree with another. Without [Options.Leaf], leaves are then of the size that is quickest.
	AnyLeaf bool
}

// String returns what messages call the kernel's matrix.
func (k Kernel) String() string { return "the " + k.Name + " kernel of " + k.Points }

// OpenKernel builds the matrix of a kernel, as [tqs.FromKernel] does.
func OpenKernel(ctx context.Context, k Kernel, o Options) (*Matrix, error) {
	c := newConfig(o)
	points, err := c.openPoints(ctx, k.Points)
	if err != nil {
		return nil, err
	}
	cols, dims := points.Dims()
	rows, targets := cols, mat.Matrix(nil)
	if k.Targets != "" {
		if targets, err = c.openPoints(ctx, k.Targets); err != nil {
			return nil, err
		}
		rows, _ = targets.Dims()
	}
	if k.NoiseFile != "" {
		if k.Noise, err = ReadNoise(ctx, k, cols, o); err != nil {
			return nil, err
		}
	}
	if err := c.checkSize(k.String(), rows, cols); err != nil {
		return nil, err
	}
	isLine := series.Suits(k.Kernel, dims)
	tree, err := c.tree(ctx, k.String(), rows, cols, pointsByDefault)
	leaf := c.Leaf
	if leaf == nil && k.AnyLeaf && isLine {
		leaf = new(series.Leaf)
	}
	if err == nil && tree == nil && leaf != nil {
		tree, err = k.Tree(ctx, points, targets, *leaf, tqs.Threads(c.chosen.Threads), tqs.Memory(int64(c.chosen.Memory)))
	}
	if err != nil {
		return nil, err
	}
	a, err := c.build(ctx, k.String(), 0, func(ctx context.Context, options []tqs.Option) (form, error) {
		return formOf(tqs.FromKernel(ctx, k.Kernel, points, targets, tree, options...))
	})
	if err == nil && isLine && targets == nil {
		a.line = &lineKernel{k, points}
	}
	return a, err
}

// ReadNoise reads a kernel's NoiseFile, which must have one real number for each of count points.
func ReadNoise(ctx context.Context, k Kernel, count int, o Options) ([]float64, error) {
	// These are meant for the points. Rows that the noise lost need not be those that they did.
	o.Text.Columns, o.Text.DropMissing, o.CheckSize = nil, false, nil
	noise, err := ReadArray(ctx, k.NoiseFile, o)
	if err != nil {
		return nil, err
	}
	if noise.Cols != 1 || noise.Imag != nil {
		return nil, fault.Inputf("%s is not one column of real numbers; give each point's nugget on a row of its own", k.NoiseFile)
	}
	noise.Names = nil // rows go by their order
	return noise.Real, noise.CheckRows(k.Points, count, "points")
}

// openPoints leaves them on disk if the options ask for that, and the file allows it.
func (c *config) openPoints(ctx context.Context, path string) (mat.Matrix, error) {
	if c.InPanels {
		if points, err := c.openOnDisk(ctx, path); err != nil {
			return nil, err
		} else if points != nil {
			return points.file, nil
		}
	}
	points, err := c.readPoints(ctx, path)
	if err != nil {
		return nil, err
	}
	return points.Gonum(), nil
}
