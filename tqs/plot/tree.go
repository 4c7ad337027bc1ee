package plot

import (
	"context"
	"fmt"
	"image/color"
	"iter"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

const (
	// gridSize is the number of cells across and down. It leaves room between lines of the greatest width.
	gridSize   = 128
	widestEdge = 2.6
	// Up to maxNamed nodes, each is named and edges are twice as wide.
	maxNamed   = 40
	ranksWidth = 170
)

// Matrix is what a picture needs of a matrix. Those of packages tqs and tqsio have it.
type Matrix interface {
	Tree() *tqs.Tree
	Ranks() iter.Seq[tqs.Edge]
}

type treePicture struct {
	*layout
	tree   *tqs.Tree
	worker func(node int) int
	widest vg.Length
}

// TreeOptions change the picture that [Tree] draws.
type TreeOptions struct {
	// Workers, unless 0, shows how a cluster of so many would share the tree: an edge's colour
	// is the worker of its lower node, and edges between two workers are marked.
	Workers int
}

// Tree draws a's tree beside its ranks by depth, as PNG or SVG by path's extension. An edge's width shows the larger of its two ranks.
func Tree(ctx context.Context, path string, a Matrix, o TreeOptions) error {
	if v := reflect.ValueOf(a); a == nil || (v.Kind() == reflect.Pointer && v.IsNil()) {
		return fault.Inputf("the matrix is nil")
	}
	workers := make([]int, a.Tree().Len())
	if o.Workers != 0 {
		plan, err := partition.Split(a.Tree(), o.Workers, nil)
		if err != nil {
			return err
		}
		for _, piece := range plan.Pieces {
			for _, node := range piece.Nodes {
				if node < len(workers) { // the rest stand in for parts of a node with many children
					workers[node] = piece.Worker
				}
			}
		}
	}
	return drawTree(ctx, path, a, func(node int) int { return workers[node] })
}

func drawTree(ctx context.Context, path string, a Matrix, worker func(node int) int) error {
	t := &treePicture{layout: newLayout(a.Tree(), a.Ranks()), tree: a.Tree(), worker: worker, widest: widestEdge}
	if t.tree.Len() <= maxNamed {
		t.widest *= 2
	}
	return save(ctx, path, func(page draw.Canvas) {
		page, key := cutRight(page, legendWidth)
		left, right := cutRight(page, ranksWidth)
		ranks, legend := t.ranksPlot(), t.legend()
		ranks.Draw(right)
		// The two panels share their depths, so the tree skips the height of the other's axis.
		edges := t.edgesPlot()
		edges.Draw(draw.Crop(left, 0, 0, ranks.DataCanvas(right).Min.Y-edges.DataCanvas(left).Min.Y, 0))
		legend.Draw(key)
	})
}

func (t *treePicture) newPanel(title, xLabel, yLabel string) *plot.Plot {
	p := newPlot(title, xLabel, yLabel)
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{whole: true}, roundTicks{whole: true}
	setRange(&p.Y, 0, float64(max(t.deepest, 1)), 0.04)
	if t.tree.Len() <= maxNamed {
		p.Y.Max += 0.25 * float64(max(t.deepest, 1)) // for the leaves' names
	}
	return p
}

func (t *treePicture) edgeStroke(rank int, c color.Color) stroke {
	const thinnest = 0.4
	if rank == 0 {
		return stroke{Color: c, Width: 2 * thinnest, Dashes: []vg.Length{2, 2}}
	}
	// Ranks of 1 and 2 stay slim even where they are the largest.
	return stroke{Color: c, Width: thinnest + (t.widest-thinnest)*vg.Length(rank)/vg.Length(max(t.maxRank, 3))}
}

func (t *treePicture) edgesPlot() *plot.Plot {
	n := t.tree.Len()
	title := "Tree of " + humanize.Comma(int64(n)) + " nodes"
	if n == 1 {
		title = "Tree of one node"
	}
	p := t.newPanel(title, "", "depth")
	p.HideX()
	setRange(&p.X, 0, float64(n-1), 0.04)
	if n <= maxNamed {
		p.X.Max += 0.15 * float64(n-1) // for the last inner node's name
	}
	bundles, cuts := t.bundles(t.worker)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, b := range bundles {
			t.edgeStroke(b.rank, hue(b.worker)).through(c, at(b.top.x, b.top.y), at(b.bottom.x, b.bottom.y))
		}
		for k := 0; n <= maxNamed && k < n; k++ {
			t.drawNode(c, k, at(float64(t.column[k]), float64(t.depth[k])))
		}
		for _, cut := range cuts {
			cutMark{crowded: len(cuts) > maxNamed}.draw(c, at(cut.x, cut.y))
		}
	}))
	return p
}

