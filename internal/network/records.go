package network

import (
	"context"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// absent is the position of a column that the file does not have.
const absent = -1

// records is a table whose rows start with names, as an edge list's and a nodes file's do.
type records struct {
	*text.Table
	src  *text.Source
	opts format.ReadOptions

	labels     []string // nil without a header
	headerLine int
	width      int
	layoutLine int // the header, or else the first row
	dropped    int
}

// openRecords moves to the first row of data. It knows the header by the required
// columns; isHeader judges a first row that lacks them. The caller closes src.
func openRecords(ctx context.Context, path string, opts format.ReadOptions, required []text.Column, isHeader func(*text.Table) bool) (*records, error) {
	src, lines, err := format.OpenText(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	if opts.Header == format.No {
		required = []text.Column{nil}
	}
	r := &records{Table: text.NewTable(lines, opts.Decimal, required...), src: src, opts: opts}
	if err := r.skipHeader(isHeader); err != nil {
		src.Close()
		return nil, err
	}
	return r, nil
}

func (r *records) skipHeader(isHeader func(*text.Table) bool) error {
	for r.Next() {
		filled := text.Filled(r.Cells)
		switch {
		case r.BeforeHeader():
			if r.Delimited() && filled > 1 && slices.ContainsFunc(r.Cells, text.Cell.IsNumber) {
				return r.RowError("a row stands above the header; move it below, or put \"# \" before it if it is a title")
			}
		case r.AtHeader(), r.labels == nil && r.opts.Header != format.No && (r.opts.Header == format.Yes || isHeader(r.Table)):
			r.labels, r.headerLine = r.Labels(), r.Line()
		case r.labels == nil:
			r.width, r.layoutLine = filled, r.Line()
			return nil
		default:
			// R's write.table adds quoted row numbers, and no label for them.
			if filled == len(r.labels)+1 && r.Cells[0].Quoted && r.Cells[0].IsDigits() {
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

// each calls visit on the current row and on every later one, except those that
// lack one of the names or numbers at the given positions and may be dropped.
func (r *records) each(names, numbers []int, visit func() error) error {
	spare := len(r.Cells)
	for more := true; more; more = r.Next() {
		// With --columns and no header, a last column may be empty in the first row only.
		fits := text.Filled(r.Cells) <= r.width || r.labels == nil && len(r.opts.Columns) > 0 && len(r.Cells) == spare
		if len(r.Cells) < r.width || !fits {
			return r.RowError("the row has %d cells but line %d has %d; give every row the same number, and quote a name that holds the separator",
				len(r.Cells), r.layoutLine, r.width)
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
			return r.CellError(j, "the node has no name; give it one%s", format.DropHint)
		}
		if !cell.Quoted && slices.Contains([]string{"NA", "NaN", "nan", "N/A", "#N/A", "NULL"}, string(cell.Text)) {
			return r.CellError(j, "%s marks a missing name; give one, or put it in quotes if it is the name%s", cell.Text, format.DropHint)
		}
	}
	for _, j := range numbers {
		if j != absent && r.Cells[j].IsMissing() {
			_, err := r.Float(j)
			return fmt.Errorf("%w%s", err, format.DropHint)
		}
	}
	return nil
}

// amount reads a number that may not be negative, or returns fallback for an absent column.
func (r *records) amount(column int, what string, fallback float64) (float64, error) {
	if column == absent {
		return fallback, nil
	}
	v, err := r.Float(column)
	if err == nil && v < 0 {
		err = r.CellError(column, "the %s %s is negative; give 0 or more", what, text.Quote(r.Cells[column].Text))
	}
	return v, err
}

// unusedNumbers returns the labelled columns, other than those given, that have a number in the current row.
func (r *records) unusedNumbers(used ...int) (columns []int) {
	for j, label := range r.labels[:min(len(r.labels), len(r.Cells))] {
		isIndex := j == 0 && text.Column{"", "unnamed:0", "id", "index"}.Matches(label)
		if !isIndex && !slices.Contains(used, j) && r.Cells[j].IsNumber() {
			columns = append(columns, j)
		}
	}
	return columns
}

func (r *records) noteDropped(b *builder) {
	if r.dropped > 0 {
		b.Notes = append(b.Notes, fmt.Sprintf("%s: rows left out for a missing value: %d", r.src.Name, r.dropped))
	}
}
