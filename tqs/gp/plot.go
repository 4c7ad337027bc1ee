package gp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
)

const (
	// A band has about a target for each pixel, and a map one for each few.
	bandTargets, mapSide = 1200, 160
	// pictureAim is the relative error that no picture shows, even in the root of a variance.
	pictureAim = 1e-4
)

// PlotOptions say what a picture covers, and what it calls things.
type PlotOptions struct {
	// Targets, if not nil, widens the picture to take them in as well as the points.
	Targets mat.Matrix
	// Axes describes each coordinate, and Value names what was observed. Either may be empty.
	Axes  []plot.Axis
	Value string
}

// CheckPlot refuses what [Posterior.Plot] would, so that a program can fail before its work and not after it.
func (d *Data) CheckPlot(path string) error {
	if _, dims := d.points.Dims(); dims > 2 {
		return fault.Inputf("the points have %d coordinates, and a picture shows one or two; leave out --plot, or pick fewer with --columns", dims)
	}
	return plot.CheckOutput(path)
}

// Plot predicts on a grid, and draws it as PNG or SVG. In one dimension that is the mean in a band of two standard
// deviations, over the observations. In two it is a map of the mean, and one of the standard deviation.
func (p *Posterior) Plot(ctx context.Context, path string, o PlotOptions) error {
	if err := p.data.CheckPlot(path); err != nil {
		return err
	}
	low, high, err := p.data.extent(ctx, o.Targets)
	if err != nil {
		return err
	}
	var axes [2]plot.Axis
	copy(axes[:], o.Axes)
	if len(low) == 1 {
		x := floats.Span(make([]float64, bandTargets), low[0], high[0])
		mean, deviation, err := p.onGrid(ctx, mat.NewDense(len(x), 1, x))
		if err != nil {
			return err
		}
		values := append([]float64(nil), p.data.y...)
		floats.AddConst(p.data.options.Mean, values)
		band := plot.Band{Axis: axes[0], Value: o.Value, X: x, Mean: mean, Deviation: deviation, DataX: p.data.points.RawMatrix().Data, DataY: values}
		return band.Save(ctx, path)
	}
	x, y := floats.Span(make([]float64, mapSide), low[0], high[0]), floats.Span(make([]float64, mapSide), low[1], high[1])
	grid := mat.NewDense(mapSide*mapSide, 2, nil)
	grid.Apply(func(i, j int, _ float64) float64 { return [2]float64{x[i%mapSide], y[i/mapSide]}[j] }, grid)
	mean, deviation, err := p.onGrid(ctx, grid)
	if err != nil {
		return err
	}
	return plot.Map{Axes: axes, Value: o.Value, X: x, Y: y, Mean: mean, Deviation: deviation}.Save(ctx, path)
}

func (p *Posterior) onGrid(ctx context.Context, grid *mat.Dense) (mean, deviation []float64, err error) {
	predicted, err := p.predict(ctx, grid, pictureAim)
	if err != nil {
		return nil, nil, err
	}
	for i, variance := range predicted.Variance {
		predicted.Variance[i] = math.Sqrt(variance)
	}
	return predicted.Mean, predicted.Variance, nil
}

// extent returns the corners of the box round the points and any targets. No side is empty.
func (d *Data) extent(ctx context.Context, targets mat.Matrix) (low, high []float64, err error) {
	all := d.points
	if targets != nil {
		held, err := d.copyTargets(ctx, targets)
		if err != nil {
			return nil, nil, err
		}
		all = new(mat.Dense)
		all.Stack(d.points, held)
	}
	for j := range all.RawMatrix().Cols {
		least, most := mat.Min(all.ColView(j)), mat.Max(all.ColView(j))
		if least == most {
			const share = 0.01 // of the coordinate, so that it is not rounded away
			least, most = least-max(1, share*math.Abs(least)), most+max(1, share*math.Abs(most))
		}
		low, high = append(low, least), append(high, most)
	}
	return low, high, nil
}
