package tqsfile

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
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
	err := r.readAt(start, 0)
	if err != nil {
		return nil, err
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
	// The index is held as it is and decoded, where names take about as much again.
	count := 2*float64(r.header.IndexBytes)/raw.Size + recordFields*float64(r.header.Nodes)
	if err := memory.Check("its index", count, "allow more memory"); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	index := make([]byte, r.header.IndexBytes)
	if err := r.readAt(index, headerSize); err != nil {
		return err
	}
	r.Index, err = decodeIndex(r.header, index, memory)
	if _, tooLarge := errors.AsType[*budget.Error](err); tooLarge {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	if err != nil {
		return r.damaged(fmt.Errorf("the index, bytes %d to %d, is corrupt: %w", headerSize, headerSize+len(index)-1, err))
	}
	return nil
}

func (r *Reader) damaged(err error) error {
	if _, newer := errors.AsType[*versionError](err); newer {
		return fault.Inputf("%s: %w", r.name, err)
	}
	return fault.Inputf("%s: %w; copy or build the file again", r.name, err)
}

func (r *Reader) readAt(dst []byte, at int64) error {
	if n, err := r.in.ReadAt(dst, at); n < len(dst) {
		return r.unreadable(at+int64(n), err)
	}
	return nil
}

func (r *Reader) unreadable(at int64, cause error) error {
	if errors.Is(cause, errStreamEnded) {
		return r.damaged(r.header.checkSize(at))
	}
	return fault.Inputf("%s: cannot read byte %d: %w", r.name, at, cause)
}

// Read fills dst with the numbers of the nodes at some positions.
func (r *Reader) Read(ctx context.Context, dst []float64, positions tree.Span) error {
	if err := r.readNumbers(ctx, dst, r.Ranks.Numbers(positions).Lo); err != nil {
		return err
	}
	if err := r.Ranks.CheckIndices(positions, dst); err != nil {
		return r.damaged(err)
	}
	return nil
}

func (r *Reader) readNumbers(ctx context.Context, dst []float64, at int) error {
	buffer := make([]byte, blockSize)
	for len(dst) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, skip := at/blockNumbers, at%blockNumbers
		count := min(blockNumbers, r.Ranks.Stored()-block*blockNumbers)
		start, data := r.header.blockStart(block), buffer[:count*raw.Size+checksumSize]
		if err := r.readAt(data, start); err != nil {
			return err
		}
		if binary.LittleEndian.Uint32(data[count*raw.Size:]) != checksum(block, data[:count*raw.Size]) {
			return r.damaged(fmt.Errorf("bytes %d to %d are corrupt: their checksum is wrong", start, start+int64(len(data))-1))
		}
		n := min(len(dst), count-skip)
		raw.Floats(dst[:n], data[skip*raw.Size:])
		if _, i, found := dense.Wrap(1, n, dst).FirstNonFinite(); found {
			return r.damaged(fmt.Errorf("byte %d holds %v", start+int64(skip+i)*raw.Size, dst[i]))
		}
		dst, at = dst[n:], at+n
	}
	return nil
}
