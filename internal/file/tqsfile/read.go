package tqsfile

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Reader reads any run of nodes from a .tqs file without the rest. It is safe for concurrent use.
type Reader struct {
	Index
	name   string
	in     io.ReaderAt
	header header
}

// NewReader reads and checks the header and the index. Errors speak of the file by name.
func NewReader(in io.ReaderAt, size int64, name string, memory budget.Limit) (*Reader, error) {
	r := &Reader{name: name, in: in}
	start := make([]byte, min(size, headerSize))
	err := readAt(in, start, 0)
	if err != nil {
		return nil, r.damaged(err)
	}
	if r.header, err = decodeHeader(start); err == nil {
		err = r.header.checkSize(size)
	}
	if err != nil {
		return nil, r.damaged(err)
	}
	if err := r.readIndex(memory); err != nil {
		return nil, err
	}
	return r, nil
}

// Name returns how errors speak of the file.
func (r *Reader) Name() string { return r.name }

func (r *Reader) readIndex(memory budget.Limit) (err error) {
	// Decoded, an index takes about twice its bytes.
	count := 2*float64(r.header.IndexBytes)/raw.Size + recordFields*float64(r.header.Nodes)
	if err := memory.Check("its index", count, "allow more memory"); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	end := headerSize + int64(r.header.IndexBytes)
	r.Index, err = decodeIndex(r.header, &varints{in: r.in, at: headerSize, end: end}, memory)
	if _, tooLarge := errors.AsType[*budget.Error](err); tooLarge {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	if err != nil {
		return r.damaged(fmt.Errorf("the index, bytes %d to %d, is corrupt: %w", headerSize, end-1, err))
	}
	return nil
}

func (r *Reader) damaged(err error) error {
	if failure, ok := errors.AsType[*readError](err); ok {
		return r.unreadable(failure.at, failure.cause)
	}
	if _, newer := errors.AsType[*versionError](err); newer {
		return fault.Inputf("%s: %w", r.name, err)
	}
	return fault.Inputf("%s: %w; copy or build the file again", r.name, err)
}

func (r *Reader) unreadable(at int64, cause error) error {
	if errors.Is(cause, errStreamEnded) {
		return r.damaged(r.header.checkSize(at))
	}
	return fault.Inputf("%s: cannot read byte %d: %w", r.name, at, cause)
}

// Blocks returns where the file's numbers lie.
func (r *Reader) Blocks() Blocks { return r.header.numbers() }

// Digest is [Blocks.Digest] of the reader's file.
func (r *Reader) Digest(ctx context.Context, runs []tree.Span) (uint64, error) {
	digest, err := r.Blocks().Digest(ctx, r.in, runs)
	return digest, r.explain(ctx, err)
}

// Read fills dst with the numbers of the nodes at some positions.
func (r *Reader) Read(ctx context.Context, dst []float64, positions tree.Span) error {
	err := r.Blocks().Read(ctx, r.in, dst, r.Ranks.Numbers(positions).Lo)
	if err == nil {
		err = r.Ranks.CheckIndices(positions, dst)
	}
	return r.explain(ctx, err)
}

func (r *Reader) explain(ctx context.Context, err error) error {
	if err == nil || errors.Is(err, ctx.Err()) {
		return err
	}
	return r.damaged(err)
}
