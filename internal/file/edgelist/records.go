package edgelist

import (
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// records is a table whose rows start with names, as an edge list's and a nodes file's do.
type records struct {
	*text.Table
	src  *text.Source
	opts text.Options

	labels         []string // nil without a header
	headerLine     int
	numberedHeader bool // it reads 0,1,2
	width          int
	layoutLine     int   // the header, or else the first row
	titles         tally // the rows above the header that are as wide
	titleHasWeight bool  // some row above it ends in a number
	dropped        int
	unused         []unusedColumn
}

// unusedColumn is a column under a header that the reader passes over.
type unusedColumn struct {
	position          int
	filled, hasNumber bool // by its first cell that is not missing
}

// newRecords moves to the first row of data. It knows the header by the required
// columns; isHeader judges a first row that lacks them.
func newRecords(src *text.Source, lines *text.Lines, opts text.Options, required []text.Column, isHeader func(*text.Table) bool) (*records, error) {
	if opts.Header == text.No {
		required = []text.Column{nil}
	}
	r := &records{Table: text.NewTable(lines, opts.Decimal, required...), src: src, opts: opts}
	return r, r.skipHeader(isHeader)
}

func (r *records) skipHeader(isHeader func(*text.Table) bool) error {
	titles := map[int]tally{} // by their width
	quotedHeader := false
	for r.Next() {
		filled := text.Filled(r.Cells)
		switch {
		case r.BeforeHeader():
			if r.Delimited() && filled > 1 && slices.ContainsFunc(r.Cells, text.Cell.IsNumber) {
				return r.RowError("a row stands above the header; move it below, or put \"# \" before it if it is a title")
			}
			alike := titles[filled]
			alike.add(r.Line())
			titles[filled], r.titleHasWeight = alike, r.titleHasWeight || filled > 2 && r.Cells[filled-1].IsNumber()
		case r.AtHeader(), r.labels == nil && r.opts.Header != text.No && (r.opts.Header == text.Yes || isHeader(r.Table)):
			r.labels, r.headerLine, r.numberedHeader = r.Labels(), r.Line(), table.NumbersColumns(r.Cells)
			r.titles, quotedHeader = titles[filled], r.Cells[0].Quoted
		case r.labels == nil:
			r.width, r.layoutLine = filled, r.Line()
			return nil
		default:
			// R's write.table adds quoted row names, and no label for them.
			if filled == len(r.labels)+1 && r.Cells[0].Quoted && (r.Cells[0].IsDigits() || quotedHeader && !r.Delimited()) {
				r.labels = append([]string{""}, r.labels...)
			}
			r.width, r.layoutLine = len(r.labels), r.headerLine
			return nil
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	return r.src.Errorf("it has no rows of data; check the step that made it")
}

// mayNumberColumns reports whether the current row, which was taken for data, could be pandas' header 0,1,2.
func (r *records) mayNumberColumns() bool {
	return r.labels == nil && r.Line() == 1 && table.NumbersColumns(r.Cells)
}

// headsAnIndex knows a first row that leaves a column unlabelled for the rows' numbers:
// by an empty cell, as pandas and write.csv do, or by one cell too few, as write.table does.
func headsAnIndex(t *text.Table) bool {
	rows, row := t.Preview(), t.Cells
	switch {
	case len(rows) < 2 || len(row) < 2:
		return false
	case table.IsUnnamed(string(row[0].Text)):
		isSeries := len(row) == 3 && len(row[1].Text) == 0 && row[2].IsDigits()
		return table.NumbersColumns(row[1:]) || isSeries || len(row) > 2 && !slices.ContainsFunc(row, text.Cell.IsNumber)
	}
	return len(rows[1]) == len(row)+1 && text.Filled(rows[1]) > len(row) && rows[1][0].IsDigits() &&
		!slices.ContainsFunc(row, func(c text.Cell) bool { return !c.Quoted || c.IsNumber() })
}

// each calls visit on the current row and on every later one, except those that
// lack one of the names or numbers at the given positions and may be dropped.
func (r *records) each(names, numbers []int, visit func() error) error {
	spare := len(r.Cells)
	for j, label := range r.labels {
		isIndex := j == 0 && (table.IsUnnamed(label) || text.Column{"id", "index"}.Matches(label))
		if !isIndex && !slices.Contains(names, j) && !slices.Contains(numbers, j) {
			r.unused = append(r.unused, unusedColumn{position: j})
		}
	}
	for more := true; more; more = r.Next() {
		r.dropped += r.EmptyRows.Count
		// With --columns and no header, a last column may be empty in the first row only.
		fits := text.Filled(r.Cells) <= r.width || r.labels == nil && len(r.opts.Columns) > 0 && len(r.Cells) == spare
		if len(r.Cells) < r.width || !fits {
			return r.RowError("the row has %d cells but line %d has %d; give every row the same number, and quote a name that holds the separator",
				len(r.Cells), r.layoutLine, r.width)
		}
		for k, c := range r.unused {
			if cell := r.Cells[c.position]; !c.filled && !cell.IsMissing() {
				r.unused[k].filled, r.unused[k].hasNumber = true, cell.IsNumber()
			}
		}
		err := r.checkFilled(names, numbers)
		switch {
		case err == nil:
			err = visit()
		case r.opts.DropMissing:
			r.dropped, err = r.dropped+1, nil
		}
		if err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	return r.CheckDecimals()
}

func (r *records) checkFilled(names, numbers []int) error {
	for _, j := range names {
		cell := r.Cells[j]
		if len(cell.Text) == 0 {
			return r.CellError(j, "the node has no name; give it one%s", table.DropHint)
		}
		if !cell.Quoted && slices.Contains([]string{"NA", "NaN", "nan", "N/A", "#N/A", "NULL"}, string(cell.Text)) {
			return r.CellError(j, "%s marks a missing name; give one, or put it in quotes if it is the name%s", cell.Text, table.DropHint)
		}
	}
	for _, j := range numbers {
		if j != text.Absent && r.Cells[j].IsMissing() {
			_, err := r.Float(j)
			return fmt.Errorf("%w%s", err, table.DropHint)
		}
	}
	return nil
}

func (r *records) repeatedNode(name string, firstLine int) error {
	return r.RowError("node %s is already on line %d; give each node one row", text.Quote(name), firstLine)
}

// amount reads a number that may not be negative, or returns fallback for an absent column.
func (r *records) amount(column int, what string, fallback float64) (float64, error) {
	if column == text.Absent {
		return fallback, nil
	}
	v, err := r.Float(column)
	if err == nil && v < 0 {
		err = r.CellError(column, "the %s %s is negative; give 0 or more", what, text.Quote(r.Cells[column].Text))
	}
	return v, err
}

// unusedColumns returns those that each has passed over: the ones of numbers, and all that hold anything.
func (r *records) unusedColumns() (numeric, all []int) {
	for _, c := range r.unused {
		if c.hasNumber {
			numeric = append(numeric, c.position)
		}
		if c.filled {
			all = append(all, c.position)
		}
	}
	return numeric, all
}

func (r *records) quoteLabels(columns []int) string {
	labels := make([]string, len(columns))
	for k, j := range columns {
		labels[k] = r.labels[j]
	}
	return text.QuoteList(labels)
}

func noteDropped(b *linear.Builder, src *text.Source, rows int) {
	if rows > 0 {
		b.Note(src, "rows left out for a missing value: %d", rows)
	}
}
