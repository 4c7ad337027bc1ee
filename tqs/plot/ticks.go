package plot

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// roundTicks marks multiples of 1, 2 or 5 times a power of ten. Unlike plot's own
// ticks, their labels stay short at any scale.
type roundTicks struct{ whole bool }

// Ticks implements plot.Ticker.
func (r roundTicks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	const most = 8
	power := math.Pow(10, math.Floor(math.Log10((hi-lo)/most)))
	step := power
	for _, factor := range []float64{2, 5, 10} {
		if (hi-lo)/step > most {
			step = factor * power
		}
	}
	if r.whole {
		step = max(step, 1)
	}
	size := max(math.Abs(lo), math.Abs(hi))
	digits := int(math.Log10(size/step)) + 2
	if size < 1e7 {
		digits = max(digits, 7)
	}
	for k := range most + 1 {
		if v := (math.Ceil(lo/step) + float64(k)) * step; v <= hi+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: min(v, hi), Label: strconv.FormatFloat(v, 'g', digits, 64)})
		}
	}
	return ticks
}

// setRange shows lo to hi with a share of that to spare on each side, and opens up a range that is all but empty.
func setRange(axis *plot.Axis, lo, hi, spare float64) {
	pad := spare * (hi - lo)
	switch size := max(math.Abs(lo), math.Abs(hi)); {
	case lo > hi || size < 1e-300:
		lo, hi, pad = 0, 0, 1
	case hi-lo < 1e-12*size:
		pad = size / 10
	}
	axis.Min, axis.Max = lo-pad, hi+pad
}

func gridLines() *plotter.Grid {
	g := plotter.NewGrid()
	g.Vertical.Color, g.Horizontal.Color = color.Gray{Y: 0xd8}, color.Gray{Y: 0xd8}
	return g
}
