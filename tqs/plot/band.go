package plot

import (
	"context"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// bandDeviations is half a band's width. It takes in 95% of a normal distribution.
const bandDeviations = 2

// Band is a curve that is known to within a standard deviation, and the observations that it came from.
type Band struct {
	// Axis describes X, and Value names the curve.
	Axis  Axis
	Value string
	// X rises. Mean and Deviation have an entry for each.
	X, Mean, Deviation []float64
	// DataX and DataY are the observations, in any order. Those beyond X are left out.
	DataX, DataY []float64
}

// Save draws the mean in a band of two standard deviations, with a dot for each observation, as PNG or SVG by path's extension.
func (b Band) Save(ctx context.Context, path string) error {
	if len(b.Mean) != len(b.X) || len(b.Deviation) != len(b.X) || len(b.DataX) != len(b.DataY) {
		return fault.Inputf("a band of %d places has %d means and %d deviations, and its observations have %d places and %d values; make them agree",
			len(b.X), len(b.Mean), len(b.Deviation), len(b.DataX), len(b.DataY))
	}
	if err := checkDrawable([][]float64{b.X}, b.Mean, b.Deviation, b.DataX, b.DataY); err != nil {
		return err
	}
	count := len(b.X)
	mean, outline := make([]spot, count), make([]spot, 2*count)
	least, most := math.Inf(1), math.Inf(-1)
	for k, x := range b.X {
		low, high := b.Mean[k]-bandDeviations*b.Deviation[k], b.Mean[k]+bandDeviations*b.Deviation[k]
		mean[k], outline[k], outline[2*count-1-k] = spot{x, b.Mean[k]}, spot{x, high}, spot{x, low}
		least, most = min(least, low), max(most, high)
	}
	if len(b.DataY) > 0 {
		least, most = min(least, slices.Min(b.DataY)), max(most, slices.Max(b.DataY))
	}
	p, legend := newPlot("", "", shown(b.Value)), newLegend()
	b.Axis.show(&p.X, b.X[0], b.X[count-1])
	setRange(&p.Y, least, most, 0.04)
	shade, line := color.NRGBA{R: 0x4e, G: 0x79, B: 0xa7, A: 0x50}, stroke{Color: hue(0), Width: 1.2}
	dots := dot{Color: color.Gray{Y: 0x70}, Radius: 1, Shape: draw.CircleGlyph{}}
	p.Add(gridLines(), layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		b.drawData(c, at, dots)
		c.FillPolygon(shade, onPage(outline, at))
		line.through(c, onPage(mean, at)...)
	}))
	legend.YOffs = 0
	legend.Add("observed", dots)
	legend.Add("mean", line)
	legend.Add("± 2 standard deviations", stroke{Color: shade, Width: 9})
	return save(ctx, path, func(page draw.Canvas) {
		chart, key := cutRight(page, legendWidth)
		p.Draw(chart)
		legend.Draw(key)
	})
}

// drawData draws a dot for each observation. Of a crowd it draws the small cells that hold any, as upright strokes.
func (b Band) drawData(c draw.Canvas, at func(x, y float64) vg.Point, style dot) {
	const crowd = 5000
	side, size := style.Radius, c.Size()
	height := int(size.Y/side) + 2 // the last cell of each column stays empty
	taken := make([]bool, (int(size.X/side)+1)*height)
	for k, x := range b.DataX {
		switch point := at(x, b.DataY[k]); {
		case !c.Contains(point):
		case len(b.DataX) <= crowd:
			c.DrawGlyph(draw.GlyphStyle(style), point)
		default:
			taken[int((point.X-c.Min.X)/side)*height+int((point.Y-c.Min.Y)/side)] = true
		}
	}
	for first := 0; first < len(taken); first++ {
		if run := slices.Index(taken[first:], false); run > 0 {
			x, y := c.Min.X+vg.Length(first/height)*side+side/2, c.Min.Y+vg.Length(first%height)*side
			c.StrokeLine2(draw.LineStyle{Color: style.Color, Width: side}, x, y, x, y+vg.Length(run)*side)
			first += run
		}
	}
}

// dot is a style of mark, and its sample in a legend.
type dot draw.GlyphStyle

// Thumbnail implements plot.Thumbnailer.
func (d dot) Thumbnail(c *draw.Canvas) { c.DrawGlyph(draw.GlyphStyle(d), c.Center()) }

// checkDrawable refuses grid lines that do not rise, and numbers that no axis can hold.
func checkDrawable(grids [][]float64, values ...[]float64) error {
	for _, numbers := range append(values, grids...) {
		if k := slices.IndexFunc(numbers, func(v float64) bool { return !(math.Abs(v) <= largest) }); k >= 0 {
			return fault.Inputf("cannot draw the number %v; give finite ones below %g", numbers[k], largest)
		}
	}
	for _, grid := range grids {
		if len(grid) < 2 || !slices.IsSorted(grid) || grid[0] == grid[len(grid)-1] {
			return fault.Inputf("cannot draw over %d places that do not rise; give two or more, in order", len(grid))
		}
	}
	return nil
}
