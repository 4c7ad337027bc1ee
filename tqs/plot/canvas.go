package plot

import (
	"context"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
)

// Lengths are in points.
const (
	pageWidth, pageHeight = 760, 420
	margin                = 10
	legendWidth           = 125
	dotsPerInch           = 144
)

// CheckOutput refuses a path where no picture can be written, so that a program can fail before its work and not after it.
func CheckOutput(path string) error {
	if err := checkExtension(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

func checkExtension(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".png" && extension != ".svg" {
		return fault.Inputf("cannot write a picture to %s: end the name with .png or .svg", path)
	}
	return nil
}

// save lets paint fill a white page, and writes it atomically.
func save(ctx context.Context, path string, paint func(page draw.Canvas)) error {
	if err := checkExtension(path); err != nil {
		return err
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(pageWidth, pageHeight)
	if strings.EqualFold(filepath.Ext(path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pageWidth, pageHeight), vgimg.UseDPI(dotsPerInch))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	paint(draw.Crop(page, margin, -margin, margin, -margin))
	return atomicfile.Write(ctx, path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

// cutRight splits a strip of the given width off the right of c.
func cutRight(c draw.Canvas, width vg.Length) (rest, strip draw.Canvas) {
	return draw.Crop(c, 0, -width-margin, 0, 0), draw.Crop(c, c.Size().X-width, 0, 0, 0)
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.TextStyle.Font, p.Title.Padding = sans(12), margin
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(11), sans(9)
		axis.Tick.Marker, axis.Tick.Length, axis.Label.Padding = roundTicks{}, 4, 4
	}
	return p
}

func newLegend() plot.Legend {
	l := plot.NewLegend()
	l.TextStyle.Font, l.Top, l.Left, l.Padding, l.YOffs = sans(9), true, true, 3, -25
	return l
}

func labelStyle() text.Style {
	return text.Style{Color: color.Black, Font: sans(8), Handler: plot.DefaultTextHandler}
}

// layer draws in a plot's data area. at maps the data's coordinates to the page.
type layer func(c draw.Canvas, at func(x, y float64) vg.Point)

// Plot implements plot.Plotter.
func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	l(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

// stroke is a style of line, and its sample in a legend.
type stroke draw.LineStyle

// Thumbnail implements plot.Thumbnailer.
func (s stroke) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(draw.LineStyle(s), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// through draws a line through the points, or a dot if they are all one.
func (s stroke) through(c draw.Canvas, points ...vg.Point) {
	if len(points) == 1 {
		c.DrawGlyph(draw.GlyphStyle{Color: s.Color, Radius: 1.5 + s.Width, Shape: draw.CircleGlyph{}}, points[0])
		return
	}
	c.StrokeLines(draw.LineStyle(s), points)
}

// paletteSize is the number of colours before they repeat.
const paletteSize = 10

// hue returns a colour of Tableau's palette.
func hue(k int) color.Color {
	rgb := [paletteSize]uint32{0x4e79a7, 0xf28e2b, 0x59a14f, 0xe15759, 0xb07aa1, 0x76b7b2, 0xedc948, 0x9c755f, 0xff9da7, 0x8c8c8c}[uint(k)%paletteSize]
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
}

// shown shortens a user's name, and replaces the characters that XML cannot hold.
func shown(name string) string {
	const most = 20
	letters := []rune(name)
	if len(letters) > most {
		letters = append(append(letters[:most/2:most/2], '…'), letters[len(letters)-most/2+1:]...)
	}
	for k, r := range letters {
		if !unicode.IsGraphic(r) {
			letters[k] = '?'
		}
	}
	return string(letters)
}
