package edgelist

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// EndLabels lists the headers of an edge's two ends.
func EndLabels() []text.Column {
	ends := []text.Column{{"from", "source", "src", "origin", "start", "upstream", "node1", "nodea", "u", "f"},
		{"to", "target", "dst", "dest", "destination", "end", "downstream", "node2", "nodeb", "v", "t"}}
	for k, stems := range ends {
		for _, stem := range stems {
			ends[k] = append(ends[k], stem+"node", stem+"id", stem+"bus", stem+"name", stem+"nodeid", stem+"nid")
		}
		for _, stem := range []string{"endnodes", "id", "numericid"} { // of MATLAB and SNAP
			ends[k] = append(ends[k], stem+strconv.Itoa(k+1))
		}
	}
	return ends
}

func weightLabels() text.Column {
	return text.Column{"weight", "weights", "w", "conductance", "rate", "value"}
}

func (o Options) requiredColumns() (named []text.Column) {
	for _, want := range o.Columns {
		if _, err := strconv.Atoi(strings.TrimSpace(want)); err != nil {
			named = append(named, text.Column{text.LabelKey(want)})
		}
	}
	if named == nil {
		return EndLabels()
	}
	return named
}

// isHeader knows a header of other labels by the rows under it, by --columns, or by a word where the weight belongs.
func (o Options) isHeader(t *text.Table) bool {
	picked, err := text.PickColumns(o.Columns, nil, len(t.Cells))
	switch {
	case headsAnIndex(t), differsFromEdges(t):
		return true
	case err != nil:
		return text.HeadsColumns(t.Labels(), o.Columns) || !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
	case len(picked) == 3:
		return t.Cells[picked[2]].IsWord()
	}
	return len(picked) == 0 && len(t.Cells) > 2 && t.Cells[2].IsWord() && !slices.ContainsFunc(t.Cells, text.Cell.IsNumber)
}

// differsFromEdges knows pandas' 0,1,2 above names or floats, and words above numbers, if those labels are not nodes further down.
func differsFromEdges(t *text.Table) bool {
	rows := t.Preview()
	if len(rows) < 2 || len(t.Cells) < 2 || len(rows[1]) < 2 {
		return false
	}
	ends := rows[1][:2]
	isFloat := text.Filled(t.Cells) == 3 && t.Delimited() && !slices.ContainsFunc(rows[1:], func(row []text.Cell) bool { return len(row) >= 3 && row[2].IsDigits() })
	numbersAboveOthers := table.NumbersColumns(t.Cells) && (IsName(ends[0]) && IsName(ends[1]) || isFloat && len(rows) > 2)
	wordsAboveNumbers := !slices.ContainsFunc(t.Cells, text.Cell.IsNumber) && t.Cells[0].IsWord() && ends[0].IsNumber() && ends[1].IsNumber()
	isLabel := func(c text.Cell) bool {
		return string(c.Text) == string(t.Cells[0].Text) || string(c.Text) == string(t.Cells[1].Text)
	}
	return (numbersAboveOthers || wordsAboveNumbers) &&
		!slices.ContainsFunc(rows[1:], func(row []text.Cell) bool { return slices.ContainsFunc(row[:min(len(row), 2)], isLabel) })
}

// IsName reports whether a cell can only be a name.
func IsName(c text.Cell) bool { return !c.IsNumber() && !c.IsMissing() }

func (r *edgeTable) layOut() error {
	ends := EndLabels()
	r.from, r.to, r.weight = ends[0].Find(r.labels), ends[1].Find(r.labels), weightLabels().Find(r.labels)
	switch {
	case len(r.opts.Columns) > 0:
		picked, err := text.PickColumns(r.opts.Columns, r.labels, r.width)
		if err != nil {
			return r.ErrorAt(r.layoutLine, 0, "%w", err)
		}
		picked = append(picked, text.Absent)
		if r.from, r.to, r.weight = picked[0], picked[1], picked[2]; r.from == r.to {
			return r.src.Errorf("--columns gives the same column for both ends of an edge; give two")
		}
		return nil
	case r.from == text.Absent || r.to == text.Absent:
		return r.layOutByPosition()
	}
	return nil
}

// layOutByPosition takes the columns for from, to and weight in turn, past an index and a column that is headed weight.
func (r *edgeTable) layOutByPosition() error {
	first := 0
	// A Series has the ends in an index of two levels, under ",,0".
	isSeries := r.width == 3 && r.labels != nil && r.labels[0] == "" && r.labels[1] == ""
	if r.labels != nil && r.width > 2 && table.IsUnnamed(r.labels[0]) && !isSeries {
		first = 1
	}
	switch count := r.width - first; {
	case count < 2:
		return r.ErrorAt(r.layoutLine, 0, "the row has one cell; write from,to or from,to,weight, and put \"# \" before a title")
	case count > 3:
		return r.ErrorAt(r.layoutLine, 0, "there are %d columns and none is headed from and to; "+
			"pick from, to and the weight, as in --columns 1,2,3, or --columns 1,2 for weights of 1", r.width)
	case r.labels != nil && table.IsUnnamed(r.labels[first]) && !isSeries:
		return r.ErrorAt(r.layoutLine, first+1, "the column has no label; head the columns from,to,weight, or pick them with --columns")
	case count == 2:
		r.from, r.to, r.weight = first, first+1, text.Absent
	default:
		if r.weight == text.Absent {
			r.weight = first + 2
		}
		ends := slices.DeleteFunc([]int{first, first + 1, first + 2}, func(j int) bool { return j == r.weight })
		r.from, r.to = ends[0], ends[1]
	}
	if r.labels == nil {
		return nil
	}
	if ends := EndLabels(); ends[0].Matches(r.labels[r.to]) || ends[1].Matches(r.labels[r.from]) {
		r.from, r.to = r.to, r.from
	}
	weights := ""
	if r.weight != text.Absent {
		weights = ", with the weights in " + r.columnName(r.weight)
	}
	r.list.note("line %d is read as a header, and the edges run from %s to %s%s; --columns picks others",
		r.headerLine, r.columnName(r.from), r.columnName(r.to), weights)
	return nil
}

// columnName avoids a label such as "1", which --columns would take for another column.
func (r *edgeTable) columnName(j int) string {
	if !IsName(text.Cell{Text: []byte(r.labels[j])}) {
		return "column " + strconv.Itoa(j+1)
	}
	return text.Quote(r.labels[j])
}

// checkUnused refuses to pass over numbers that may be the only weights, and notes the other columns that might be.
func (r *edgeTable) checkUnused() error {
	if len(r.opts.Columns) > 0 {
		return nil
	}
	numeric, all := r.unusedColumns()
	switch {
	case r.weight == text.Absent && numeric != nil:
		return r.ErrorAt(r.headerLine, numeric[0]+1, "no column is headed weight; give --columns %d,%d,%d if %s is the weight, or --columns %d,%d for weights of 1",
			r.from+1, r.to+1, numeric[0]+1, text.Quote(r.labels[numeric[0]]), r.from+1, r.to+1)
	case r.weight == text.Absent && all != nil:
		r.list.note("every weight is 1, and these columns are not used: %s", r.quoteLabels(all))
	case numeric != nil:
		r.list.note("the weights are in %s, and these columns are not used: %s; --columns picks others", text.Quote(r.labels[r.weight]), r.quoteLabels(numeric))
	}
	return nil
}
