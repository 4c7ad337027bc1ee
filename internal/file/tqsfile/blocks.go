package tqsfile

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Blocks says where a file's numbers lie. With it a worker reads or writes its own, and needs no index.
type Blocks struct {
	// Start is the byte of the first, and Numbers their count.
	Start, Numbers int
}

func (h header) numbers() Blocks { return Blocks{headerSize + int(h.IndexBytes), int(h.Numbers)} }

// FileSize returns the size of the whole file.
func (b Blocks) FileSize() int64 {
	return int64(b.Start + b.Numbers*raw.Size + (b.Numbers+blockNumbers-1)/blockNumbers*checksumSize)
}

// block returns where a block starts, and its count of numbers.
func (b Blocks) block(number int) (start int64, count int) {
	return int64(b.Start + number*blockSize), min(blockNumbers, b.Numbers-number*blockNumbers)
}

// readError is a failure to read a byte. Any other error of Blocks is damage.
type readError struct {
	at    int64
	cause error
}

func (e *readError) Error() string { return fmt.Sprintf("cannot read byte %d: %v", e.at, e.cause) }

func readAt(in io.ReaderAt, dst []byte, at int64) error {
	if n, err := in.ReadAt(dst, at); n < len(dst) {
		return &readError{at + int64(n), err}
	}
	return nil
}

// Read fills dst with the numbers from some count on, and checks them.
func (b Blocks) Read(ctx context.Context, in io.ReaderAt, dst []float64, at int) error {
	buffer := make([]byte, blockSize)
	for len(dst) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, skip := at/blockNumbers, at%blockNumbers
		start, count := b.block(block)
		data := buffer[:count*raw.Size+checksumSize]
		if err := readAt(in, data, start); err != nil {
			return err
		}
		if binary.LittleEndian.Uint32(data[count*raw.Size:]) != checksum(block, data[:count*raw.Size]) {
			return fmt.Errorf("bytes %d to %d are corrupt: their checksum is wrong", start, start+int64(len(data))-1)
		}
		n := min(len(dst), count-skip)
		raw.Floats(dst[:n], data[skip*raw.Size:])
		if _, i, found := dense.Wrap(1, n, dst).FirstNonFinite(); found {
			return fmt.Errorf("byte %d holds %v", start+int64(skip+i)*raw.Size, dst[i])
		}
		dst, at = dst[n:], at+n
	}
	return nil
}

// Digest digests the checksums over some runs of numbers, and reads nothing else. Two files that agree in it hold the same numbers there.
func (b Blocks) Digest(ctx context.Context, in io.ReaderAt, runs []tree.Span) (uint64, error) {
	digest, sum := xxhash.New(), make([]byte, checksumSize)
	for _, run := range runs {
		for block := run.Lo / blockNumbers; block*blockNumbers < run.Hi && ctx.Err() == nil; block++ {
			start, count := b.block(block)
			if err := readAt(in, sum, start+int64(count*raw.Size)); err != nil {
				return 0, err
			}
			_, _ = digest.Write(sum) // never fails
		}
	}
	return digest.Sum64(), ctx.Err()
}

// Within returns the whole blocks in a run of numbers, which is what one process can write alone.
func (b Blocks) Within(run tree.Span) tree.Span {
	whole := tree.Span{Lo: (run.Lo + blockNumbers - 1) / blockNumbers * blockNumbers, Hi: run.Hi}
	if run.Hi < b.Numbers {
		whole.Hi -= run.Hi % blockNumbers
	}
	if whole.Len() <= 0 {
		return tree.Span{}
	}
	return whole
}

// WriteAt writes a run of whole blocks. each passes on the numbers from the count first on, which cover the run.
func (b Blocks) WriteAt(out io.WriterAt, run tree.Span, first int, each func(use func(numbers []float64) error) error) error {
	if run.Len() == 0 {
		return nil
	}
	start, _ := b.block(run.Lo / blockNumbers)
	w := Writer{out: io.NewOffsetWriter(out, start), block: run.Lo / blockNumbers}
	err := each(func(numbers []float64) error {
		clamp := func(at int) int { return min(max(at-first, 0), len(numbers)) }
		wanted := numbers[clamp(run.Lo):clamp(run.Hi)]
		first += len(numbers)
		return w.Write(wanted)
	})
	if err != nil {
		return err
	}
	return w.Finish()
}
