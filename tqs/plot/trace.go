package plot

import (
	"context"
	"image/color"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// maxSpans gives at least one span for each two pixels. It is even.
	maxSpans = 1200
	// sampleLines is how many probes are drawn when there are more than colours.
	sampleLines = 6
	// largest keeps the length of an axis finite.
	largest = 1e300
)

// Trace draws probes over time. Its memory is bounded: of a long run it keeps each
// short span's extremes, and of many probes their range, their mean and a few samples.
type Trace struct {
	// TimeLabel and ValueLabel name the axes.
	TimeLabel, ValueLabel string

	probes          int
	lines           []probeLine
	low, high, mean curve // of all probes, if not all have lines
	rows, spanRows  int
}

type probeLine struct {
	curve
	probe int
	name  string
}

// NewTrace starts a trace of the named probes.
func NewTrace(names []string) *Trace {
	t := &Trace{TimeLabel: "t", probes: len(names)}
	count := len(names)
	if count > paletteSize {
		count = sampleLines
	}
	for k := range count {
		probe := k * (len(names) - 1) / max(count-1, 1)
		t.lines = append(t.lines, probeLine{probe: probe, name: shown(names[probe])})
	}
	return t
}

func (t *Trace) hasBand() bool { return len(t.lines) < t.probes }

func (t *Trace) curves() []*curve {
	curves := []*curve{&t.low, &t.high, &t.mean}
	for k := range t.lines {
		curves = append(curves, &t.lines[k].curve)
	}
	return curves
}

// Add takes in the probes' values, one for each name, at a time after the last. It keeps no reference to them.
func (t *Trace) Add(time float64, values []float64) error {
	if len(values) != t.probes {
		return fault.Inputf("a trace of %d probes was given %d values at t = %v; give one for each name", t.probes, len(values), time)
	}
	if t.spanRows = max(t.spanRows, 1); t.rows == maxSpans*t.spanRows {
		for _, c := range t.curves() {
			c.halve()
		}
		t.spanRows *= 2
	}
	opens := t.rows%t.spanRows == 0
	t.rows++
	for k := range t.lines {
		t.lines[k].add(time, values[t.lines[k].probe], opens)
	}
	if !t.hasBand() {
		return nil
	}
	low, high, mean, share := values[0], values[0], 0.0, 1/float64(len(values))
	for _, v := range values {
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
		mean += share * v
	}
	t.low.add(time, low, opens)
	t.high.add(time, high, opens)
	t.mean.add(time, mean, opens)
	return nil
}

// Save writes the picture, as PNG or SVG by path's extension.
func (t *Trace) Save(ctx context.Context, path string) error {
	p, legend := newPlot("", t.TimeLabel, t.ValueLabel), newLegend()
	least, most := spot{largest, largest}, spot{-largest, -largest}
	for _, c := range t.curves() {
		for _, s := range c.spots() {
			least, most = spot{min(least.x, s.x), min(least.y, s.y)}, spot{max(most.x, s.x), max(most.y, s.y)}
		}
	}
	setRange(&p.X, least.x, most.x, 0)
	setRange(&p.Y, least.y, most.y, 0.04)
	p.Add(gridLines())
	legend.YOffs = 0
	addLine := func(name string, c curve, style stroke) {
		legend.Add(name, style)
		p.Add(layer(func(page draw.Canvas, at func(x, y float64) vg.Point) { style.through(page, onPage(c.spots(), at)...) }))
	}
	if t.hasBand() {
		shade := color.NRGBA{R: 0x80, G: 0x88, B: 0x90, A: 0x48}
		legend.Add("range of "+humanize.Comma(int64(t.probes)), stroke{Color: shade, Width: 9})
		p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) { c.FillPolygon(shade, onPage(t.band(), at)) }))
		addLine("mean", t.mean, stroke{Color: color.Black, Width: 1.6})
	}
	for k, line := range t.lines {
		addLine(line.name, line.curve, stroke{Color: hue(k), Width: 1.3})
	}
	return save(ctx, path, func(page draw.Canvas) {
		chart, key := cutRight(page, legendWidth)
		p.Draw(chart)
		legend.Draw(key)
	})
}

// band returns the outline of the range of all probes.
func (t *Trace) band() (outline []spot) {
	for _, s := range t.high {
		outline = append(outline, spot{s.first.x, s.high.y}, spot{s.last.x, s.high.y})
	}
	for _, s := range slices.Backward(t.low) {
		outline = append(outline, spot{s.last.x, s.low.y}, spot{s.first.x, s.low.y})
	}
	return slices.Compact(outline)
}

func onPage(spots []spot, at func(x, y float64) vg.Point) []vg.Point {
	points := make([]vg.Point, len(spots))
	for k, s := range spots {
		points[k] = at(s.x, s.y)
	}
	return points
}

// span is what a line needs of a run of rows.
type span struct{ first, low, high, last spot }

func (s span) join(later span) span {
	if later.low.y < s.low.y {
		s.low = later.low
	}
	if later.high.y > s.high.y {
		s.high = later.high
	}
	s.last = later.last
	return s
}

// curve is a value over time, in spans of equally many rows.
type curve []span

func (c *curve) add(time, value float64, opensSpan bool) {
	if math.IsNaN(time) || math.IsNaN(value) {
		return
	}
	s := spot{max(-largest, min(time, largest)), max(-largest, min(value, largest))}
	if n := len(*c); opensSpan || n == 0 {
		*c = append(*c, span{s, s, s, s})
	} else {
		(*c)[n-1] = (*c)[n-1].join(span{s, s, s, s})
	}
}

func (c *curve) halve() {
	halved := (*c)[:0]
	for pair := range slices.Chunk(*c, 2) {
		halved = append(halved, pair[0].join(pair[len(pair)-1]))
	}
	*c = halved
}

func (c curve) spots() (spots []spot) {
	for _, s := range c {
		if s.low.x > s.high.x {
			s.low, s.high = s.high, s.low
		}
		spots = append(spots, s.first, s.low, s.high, s.last)
	}
	return slices.Compact(spots)
}
