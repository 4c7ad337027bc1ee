package text

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Answer settles a question about a table. The zero Answer leaves it to the content.
type Answer string

// The answers, as flags spell them.
const (
	Yes Answer = "yes"
	No  Answer = "no"
)

// Options says where input comes from, and settles what a text file leaves
// open. The zero value reads every file that has only one meaning.
type Options struct {
	// Stdin is read when the path is "-".
	Stdin io.Reader
	// Progress, if set, is told the bytes read and their total, which is -1 for a pipe.
	Progress func(done, total int64)
	// Memory (--memory) bounds the size of an array.
	Memory budget.Limit

	// Encoding (--encoding) names the code page of text with no byte-order mark.
	Encoding string
	// Decimal (--decimal) is "point" or "comma".
	Decimal Decimal
	// Header (--header) says whether the first row of a table of numbers is labels.
	Header Answer
	// Index (--index) says whether its first column is.
	Index Answer
	// Matrix says that the caller expects a matrix, not a vector. Rows such as
	// "2,1" are then two columns, and a square table of whole numbers has no header.
	Matrix bool

	// Columns (--columns) picks and orders the columns, by label or by number from 1.
	Columns []string
	// DropMissing (--drop-missing) leaves out a table's rows that lack a value in a used column.
	DropMissing bool
	// Named says that the caller takes a column of names, in Array.Names.
	Named bool
	// Dates says that the caller takes dates, as days since 1970-01-01.
	Dates bool
	// DateOrder (--date-order) is "dmy" or "mdy".
	DateOrder DateOrder
}

// Validate reports a value that its flag does not allow. The readers call it.
func (o Options) Validate() error {
	switch {
	case o.Decimal != "" && o.Decimal != DecimalPoint && o.Decimal != DecimalComma:
		return fault.Inputf("--decimal is %q; give point or comma", o.Decimal)
	case !o.Header.valid():
		return fault.Inputf("--header is %q; give yes or no", o.Header)
	case !o.Index.valid():
		return fault.Inputf("--index is %q; give yes or no", o.Index)
	case o.DateOrder != "" && o.DateOrder != DayMonthYear && o.DateOrder != MonthDayYear:
		return fault.Inputf("--date-order is %q; give dmy or mdy", o.DateOrder)
	}
	return nil
}

func (a Answer) valid() bool { return a == "" || a == Yes || a == No }

// Open opens a file of any content. The caller closes it.
func (o Options) Open(ctx context.Context, path string) (*Source, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	src, err := Open(ctx, path, o.Stdin, o.Progress)
	if err == nil {
		src.Memory = o.Memory
	}
	return src, err
}

// Lines starts to read src as text, and refuses the formats that no reader takes.
func (o Options) Lines(src *Source) (*Lines, error) {
	lines, err := NewLines(src, o.Encoding)
	if err != nil {
		return nil, err
	}
	return lines, refuseForeign(src, lines)
}

// OpenLines opens a text file for a reader of some format. The caller closes the Source.
func OpenLines(ctx context.Context, path string, opts Options) (*Source, *Lines, error) {
	src, err := opts.Open(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	src.WatchGrowth()
	lines, err := opts.Lines(src)
	if err != nil {
		src.Close()
		return nil, nil, err
	}
	return src, lines, nil
}

// Extension returns path's extension in lower case, looking past ".gz".
func Extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// DateOrder says how to read a date such as 3/4/2020. The zero DateOrder lets each column show its own.
type DateOrder string

// The orders, as the flag spells them.
const (
	DayMonthYear DateOrder = "dmy"
	MonthDayYear DateOrder = "mdy"
)
