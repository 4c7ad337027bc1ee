package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// DropHint ends the message about a missing value.
const DropHint = " (--drop-missing leaves out such rows)"

// reader reads a text table of numbers.
type reader struct {
	table *text.Table
	opts  text.Options
	timed bool // it is a simulation's input
	array array.Array

	labels     labelRow
	firstLine  int // of the numbers
	firstCells int // in that line, empty ones too
	width      int // cells in a row, with the index
	seen       int // rows, dropped ones too
	doubts     doubts
	top        topRow

	emptyRows, blankLines text.Gap // among the rows of numbers

	used    []int // the columns that hold values
	indexed bool  // the first column is an index
	index   indexColumn
	names   nameColumn
	dates   []dateColumn // for each used column, if dates are allowed
	lines   []int        // of each row, if timed

	spellings []spelling // of each used column, where they can tell an index from values
	spare     []array.WholeColumn
}

// Read reads the rest of lines as a table of numbers.
func Read(lines *text.Lines, opts text.Options) (*array.Array, error) {
	r := &reader{table: text.NewTable(lines, opts.Decimal), opts: opts}
	return r.read()
}

func (r *reader) read() (*array.Array, error) {
	for _, step := range []func() error{r.skipLabels, r.layOut, r.readRows, r.table.Err, r.settle} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	a := r.array
	return &a, nil
}

func (r *reader) readRows() error {
	for more := true; more; more = r.table.Next() {
		if err := r.readRow(); err != nil {
			return err
		}
	}
	return nil
}

// settle decides what only the whole table can.
func (r *reader) settle() error {
	if r.array.Rows == 0 {
		return r.table.ErrorAt(0, 0, "every row lacks a value, so --drop-missing leaves none; pick the filled columns with --columns")
	}
	if err := r.doubts.judge(r); err != nil {
		return err
	}
	for j := range r.dates {
		dated, err := r.dates[j].settle(r.table, &r.array, j)
		if err != nil {
			return err
		}
		r.array.Dated = append(r.array.Dated, dated)
	}
	if err := r.settleNames(); err != nil {
		return err
	}
	r.settleGaps()
	r.noteGuesses()
	return nil
}

func (r *reader) readRow() error {
	t, a := r.table, &r.array
	if filled := text.Filled(t.Cells); r.opts.DropMissing && r.labels.width < r.width && filled > r.width && filled <= r.firstCells {
		// With no header to tell, it shows only now that the rows so far lacked their last value.
		*r = reader{table: t, opts: r.opts, labels: r.labels, array: array.Array{Dropped: r.seen}, seen: r.seen, emptyRows: r.emptyRows}
		if err := r.layOut(); err != nil {
			return err
		}
	}
	if err := r.checkWidth(); err != nil {
		return err
	}
	if r.indexed && r.names.column != 0 && IsTotal(t.Cells[0]) {
		return t.CellError(0, "%s marks a summary, not a row of the array; remove the row", text.Quote(t.Cells[0].Text))
	}
	r.doubts.observe(r)
	r.observeGaps()
	r.seen++
	if r.opts.DropMissing && r.lacksValue() {
		a.Dropped++
		return nil
	}
	if err := r.makeRoom(); err != nil {
		return err
	}
	if r.indexed {
		r.index.observe(r)
	}
	r.observeSpare()
	r.top.observe(r)
	for k := range r.spellings {
		r.spellings[k].add(t.Cells[r.used[k]])
	}
	for k, j := range r.used {
		if err := r.readValue(k, j); err != nil {
			return r.withHint(err, j)
		}
	}
	if a.Rows++; r.timed {
		r.lines = append(r.lines, t.Line())
	}
	if r.names.column == text.Absent {
		return nil
	}
	return r.readName()
}

func (r *reader) lacksValue() bool {
	cells := r.table.Cells
	return slices.ContainsFunc(r.used, func(j int) bool { return cells[j].IsMissing() }) ||
		r.names.column != text.Absent && len(cells[r.names.column].Text) == 0
}

// readValue appends the cell in column j, which is the k-th used one.
func (r *reader) readValue(k, j int) (err error) {
	t, a := r.table, &r.array
	var (
		re, im            float64
		isDate, isComplex bool
	)
	mayBeDate := r.dates != nil && r.dates[k].column != text.Absent && !t.Cells[j].IsMissing()
	if mayBeDate {
		re, isDate, err = r.dates[k].read(t, a.Rows == 0)
	}
	if !isDate {
		if re, im, isComplex, err = t.Complex(j); err == nil && mayBeDate {
			err = r.dates[k].observeNumber(t, re, a.Rows == 0)
		}
	}
	if isComplex && a.Imag == nil {
		a.Imag = make([]float64, len(a.Dense), cap(a.Dense))
	}
	if a.Dense = append(a.Dense, re); a.Imag != nil {
		a.Imag = append(a.Imag, im)
	}
	return err
}

func (r *reader) checkWidth() error {
	t := r.table
	cells := text.Filled(t.Cells)
	unheadedExtras := len(r.opts.Columns) > 0 && r.labels.width < r.width && len(t.Cells) == r.firstCells
	if cells <= r.width && len(t.Cells) >= r.width || unheadedExtras {
		return nil
	}
	if cells > r.width && cells <= r.firstCells {
		return t.ErrorAt(r.firstLine, r.width+1, "the cell is empty, though line %d fills this column; fill it in or remove the row%s", t.Line(), DropHint)
	}
	cure := "give every row the same number"
	if t.MayBeOneNumber() || r.doubts.oneNumber && cells == 1 {
		cure += ", or --decimal comma if the commas are decimal"
	}
	return t.RowError("the row has %d cells but line %d has %d; %s", max(cells, min(len(t.Cells), r.width)), r.firstLine, r.width, cure)
}

// makeRoom doubles the arrays, where append would copy a large one five times over.
func (r *reader) makeRoom() error {
	a := &r.array
	if len(a.Dense)+a.Cols <= cap(a.Dense) {
		return nil
	}
	more := max(len(a.Dense), a.Cols)
	if err := array.CheckMemory(r.opts.Memory, array.DenseBytes(len(a.Dense)+more, 1, a.Imag != nil)); err != nil {
		return r.table.RowError("reading the table past this row %w", err)
	}
	if a.Dense = slices.Grow(a.Dense, more); a.Imag != nil {
		a.Imag = slices.Grow(a.Imag, more)
	}
	return nil
}

// withHint adds the other cures for a bad cell. One in the first row may be a label.
func (r *reader) withHint(err error, column int) error {
	cell := r.table.Cells[column]
	if cell.IsMissing() {
		err = fmt.Errorf("%w%s", err, DropHint)
	}
	switch {
	case r.array.Rows > 0:
		return err
	case r.labels.line == 0 && r.opts.Header == "":
		return fmt.Errorf("%w (if this row is a header, give --header yes; if a title, put # before it)", err)
	case r.opts.Dates && !cell.IsDate() && startsLikeDate(cell):
		return fmt.Errorf("%w (write a date as in 2020-03-31, with all of its year)", err)
	case r.width == 1 || r.timed || !cell.IsWord() && !cell.IsDate():
		return err
	case column == 0 && len(r.opts.Columns) == 0:
		return fmt.Errorf("%w (if this column labels the rows, give --index yes, or pick others with --columns)", err)
	}
	return fmt.Errorf("%w (--columns picks the columns to use)", err)
}

func startsLikeDate(cell text.Cell) bool {
	rest := bytes.TrimLeft(cell.Text, "0123456789")
	return len(rest) < len(cell.Text) && bytes.IndexAny(rest, "-/. ") == 0
}
