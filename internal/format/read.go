package format

import (
	"context"
	"io"
	"path/filepath"
	"strings"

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
	}
	return nil
}

func (a Answer) valid() bool { return a == "" || a == Yes || a == No }

func (o ReadOptions) open(ctx context.Context, path string) (*text.Source, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	return text.Open(ctx, path, o.Stdin, o.Progress)
}

// ReadArray reads a .npy file, a Matrix Market file or a table of numbers, any
// of them gzipped. The content decides which. The path may be a pipe, or "-".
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
	if strings.HasPrefix(npyMagic, string(head)) {
		return readNPY(src)
	}
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	lines, err := text.NewLines(src, opts.Encoding)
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
		return readMarket(src, lines)
	case extension == ".mtx":
		// Its sizes and entries would pass for a table of three columns.
		return nil, lines.ErrorAt(1, 0, "the Matrix Market banner is missing; start the file with a line such as %q, "+
			"or rename it if it is a plain table", exampleBanner)
	}
	return readTable(text.NewTable(lines, opts.Decimal), opts)
}
