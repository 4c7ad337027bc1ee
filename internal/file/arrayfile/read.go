package arrayfile

import (
	"context"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/market"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/npz"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Read reads a .npy or .npz file, a Matrix Market file or a table of numbers,
// any of them gzipped. The content decides which. The path may be a pipe, or "-".
func Read(ctx context.Context, path string, opts text.Options) (*array.Array, error) {
	src, err := opts.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	head, err := src.Peek(len(npy.Magic))
	if err != nil {
		return nil, err
	}
	pick := func(a *array.Array, err error) (*array.Array, error) {
		if err != nil || len(opts.Columns) == 0 {
			return a, err
		}
		if err := a.KeepColumns(opts.Columns, opts.Memory); err != nil {
			return nil, src.Errorf("%w", err)
		}
		return a, nil
	}
	switch {
	case string(head) == npy.Magic[:len(head)]: // even if it is cut short
		return pick(npy.Read(src))
	case strings.HasPrefix(string(head), npz.Magic):
		return pick(npz.Read(src))
	}
	lines, err := opts.Lines(src)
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
		return pick(market.Read(src, lines))
	case text.Extension(path) == ".mtx":
		// Its sizes and entries would pass for a table of three columns.
		return nil, lines.ErrorAt(1, 0, "the Matrix Market banner is missing; start the file with a line such as %q, "+
			"or rename it if it is a plain table", market.ExampleBanner)
	}
	return table.Read(lines, opts)
}
