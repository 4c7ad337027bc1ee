package table

import (
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// dateColumn follows a column that may hold dates. Any row can settle the order
// of day and month, so the column is final only after the last.
type dateColumn struct {
	column int // in the file
	order  text.DateOrder
	// spelled marks dates that are not numbers. The array has them day first.
	spelled    bool
	monthFirst []float64
	// The first lines that fit one order only, and the first that fits both with two meanings.
	dayFirstLine, monthFirstLine, doubtLine int
	doubt                                   string

	// compact says that every cell so far is like 19580329; headed, that the header speaks of dates.
	compact, headed bool
}

func newDateColumn(column int, label string, order text.DateOrder) dateColumn {
	return dateColumn{column: column, order: order, compact: true, headed: strings.Contains(strings.ToLower(label), "date")}
}

// read returns the current row's date. It reports false for a column of numbers.
func (c *dateColumn) read(t *text.Table, firstRow bool) (days float64, isDate bool, err error) {
	if !firstRow && !c.spelled {
		return 0, false, nil
	}
	cell := t.Cells[c.column]
	d, ok := cell.Date()
	if firstRow {
		c.spelled = ok
	}
	switch {
	case !c.spelled:
		return 0, false, nil
	case !ok:
		return 0, true, t.CellError(c.column, "%s is not a date like those above it; write it as in 2020-03-31, with all of its year", text.Quote(cell.Text))
	case c.order == text.DayMonthYear && !d.FitsDayFirst, c.order == text.MonthDayYear && !d.FitsMonthFirst:
		return 0, true, t.CellError(c.column, "%s does not fit --date-order %s; correct the date or the flag", text.Quote(cell.Text), c.order)
	case !d.FitsMonthFirst && c.dayFirstLine == 0:
		c.dayFirstLine = t.Line()
	case !d.FitsDayFirst && c.monthFirstLine == 0:
		c.monthFirstLine = t.Line()
	case d.DayFirst != d.MonthFirst && c.doubtLine == 0:
		c.doubtLine, c.doubt = t.Line(), text.Quote(cell.Text)
	}
	if c.dayFirstLine > 0 && c.monthFirstLine > 0 {
		return 0, true, t.CellError(c.column, "line %d has the day first and line %d the month; write all dates in one order", c.dayFirstLine, c.monthFirstLine)
	}
	c.monthFirst = append(c.monthFirst, d.MonthFirst)
	return d.DayFirst, true, nil
}

// observeNumber takes in a cell that was read as the number v.
func (c *dateColumn) observeNumber(t *text.Table, v float64, firstRow bool) error {
	if !c.compact {
		return nil
	}
	if _, c.compact = text.CompactDate(v); !c.compact && c.headed && !firstRow {
		return t.CellError(c.column, "%s is not a date like those above it; write it as in 20200331", text.Quote(t.Cells[c.column].Text))
	}
	return nil
}

// settle rewrites column j of a, and reports whether it holds dates.
func (c *dateColumn) settle(t *text.Table, a *array.Array, j int) (bool, error) {
	const enoughRows = 3 // to rule out chance
	switch {
	case !c.spelled && c.compact && (c.headed || a.Rows >= enoughRows):
		for i := range a.Rows {
			a.Dense[i*a.Cols+j], _ = text.CompactDate(a.Dense[i*a.Cols+j])
		}
		return true, nil
	case c.order == text.MonthDayYear || c.monthFirstLine > 0:
		for i, days := range c.monthFirst {
			a.Dense[i*a.Cols+j] = days
		}
	case c.order == "" && c.dayFirstLine == 0 && c.doubtLine > 0:
		return false, t.ErrorAt(c.doubtLine, c.column+1, "%s may have the day or the month first; give --date-order dmy or --date-order mdy", c.doubt)
	}
	return c.spelled, nil
}
