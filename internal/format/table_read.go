package format

import (
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/text"
)

// tableReader reads a text table of numbers.
type tableReader struct {
	table *text.Table
	opts  ReadOptions
	array Array

	labels     labelRow
	firstLine  int // of the numbers
	firstCells int // in that line, empty ones too
	width      int // cells in a row, with the index
	skip       int // 1 if there is an index column
	doubts     doubts
}

func readTable(table *text.Table, opts ReadOptions) (*Array, error) {
	r := &tableReader{table: table, opts: opts}
	if err := r.skipLabels(); err != nil {
		return nil, err
	}
	if err := r.layOut(); err != nil {
		return nil, err
	}
	a := &r.array
	a.Cols = r.width - r.skip
	a.Vector = a.Cols == 1
	for more := true; more; more = table.Next() {
		if err := r.readRow(); err != nil {
			return nil, err
		}
	}
	if err := table.Err(); err != nil {
		return nil, err
	}
	if err := r.doubts.judge(r); err != nil {
		return nil, err
	}
	return a, nil
}

func (r *tableReader) readRow() error {
	t, a := r.table, &r.array
	if err := r.checkWidth(); err != nil {
		return err
	}
	if r.skip == 1 && isTotal(t.Cells[0]) {
		return t.CellError(0, "%s marks a summary, not a row of the array; remove the row", text.Quote(t.Cells[0].Text))
	}
	if err := r.makeRoom(); err != nil {
		return err
	}
	for j := r.skip; j < r.width; j++ {
		re, im, isComplex, err := t.Complex(j)
		if err != nil {
			return r.withHint(err, j)
		}
		if isComplex && a.Imag == nil {
			a.Imag = make([]float64, len(a.Dense), cap(a.Dense))
		}
		if a.Dense = append(a.Dense, re); a.Imag != nil {
			a.Imag = append(a.Imag, im)
		}
	}
	r.doubts.observe(r)
	a.Rows++
	return nil
}

func (r *tableReader) checkWidth() error {
	t := r.table
	cells := text.Filled(t.Cells)
	if cells <= r.width && len(t.Cells) >= r.width {
		return nil
	}
	if cells > r.width && cells <= r.firstCells {
		return t.ErrorAt(r.firstLine, r.width+1, "the cell is empty, though line %d fills this column; fill it in or remove the row", t.Line())
	}
	cure := "give every row the same number"
	if t.MayBeOneNumber() || r.doubts.oneNumber && cells == 1 {
		cure += ", or --decimal comma if the commas are decimal"
	}
	return t.RowError("the row has %d cells but line %d has %d; %s", max(cells, min(len(t.Cells), r.width)), r.firstLine, r.width, cure)
}

// makeRoom doubles the arrays, where append would copy a large one five times over.
func (r *tableReader) makeRoom() error {
	a := &r.array
	if len(a.Dense)+a.Cols <= cap(a.Dense) {
		return nil
	}
	more := max(len(a.Dense), a.Cols)
	if err := checkMemory(denseBytes(2*len(a.Dense)+more, 1, a.Imag != nil)); err != nil {
		return r.table.RowError("reading the table past this row %w", err)
	}
	if a.Dense = slices.Grow(a.Dense, more); a.Imag != nil {
		a.Imag = slices.Grow(a.Imag, more)
	}
	return nil
}

// withHint adds the other cure for a bad cell in the first row: it may be a label.
func (r *tableReader) withHint(err error, column int) error {
	switch {
	case r.array.Rows > 0:
		return err
	case r.labels.line == 0 && r.opts.Header == "":
		return fmt.Errorf("%w (if this row is a header, give --header yes; if a title, put # before it)", err)
	case column == 0 && r.width > 1 && r.table.Cells[0].IsWord():
		return fmt.Errorf("%w (if this column labels the rows, give --index yes)", err)
	}
	return err
}
