package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const headerCure = "give --header yes or --header no"

// doubts follows the second meanings that a table may have. Any later row can
// rule one out, so they are judged only at the end.
type doubts struct {
	// The first row may be labels: it reads 0,1,2, or it alone has quotes.
	numberedHeader, quotedHeader bool
	// It is a lone 0 above whole numbers, and was taken for one of them.
	zeroOnTop bool
	// pandas never mixes 1 and 1.5 in a column, so this records each one's spellings.
	spellings []spelling

	// Every row so far may be one number, such as 1,5. Some row had no point.
	oneNumber, pointless bool

	// The labels hint at an index, which the first column confirms by counting.
	index      bool
	counting   bool
	countStart int
}

type spelling uint8

const (
	digitsOnly spelling = 1 << iota
	withFraction
)

func (s *spelling) add(cell text.Cell) {
	if cell.IsDigits() {
		*s |= digitsOnly
	} else {
		*s |= withFraction
	}
}

func (d *doubts) start(r *reader) {
	row := r.table.Cells[:r.width]
	if r.labels.leavesHeaderTo(row) && r.opts.Header == "" {
		d.numberedHeader = countsFrom(0, row)
		d.quotedHeader = !slices.ContainsFunc(row, func(c text.Cell) bool { return !c.Quoted || !c.IsDigits() })
	}
	if d.numberedHeader {
		d.spellings = make([]spelling, r.width)
	}
	d.oneNumber = r.width == 2 && r.labels.width != 2 && !r.opts.Matrix && len(r.opts.Columns) < 2
	d.counting = true
	if spells(row[0].Text, 1) {
		d.countStart = 1
	}
}

// observe takes in the current row, before which r has seen r.seen.
func (d *doubts) observe(r *reader) {
	row, n := r.table.Cells[:r.width], r.seen
	d.counting = d.counting && spells(row[0].Text, d.countStart+n)
	if d.oneNumber = d.oneNumber && r.table.MayBeOneNumber(); d.oneNumber {
		d.pointless = d.pointless || bytes.IndexByte(row[0].Text, '.') < 0
	}
	if n == 0 {
		return
	}
	d.quotedHeader = d.quotedHeader && !slices.ContainsFunc(row, func(c text.Cell) bool { return c.Quoted })
	for j := 0; d.numberedHeader && j < len(row); j++ {
		d.spellings[j].add(row[j])
		d.numberedHeader = d.spellings[j] != digitsOnly|withFraction
	}
}

// judge refuses a table that still has two meanings after its last row.
func (d *doubts) judge(r *reader) error {
	t, rows := r.table, r.seen
	if d.numberedHeader && !slices.Contains(d.spellings, withFraction) {
		// Whole numbers are typed by hand far more often than pandas writes them so.
		d.zeroOnTop = r.width == 1
		d.numberedHeader = r.width > 1 && (!r.opts.Matrix || rows != r.width)
	}
	switch {
	case d.oneNumber && d.pointless:
		return t.ErrorAt(r.firstLine, 0, "every row may be two numbers or one with a decimal comma; "+
			"give --decimal point for two columns, or --decimal comma for one")
	case (d.numberedHeader || d.quotedHeader) && rows > 1:
		return t.ErrorAt(r.firstLine, 0, "this row may be data or the columns' numbers, as pandas writes them; %s", headerCure)
	case r.labels.numbered && r.opts.Index != text.Yes && !r.confirmsHeader():
		return t.ErrorAt(r.labels.line, 1, "the cell is empty; fill it in or, if this row is a header, give --header yes")
	case d.index && d.counting && rows > 1:
		return t.ErrorAt(r.firstLine, 1, "this column may be data or the rows' numbers; give --index yes or --index no")
	}
	return t.CheckDecimals()
}

// IsTotal knows the label of a summary row, which an index column would hide.
func IsTotal(label text.Cell) bool {
	return !label.IsDigits() && slices.Contains([]string{"total", "totals", "sum", "grand total"}, strings.ToLower(string(label.Text)))
}
