package tqsfile

import (
	"encoding/binary"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Writer writes a .tqs file front to back, so that no process needs all the numbers at once.
type Writer struct {
	out     io.Writer
	pending []byte
	block   int
}

// Blocks returns where the numbers will lie in the matrix's file.
func (x Index) Blocks() Blocks {
	h, _ := x.encode(io.Discard)
	return h.numbers()
}

// NewWriter writes the header and the index.
func NewWriter(out io.Writer, index Index) (*Writer, error) {
	// The header comes first, and has the index's length and checksum.
	h, _ := index.encode(io.Discard)
	start, err := h.encode()
	if err == nil {
		_, err = out.Write(start)
	}
	if err == nil {
		_, err = index.encode(out)
	}
	return &Writer{out: out}, err
}

// Write appends the next numbers.
func (w *Writer) Write(numbers []float64) error {
	for len(numbers) > 0 {
		n := min(len(numbers), blockNumbers-len(w.pending)/raw.Size)
		w.pending, numbers = raw.AppendFloats(w.pending, numbers[:n]), numbers[n:]
		if len(w.pending) == blockNumbers*raw.Size {
			if err := w.Finish(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Finish writes the block that is under way. The caller calls it after the last number.
func (w *Writer) Finish() error {
	if len(w.pending) == 0 {
		return nil
	}
	block := binary.LittleEndian.AppendUint32(w.pending, checksum(w.block, w.pending))
	w.pending, w.block = block[:0], w.block+1
	_, err := w.out.Write(block)
	return err
}
