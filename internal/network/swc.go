package network

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// The columns of an SWC file.
const (
	idColumn = iota
	typeColumn
	xColumn
	yColumn
	zColumn
	radiusColumn
	parentColumn
	swcColumns
)

const (
	somaType = 1
	swcCure  = "write id type x y z radius parent"
)

// point is a line of an SWC file, in micrometres.
type point struct {
	id, parentID int
	line         int
	soma         bool
	at           [3]float64
	radius       float64
}

// morphology is a checked forest of points.
type morphology struct {
	points []point
	parent []int // indices into points, and -1 for a root
	notes  []string
}

// unitsComment is how navis declares coordinates that are not in micrometres.
var unitsComment = regexp.MustCompile(`(?i)\bunits"?\s*[:=]\s*"?([0-9]+\.?[0-9]*)? ?(nanomet|nm\b|micro|[uµμ]m\b)`)

type swcReader struct {
	morphology
	table     *text.Table
	minRadius float64
	scale     float64 // micrometres in the file's unit
	widened   int
}

func readMorphology(src *text.Source, lines *text.Lines, o CableOptions) (*morphology, error) {
	r := &swcReader{minRadius: o.MinRadius, scale: 1}
	lines.SkipWhile(r.readComment)
	r.table = text.NewTable(lines, o.Decimal)
	for r.table.Next() {
		if err := r.readRow(); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{r.table.Err, r.table.CheckDecimals, r.link} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if r.scale != 1 {
		r.notes = append(r.notes, fmt.Sprintf("%s: its header gives a unit of %g µm", src.Name, r.scale))
	}
	if r.widened > 0 {
		r.notes = append(r.notes, fmt.Sprintf("%s: radii raised to %g µm: %d", src.Name, r.minRadius, r.widened))
	}
	return &r.morphology, nil
}

func (r *swcReader) readComment(line []byte) bool {
	if !text.IsBlankOrComment(line) {
		return false
	}
	if m := unitsComment.FindSubmatch(line); m != nil {
		r.scale = 1
		if count, err := strconv.ParseFloat(string(m[1]), 64); err == nil && count > 0 {
			r.scale = count
		}
		if m[2][0]|0x20 == 'n' {
			r.scale /= 1000
		}
	}
	return true
}

func (r *swcReader) readRow() error {
	t := r.table
	if len(r.points) == 0 && t.Cells[0].IsWord() && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber) {
		return r.checkHeader()
	}
	if len(t.Cells) < swcColumns {
		return t.RowError("the row has %d cells; %s", len(t.Cells), swcCure)
	}
	if last := &t.Cells[parentColumn]; len(last.Text) > 0 {
		number, _, _ := bytes.Cut(last.Text, []byte(" #"))
		last.Text = bytes.TrimSpace(number)
	}
	var v [swcColumns]float64
	for j := range v {
		var err error
		if v[j], err = t.Float(j); err != nil {
			return err
		}
		if isCount := j == idColumn || j == typeColumn || j == parentColumn; isCount && (v[j] != math.Trunc(v[j]) || math.Abs(v[j]) >= 1<<53) {
			return t.CellError(j, "%s is not a whole number below 2^53; %s", text.Quote(t.Cells[j].Text), swcCure)
		}
	}
	p := point{
		id: int(v[idColumn]), parentID: int(v[parentColumn]), line: t.Line(), soma: v[typeColumn] == somaType,
		at: [3]float64{r.scale * v[xColumn], r.scale * v[yColumn], r.scale * v[zColumn]}, radius: r.scale * v[radiusColumn],
	}
	switch {
	case p.id < 0:
		return t.CellError(idColumn, "the id %d is negative; number the points from 1", p.id)
	case p.radius <= 0 && r.minRadius == 0:
		return t.CellError(radiusColumn, "point %d has radius %s, which is not positive; correct it, or set a least radius in µm, as in --min-radius 0.05",
			p.id, t.Cells[radiusColumn].Text)
	case p.radius < r.minRadius:
		p.radius = r.minRadius
		r.widened++
	}
	r.points = append(r.points, p)
	return nil
}

// checkHeader passes a title, or a header that has x, y and z in their usual places.
func (r *swcReader) checkHeader() error {
	if x := (text.Column{"x"}).Find(r.table.Labels()); x != absent && x != xColumn {
		return r.table.CellError(x, "the columns are in an unusual order; %s", swcCure)
	}
	return nil
}

// link turns parents' ids into indices, and checks that they form a forest.
func (r *swcReader) link() error {
	t := r.table
	if len(r.points) == 0 {
		return t.ErrorAt(0, 0, "it has no points; %s for each", swcCure)
	}
	byID := make(map[int]int, len(r.points))
	for k, p := range r.points {
		if first, repeated := byID[p.id]; repeated {
			return t.ErrorAt(p.line, idColumn+1, "point %d is already on line %d; give each point its own id", p.id, r.points[first].line)
		}
		byID[p.id] = k
	}
	r.parent = make([]int, len(r.points))
	for k, p := range r.points {
		parent, known := byID[p.parentID]
		if !known && p.parentID > 0 {
			return t.ErrorAt(p.line, parentColumn+1, "the parent %d of point %d is not in the file; add it, or write -1 for a root", p.parentID, p.id)
		}
		if r.parent[k] = parent; !known {
			r.parent[k] = -1
		}
	}
	if cycle := format.FindCycle(r.parent); cycle != nil {
		p := r.points[cycle[0]]
		return t.ErrorAt(p.line, parentColumn+1, "point %d is its own ancestor; correct its parent, or write -1 for a root", p.id)
	}
	return nil
}
