package densefile

import (
	"errors"
	"fmt"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// Spill keeps rows in a temporary file, as a build.RowReader.
type Spill struct {
	file     *os.File
	cols     int
	unlinked bool
	buffer   []byte
}

// NewSpill starts a file for rows of so many columns, in the system's temporary folder.
func NewSpill(cols int) (*Spill, error) {
	file, err := os.CreateTemp("", "tqs-spill-")
	if err != nil {
		return nil, spillError(err)
	}
	// Where the system allows it the file has no name from the start, so even a killed worker leaves nothing.
	return &Spill{file: file, cols: cols, unlinked: os.Remove(file.Name()) == nil}, nil
}

func spillError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot spill a dense matrix to disk: %w; point TMPDIR at a folder with room, or let the worker read the file with --data", err)
}

// Append adds the next numbers, row after row.
func (s *Spill) Append(numbers []float64) error {
	s.buffer = raw.AppendFloats(s.buffer[:0], numbers)
	_, err := s.file.Write(s.buffer)
	return spillError(err)
}

// ReadBlock implements build.RowReader.
func (s *Spill) ReadBlock(dst dense.Mat, i, j int) error {
	bytes := make([]byte, raw.Size*dst.Cols)
	for row := range dst.Rows {
		if _, err := s.file.ReadAt(bytes, raw.Size*(int64(i+row)*int64(s.cols)+int64(j))); err != nil {
			return spillError(err)
		}
		raw.Floats(dst.Row(row), bytes)
	}
	return nil
}

// Close removes the file.
func (s *Spill) Close() error {
	if s.unlinked {
		return s.file.Close()
	}
	return errors.Join(s.file.Close(), os.Remove(s.file.Name()))
}
