package swc

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/file/treefile"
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
	pointColumns
)

const (
	somaType    = 1
	columnsCure = "write id type x y z radius parent"
)

// point is a line of an SWC file, in micrometres.
type point struct {
	id, parentID int
	line         int
	soma         bool
	kind         int // the type
	at           [3]float64
	radius       float64
}

// morphology is a checked forest of points.
type morphology struct {
	points []point
	parent []int // indices into points, and -1 for a root
	notes  []string
}

type reader struct {
	morphology
	table     *text.Table
	minRadius float64
	scale     float64 // micrometres in the file's unit
	widened   int
}

func readMorphology(src *text.Source, lines *text.Lines, o Options) (*morphology, error) {
	units, err := readComments(lines)
	if err != nil {
		return nil, err
	}
	if o.Units != "" {
		units = headerUnits{}
		units.scale, _, _ = parseUnit(o.Units)
	}
	if units.unknown != "" {
		return nil, lines.ErrorAt(units.line, 0, "the units %s are not one metric length; %s", text.Quote(units.unknown), unitsCure)
	}
	r := &reader{minRadius: o.MinRadius, scale: cmp.Or(units.scale, 1)}
	spaced := IsSpaced(lines)
	if r.table = text.NewTable(lines, o.Decimal); spaced {
		r.table.SplitOnAnySpace()
	}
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
	remarks := units.remarks
	if units.scale == 0 {
		remarks = append(remarks, doubtSize(r.points))
	} else if r.scale != 1 && o.Units == "" {
		remarks = append(remarks, fmt.Sprintf("its header gives a unit of %g µm", r.scale))
	}
	if r.widened > 0 {
		remarks = append(remarks, fmt.Sprintf("radii raised to %g µm: %d", r.minRadius, r.widened))
	}
	for _, remark := range remarks {
		if remark != "" {
			r.notes = append(r.notes, src.Name+": "+remark)
		}
	}
	return &r.morphology, nil
}

// readComments passes the opening comments. It also looks at those that follow a title or the first points.
func readComments(lines *text.Lines) (units headerUnits, err error) {
	lines.SkipWhile(func(line []byte) bool {
		if !text.IsBlankOrComment(line) {
			return false
		}
		units.readComment(string(line), lines.Number()+1)
		labels := strings.FieldsFunc(string(line), func(r rune) bool { return strings.ContainsRune("#%,; \t", r) })
		isHeader := len(labels) == pointColumns && text.Column{"id", "n", "index", "pointno", "nodeid"}.Find(labels) != text.Absent &&
			text.Column{"parent", "parentid", "pid"}.Find(labels) != text.Absent
		if isHeader && misplacedColumn(labels) != text.Absent {
			err = lines.ErrorAt(lines.Number()+1, 0, "the comment lists the columns in an unusual order; %s, or remove the comment if it is wrong", columnsCure)
		}
		return err == nil
	})
	for _, line := range lines.Ahead() {
		if text.IsBlankOrComment(line) {
			units.readComment(string(line), 0)
		}
	}
	return units, err
}

// IsSpaced reports whether white space of any kind parts the first row of numbers into the fields of a point.
func IsSpaced(lines *text.Lines) bool {
	for _, line := range lines.Ahead() {
		var fields [pointColumns][]byte
		if count := text.Fields(fields[:], line); count > 0 && (text.Cell{Text: fields[idColumn]}).IsNumber() {
			return count >= pointColumns && !slices.ContainsFunc(fields[:parentColumn], func(field []byte) bool { return !text.Cell{Text: field}.IsNumber() })
		}
	}
	return false
}

func (r *reader) readRow() error {
	t := r.table
	if len(r.points) == 0 && t.Cells[0].IsWord() && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber) {
		return r.checkHeader()
	}
	if len(t.Cells) < pointColumns {
		return t.RowError("the row has %d cells; %s", len(t.Cells), columnsCure)
	}
	if last := &t.Cells[parentColumn]; len(last.Text) > 0 {
		number, _, _ := bytes.Cut(last.Text, []byte("#"))
		last.Text = bytes.TrimSpace(number)
	}
	var v [pointColumns]float64
	for j := range v {
		var err error
		if v[j], err = t.Float(j); err != nil {
			return err
		}
		if isCount := j == idColumn || j == typeColumn || j == parentColumn; isCount && (v[j] != math.Trunc(v[j]) || math.Abs(v[j]) >= 1<<53) {
			return t.CellError(j, "%s is not a whole number below 2^53; %s", text.Quote(t.Cells[j].Text), columnsCure)
		}
	}
	p := point{
		id: int(v[idColumn]), parentID: int(v[parentColumn]), line: t.Line(), soma: v[typeColumn] == somaType, kind: int(v[typeColumn]),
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

// checkHeader passes a title, or a header that has the columns in their usual places.
func (r *reader) checkHeader() error {
	labels := r.table.Labels()
	if j := misplacedColumn(labels); j != text.Absent {
		return r.table.CellError(j, "the columns are in an unusual order; %s", columnsCure)
	}
	if len(labels) > radiusColumn && (text.Column{"diameter", "diam", "d"}).Matches(labels[radiusColumn]) {
		return r.table.CellError(radiusColumn, "the column holds diameters; halve them, and %s", columnsCure)
	}
	return nil
}

// misplacedColumn returns the position of a label that belongs elsewhere, if labels has coordinates.
func misplacedColumn(labels []string) int {
	if (text.Column{"x"}).Find(labels) == text.Absent {
		return text.Absent
	}
	for usual, column := range []text.Column{xColumn: {"x"}, radiusColumn: {"radius", "r"}, parentColumn: {"parent", "parentid", "pid"}} {
		if j := column.Find(labels); j != text.Absent && j != usual {
			return j
		}
	}
	return text.Absent
}

// link turns parents' ids into indices, and checks that they form a forest.
func (r *reader) link() error {
	t := r.table
	if len(r.points) == 0 {
		return t.ErrorAt(0, 0, "it has no points; %s for each", columnsCure)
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
	if cycle := treefile.FindCycle(r.parent); cycle != nil {
		p := r.points[cycle[0]]
		return t.ErrorAt(p.line, parentColumn+1, "point %d is its own ancestor; correct its parent, or write -1 for a root", p.id)
	}
	return nil
}