// drawNode writes the name under a leaf, and beside any other node.
func (t *treePicture) drawNode(c draw.Canvas, node int, at vg.Point) {
	const gap = 6
	stroke{Color: hue(t.worker(node)), Width: 2.5}.through(c, at)
	style, offset := labelStyle(), vg.Point{X: gap}
	style.YAlign = draw.YCenter
	if !slices.Contains(t.parent, node) {
		style.Rotation, style.XAlign, offset = math.Pi/2, draw.XRight, vg.Point{Y: -gap}
	}
	c.FillText(style, at.Add(offset), shown(t.tree.Node(node).Name))
}

// cutMark is the ring on an edge between two workers.
type cutMark struct{ crowded bool }

func (m cutMark) draw(c draw.Canvas, at vg.Point) {
	radius := vg.Length(3.6)
	if m.crowded {
		radius /= 2
	}
	c.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: radius, Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: 0.6 * radius, Shape: draw.CircleGlyph{}}, at)
}

// Thumbnail implements plot.Thumbnailer.
func (m cutMark) Thumbnail(c *draw.Canvas) { m.draw(*c, c.Center()) }

// rankCurve is a line of the ranks by depth.
type rankCurve struct {
	name  string
	style stroke
	value func(level) float64
}

func rankCurves() []rankCurve {
	return []rankCurve{
		{"largest rank up", stroke{Color: color.Gray{Y: 0xb0}, Width: 3}, func(v level) float64 { return float64(v.up) }},
		{"largest rank down", stroke{Color: color.Black, Width: 1}, func(v level) float64 { return float64(v.down) }},
		{"mean rank", stroke{Color: color.RGBA{R: 0xc0, A: 0xff}, Width: 1, Dashes: []vg.Length{3, 2}},
			func(v level) float64 { return float64(v.sum) / float64(v.count) }},
	}
}

func (t *treePicture) ranksPlot() *plot.Plot {
	p := t.newPanel("Ranks by depth", "rank", "")
	p.X.Min, p.X.Max = 0, 1.08*float64(max(t.maxRank, 1))
	levels := t.levels()
	p.Add(gridLines(), layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, curve := range rankCurves() {
			var points []vg.Point
			for _, v := range levels {
				points = append(points, at(curve.value(v), v.depth))
			}
			curve.style.through(c, points...)
		}
	}))
	return p
}

func (t *treePicture) legend() plot.Legend {
	l := newLegend()
	workers, cuts := map[int]bool{}, 0
	for k, p := range t.parent {
		if workers[t.worker(k)] = true; p >= 0 && t.worker(p) != t.worker(k) {
			cuts++
		}
	}
	if len(workers) > 1 {
		for _, w := range slices.Sorted(maps.Keys(workers))[:min(len(workers), paletteSize)] {
			l.Add(fmt.Sprintf("worker %d", w), stroke{Color: hue(w), Width: 6})
		}
		if len(workers) > paletteSize {
			l.Add(fmt.Sprintf("and %d more", len(workers)-paletteSize))
		}
		l.Add("cut edges: "+humanize.Comma(int64(cuts)), cutMark{})
		l.Add("")
	}
	least := t.maxRank
	for k, p := range t.parent {
		if p >= 0 {
			least = min(least, max(t.up[k], t.down[k]))
		}
	}
	for _, rank := range slices.Compact([]int{least, (least + t.maxRank) / 2, t.maxRank}) {
		l.Add(fmt.Sprintf("rank %d", rank), t.edgeStroke(rank, color.Gray{Y: 0x50}))
	}
	l.Add("")
	for _, curve := range rankCurves() {
		l.Add(curve.name, curve.style)
	}
	return l
}
