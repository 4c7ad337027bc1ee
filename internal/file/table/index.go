package table

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// indexColumn follows a first column that labels the rows, and is not among the values.
type indexColumn struct {
	hasText, hasQuantity bool     // a date or a fraction is a quantity
	labels               []string // of a matrix's rows, to compare with its header
}

func (c *indexColumn) observe(r *reader) {
	cell := r.table.Cells[0]
	switch {
	case cell.IsDigits(), cell.IsMissing():
	case cell.IsNumber() || cell.IsDate():
		c.hasQuantity = true
	default:
		c.hasText = true
	}
	if r.opts.Matrix && len(c.labels) < len(r.array.Labels) {
		c.labels = append(c.labels, string(cell.Text))
	}
}

// confirmsHeader reports whether the first column shows that pandas' ",0,1,2" above it is no row of data with a gap.
// Named rows need no such sign, because the matrix checks their number.
func (r *reader) confirmsHeader() bool {
	return r.doubts.counting && r.doubts.countStart == 0 || r.index.hasText || r.opts.Named || r.allFractions(text.Absent)
}

// allFractions reports whether the value columns, but for one, are spelt as pandas spells floats.
func (r *reader) allFractions(except int) bool {
	for k, s := range r.spellings {
		if k != except && s != withFraction {
			return false
		}
	}
	return r.spellings != nil
}

// observeSpare keeps the columns that are left out for as long as they hold whole numbers.
func (r *reader) observeSpare() {
	kept := r.spare[:0]
	for _, c := range r.spare {
		if id, err := strconv.Atoi(string(r.table.Cells[c.Column].Text)); err == nil {
			c.Values = append(c.Values, float64(id))
			kept = append(kept, c)
		}
	}
	r.spare = kept
}

// findWholeColumns lists the columns that Align may find to hold the ids of nodes.
func (r *reader) findWholeColumns() {
	a, labels := &r.array, r.labels.aligned(r.width)
	if !r.opts.Named || r.opts.Index == text.No {
		return
	}
	a.WholeColumns = r.spare
	for k, s := range r.spellings {
		if s == digitsOnly && a.Cols > 1 && a.Imag == nil {
			a.WholeColumns = append(a.WholeColumns, array.WholeColumn{Column: r.used[k], Position: k, StandsOut: r.allFractions(k)})
		}
	}
	for k := range a.WholeColumns {
		c := &a.WholeColumns[k]
		if c.Name = fmt.Sprintf("column %d", c.Column+1); labels != nil && labels[c.Column] != "" {
			c.Name, c.StandsOut = "the column "+text.Quote(labels[c.Column]), c.StandsOut || IsIndexLabel(labels[c.Column])
		}
	}
}

// noteIndex notes the columns that may be on the wrong side of the line between labels and values.
func (r *reader) noteIndex() {
	a := &r.array
	if r.opts.Index != "" || len(r.opts.Columns) > 0 {
		return
	}
	switch {
	case !r.indexed || r.opts.Named:
	case r.opts.Matrix && isReordering(r.index.labels, a.Labels):
		a.Note("its rows are labelled in another order than its columns, and both keep the file's order; sort them alike if they name the same things")
	case !r.opts.Matrix && !r.doubts.counting && (r.index.hasQuantity || !r.index.hasText):
		a.Note("the first column has no label, so it is left out as an index; give --index no if it holds values")
	}
	if a.Cols < 2 || a.Names != nil {
		return
	}
	for k, j := range r.used {
		if r.mayLabelRows(k) {
			cure := "leave it out with --columns"
			if j == 0 {
				cure = "give --index yes"
			}
			a.Doubt = fmt.Sprintf("column %d is read as values; if it only numbers the rows, %s", j+1, cure)
			return
		}
	}
}

// mayLabelRows reports whether the k-th value column looks like an index, by its label, by counting, or as distinct whole numbers beside floats.
func (r *reader) mayLabelRows(k int) bool {
	a := &r.array
	if a.Labels != nil && IsIndexLabel(a.Labels[k]) {
		return !r.opts.Matrix || a.Cols != a.Rows
	}
	isCoordinate := a.Labels != nil && isCoordinateLabel(a.Labels[k])
	// Counts are common among a matrix's entries, so there the rest must be square.
	if k > 0 || isCoordinate || r.array.Dated != nil && r.array.Dated[k] || a.Rows < 3 || r.opts.Matrix && a.Cols != a.Rows+1 {
		return false
	}
	if r.doubts.counting && r.used[k] == 0 {
		return true // even if --drop-missing has left gaps
	}
	column := a.Column(0)
	if r.spellings != nil && r.spellings[0] == digitsOnly && r.allFractions(0) {
		slices.Sort(column)
		return len(slices.Compact(column)) == a.Rows
	}
	return isWhole(column[0]) && risesBy(1, column)
}

func risesBy(step float64, values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i]-values[i-1] != step {
			return false
		}
	}
	return true
}

func isCoordinateLabel(label string) bool {
	return text.Column{"x", "y", "z", "t", "time", "year", "day"}.Matches(label)
}

// IsIndexLabel reports whether label heads the names or numbers of rows.
func IsIndexLabel(label string) bool {
	return NameLabels().Matches(label) || text.Column{"index", "idx", "row", "unnamed:0", "level0", "fid", "objectid"}.Matches(label)
}

func isReordering(a, b []string) bool {
	return !slices.Equal(a, b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}
