package gp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/series"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Options say what the process's mean is, and how and where its covariances are built. The zero value suits data of mean 0.
type Options struct {
	// Mean (--mean) is the constant that the process varies about.
	Mean float64
	// Leaf (--leaf) is the most points of a leaf of the tree; 0 leaves the choice to this package.
	Leaf int
	// Build, Place, Progress and Report are as in [tqsio.Options]. A cluster's Place goes in Build.
	Build    []tqs.Option
	Place    func(ctx context.Context) (tqs.Option, error)
	Progress func(stage string, done, total int64)
	Report   *tqsio.Report
}

// Data holds observations, and the tree of their points. It keeps nothing on a cluster, and is not safe for concurrent use.
type Data struct {
	points *mat.Dense
	// y is the observations less the mean.
	y []float64
	// spread is their standard deviation or, if they are all one, their distance from the mean.
	spread  float64
	options Options
	// tree is the last that was made, by this cut.
	tree *tqs.Tree
	cut  cut
	// series serves kernels that are exact on a line.
	series *series.Series
}

// New copies a row of coordinates for each point, and the value that was observed there. Points may come in any order, and may repeat.
func New(ctx context.Context, points mat.Matrix, y []float64, o Options) (*Data, error) {
	held, err := copyPoints(ctx, points, "the list of points")
	if err != nil {
		return nil, err
	}
	switch rows, _ := held.Dims(); {
	case rows != len(y):
		return nil, fault.Inputf("there are %d points but %d values; give one value for each point", rows, len(y))
	case !dense.Finite(o.Mean):
		return nil, fault.Inputf("the mean is %v; give a finite number", o.Mean)
	case o.Leaf < 0:
		return nil, fault.Inputf("the leaf size is %d; it must be positive", o.Leaf)
	}
	o.Build, o.Report = slices.Clone(o.Build), cmp.Or(o.Report, new(tqsio.Report))
	d := &Data{points: held, y: make([]float64, len(y)), options: o}
	for i, value := range y {
		if d.y[i] = value - o.Mean; !dense.Finite(d.y[i]) {
			return nil, fault.NonFinite("the list of values", i, 0, d.y[i])
		}
	}
	if d.spread = stat.PopStdDev(d.y, nil); slices.Min(d.y) == slices.Max(d.y) {
		d.spread = math.Abs(d.y[0])
	}
	d.series = series.New(held.RawMatrix().Data, d.y)
	return d, nil
}

// Report returns where the notes, warnings and times go.
func (d *Data) Report() *tqsio.Report { return d.options.Report }

func copyPoints(ctx context.Context, points mat.Matrix, what string) (*mat.Dense, error) {
	var rows, dims int
	if points != nil {
		rows, dims = points.Dims()
	}
	if rows == 0 || dims == 0 {
		return nil, fault.Inputf("%s is empty; give a row of coordinates for each", what)
	}
	held := mat.DenseCopyOf(points)
	for k, x := range held.RawMatrix().Data {
		if !dense.Finite(x) {
			return nil, fault.NonFinite(what, k/dims, k%dims, x)
		}
	}
	return held, ctx.Err()
}
