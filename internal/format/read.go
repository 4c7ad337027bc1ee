package format

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// Answer settles a question about a table. The zero Answer leaves it to the content.
type Answer string

// The answers, as flags spell them.
const (
	Yes Answer = "yes"
	No  Answer = "no"
)

// ReadOptions says where input comes from, and settles what a text file leaves
// open. The zero value reads every file that has only one meaning.
type ReadOptions struct {
	// Stdin is read when the path is "-".
	Stdin io.Reader
	// Progress, if set, is told the bytes read and their total, which is -1 for a pipe.
	Progress func(done, total int64)
	// Memory (--memory) bounds the size of an array.
	Memory budget.Limit

	// Encoding (--encoding) names the code page of text with no byte-order mark.
	Encoding string
	// Decimal (--decimal) is "point" or "comma".
	Decimal text.Decimal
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
func (o ReadOptions) Validate() error {
	switch {
	case o.Decimal != "" && o.Decimal != text.DecimalPoint && o.Decimal != text.DecimalComma:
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

func (o ReadOptions) open(ctx context.Context, path string) (*text.Source, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	src, err := text.Open(ctx, path, o.Stdin, o.Progress)
	if err == nil {
		src.Memory = o.Memory
	}
	return src, err
}

func (o ReadOptions) lines(src *text.Source) (*text.Lines, error) {
	lines, err := text.NewLines(src, o.Encoding)
	if err != nil {
		return nil, err
	}
	return lines, refuseForeign(src, lines)
}

// OpenText opens a text file for a reader of some format. The caller closes the Source.
func OpenText(ctx context.Context, path string, opts ReadOptions) (*text.Source, *text.Lines, error) {
	src, err := opts.open(ctx, path)
	if err != nil {
		return nil, nil, err
	}
	src.WatchGrowth()
	lines, err := opts.lines(src)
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

// ReadArray reads a .npy or .npz file, a Matrix Market file or a table of numbers,
// any of them gzipped. The content decides which. The path may be a pipe, or "-".
func ReadArray(ctx context.Context, path string, opts ReadOptions) (*Array, error) {
	src, err := opts.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	head, err := src.Peek(len(npyMagic))
	if err != nil {
		return nil, err
	}
	pick := func(a *Array, err error) (*Array, error) {
		if err != nil || len(opts.Columns) == 0 {
			return a, err
		}
		if err := a.keepColumns(opts.Columns, opts.Memory); err != nil {
			return nil, src.Errorf("%w", err)
		}
		return a, nil
	}
	switch {
	case strings.HasPrefix(npyMagic, string(head)):
		return pick(readNPY(src))
	case strings.HasPrefix(string(head), zipMagic):
		return pick(readNPZ(src))
	}
	lines, err := opts.lines(src)
	if err != nil {
		return nil, err
	}
	isMarket := false
	lines.SkipWhile(func(line []byte) bool {
		isMarket = text.IsMarketBanner(line)
		return !isMarket && text.IsBlankOrComment(line)
	})
	switch {
	case lines.Err() != nil:
		return nil, lines.Err()
	case isMarket:
		return pick(readMarket(src, lines))
	case Extension(path) == ".mtx":
		// Its sizes and entries would pass for a table of three columns.
		return nil, lines.ErrorAt(1, 0, "the Matrix Market banner is missing; start the file with a line such as %q, "+
			"or rename it if it is a plain table", exampleBanner)
	}
	r := &tableReader{table: text.NewTable(lines, opts.Decimal), opts: opts}
	return r.read()
}
