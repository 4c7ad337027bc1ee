package plot

import (
	"context"
	"image"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// shades is the number of colours in a scale.
	shades = 256
	// scaleHeight is the room for a scale of colours and its ticks, in points.
	scaleHeight = 34
)

// Map is a field over the plane that is known to within a standard deviation.
type Map struct {
	// Axes describes X and Y, and Value names the field.
	Axes  [2]Axis
	Value string
	// X and Y each rise in even steps. Entry i·len(X) + j of Mean and of Deviation is at (X[j], Y[i]).
	X, Y, Mean, Deviation []float64
}

// Save draws the mean beside the standard deviation, each above its scale of colours, as PNG or SVG by path's extension.
func (m Map) Save(ctx context.Context, path string) error {
	if cells := len(m.X) * len(m.Y); len(m.Mean) != cells || len(m.Deviation) != cells {
		return fault.Inputf("a map of %d×%d places has %d means and %d deviations; give one of each for each place", len(m.Y), len(m.X), len(m.Mean), len(m.Deviation))
	}
	if err := checkDrawable([][]float64{m.X, m.Y}, m.Mean, m.Deviation); err != nil {
		return err
	}
	return save(ctx, path, func(page draw.Canvas) {
		left, right := cutRight(page, page.Size().X/2-margin)
		m.panel(draw.Crop(left, 0, -margin, 0, 0), strings.TrimSpace("mean "+shown(m.Value)), m.Mean, moreland.SmoothBlueRed())
		m.panel(right, "standard deviation", m.Deviation, moreland.ExtendedBlackBody())
	})
}

func (m Map) panel(c draw.Canvas, title string, values []float64, colours palette.ColorMap) {
	colours.SetMax(1)
	scale, chart, key := colours.Palette(shades).Colors(), newPlot(title, "", ""), newPlot("", "", "")
	m.Axes[0].show(&chart.X, m.X[0], m.X[len(m.X)-1])
	m.Axes[1].show(&chart.Y, m.Y[0], m.Y[len(m.Y)-1])
	setRange(&key.X, slices.Min(values), slices.Max(values), 0)
	setRange(&key.Y, 0, 1, 0)
	key.HideY()
	field, bar := image.NewNRGBA(image.Rect(0, 0, len(m.X), len(m.Y))), image.NewNRGBA(image.Rect(0, 0, shades, 1))
	for k, v := range values {
		// An image's rows run downwards.
		field.Set(k%len(m.X), len(m.Y)-1-k/len(m.X), scale[int((v-key.X.Min)/(key.X.Max-key.X.Min)*(shades-1))])
	}
	for k, colour := range scale {
		bar.Set(k, 0, colour)
	}
	fill(chart, field)
	fill(key, bar)
	above := draw.Crop(c, 0, 0, scaleHeight+margin, 0)
	chart.Draw(above)
	key.Draw(draw.Crop(c, chart.DataCanvas(above).Min.X-c.Min.X, 0, 0, scaleHeight-c.Size().Y))
}

// fill stretches a picture over a plot's data area.
func fill(p *plot.Plot, picture image.Image) {
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.DrawImage(vg.Rectangle{Min: at(p.X.Min, p.Y.Min), Max: at(p.X.Max, p.Y.Max)}, picture)
	}))
}
