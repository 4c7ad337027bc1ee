package arrayfile

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// RowWriter writes a real table one row at a time. It keeps nothing back: after
// each Write, its io.Writer has been given all the rows so far.
type RowWriter struct {
	w          io.Writer
	extension  string
	rows, done int
	cols       int // Absent until the labels or the first row tell
	labels     []string
	begun      bool // the header has been written
	buffer     []byte
}

// NewRowWriter starts a table of the given number of rows. The extension is .csv,
// .npy, or .mtx for the coordinate form. Labels, unless nil, head a CSV file's columns.
func NewRowWriter(w io.Writer, extension string, rows int, labels []string) (*RowWriter, error) {
	if err := CheckOutput(extension); err != nil {
		return nil, err
	}
	r := &RowWriter{w: w, extension: strings.ToLower(extension), rows: rows, cols: text.Absent, labels: labels}
	if labels != nil {
		r.cols = len(labels)
	}
	return r, nil
}

// Write adds a row.
func (r *RowWriter) Write(row []float64) error {
	if r.cols == text.Absent {
		r.cols = len(row)
	}
	if len(row) != r.cols || r.done >= r.rows {
		return fmt.Errorf("arrayfile: row %d, of %d entries, does not fit a %d×%d table", r.done+1, len(row), r.rows, r.cols)
	}
	opensFile := r.done == 0 && r.labels == nil
	// A buffer that grew bit by bit would hold a wide row twice.
	b := r.appendHeader(slices.Grow(r.buffer[:0], r.cellBytes()*len(row)))
	r.labels = nil
	switch r.extension {
	case ".npy":
		b = raw.AppendFloats(b, row)
	case ".csv":
		b = table.AppendRow(b, row, nil, opensFile)
	default:
		for j, v := range row {
			b = append(strconv.AppendInt(b, int64(r.done+1), 10), ' ')
			b = append(strconv.AppendInt(b, int64(j+1), 10), ' ')
			b = append(text.AppendShortest(b, v), '\n')
		}
	}
	r.buffer = b
	r.done++
	_, err := r.w.Write(b)
	return err
}

// cellBytes is the most that a number takes, with its separator.
func (r *RowWriter) cellBytes() int {
	if r.extension == ".npy" {
		return raw.Size
	}
	return len("-1.2345678901234567e-100,")
}

// Finish checks that every row has been written. It neither flushes nor closes the io.Writer.
func (r *RowWriter) Finish() error {
	if r.done != r.rows {
		return fmt.Errorf("arrayfile: the table has %d of its %d rows", r.done, r.rows)
	}
	if r.begun {
		return nil
	}
	_, err := r.w.Write(r.appendHeader(nil))
	return err
}

func (r *RowWriter) appendHeader(b []byte) []byte {
	if r.begun {
		return b
	}
	r.begun = true
	switch cols := max(r.cols, 0); r.extension {
	case ".npy":
		return append(b, npy.Preamble(&array.Array{Rows: r.rows, Cols: cols})...)
	case ".mtx":
		return fmt.Appendf(b, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", r.rows, cols, r.rows*cols)
	}
	return table.AppendHeader(b, r.labels)
}
