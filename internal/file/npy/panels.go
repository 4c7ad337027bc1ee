package npy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
)

// ErrNotPanels says that a file is not a plain 2-D .npy. Read may still read it.
var ErrNotPanels = errors.New("not an uncompressed 2-D .npy file")

// Panels reads blocks of a .npy matrix that need not fit in memory. It is safe for concurrent use.
type Panels struct {
	Rows, Cols int
	// Fortran says that the file runs down the columns, so that tall blocks are the quick ones.
	Complex, Fortran bool
	// Vector says that the array is 1-D.
	Vector bool
	// Epsilon is as in Array.
	Epsilon float64

	header Header
	file   io.ReaderAt
	name   string
}

// OpenPanels reads the header of file, which messages call name. It never moves
// the file's offset, and the caller closes the file.
func OpenPanels(file *os.File, name string) (*Panels, error) {
	return open(file, name, 2)
}

// OpenColumns is OpenPanels that also takes a 1-D array, as one column.
func OpenColumns(file *os.File, name string) (*Panels, error) { return open(file, name, 1) }

func open(file *os.File, name string, leastDimensions int) (*Panels, error) {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, ErrNotPanels
	}
	h, err := ReadHeader(io.NewSectionReader(file, 0, info.Size()), name)
	if err != nil || len(h.Shape) < leastDimensions || len(h.Shape) > 2 {
		return nil, ErrNotPanels
	}
	switch have := float64(info.Size() - h.dataOffset); {
	case h.dataBytes() > have:
		return nil, h.cutError(name)
	case h.dataBytes() < have:
		return nil, h.surplusError(name)
	}
	if err := array.CheckShape(0, h.rows, h.cols, 0); err != nil {
		return nil, fault.Inputf("%s: %w", name, err)
	}
	return &Panels{Rows: h.rows, Cols: h.cols, Complex: h.isComplex, Fortran: h.ColumnMajor, Vector: len(h.Shape) == 1, Epsilon: h.epsilon(), header: h, file: file, name: name}, nil
}

// ReadBlock fills dst with the block of a real matrix whose first entry is (i, j).
// It does not look for NaN or infinity.
func (p *Panels) ReadBlock(dst dense.Mat, i, j int) error {
	switch {
	case p.Complex:
		return fault.Inputf("%s: a complex matrix cannot be read in panels; save its real and imaginary parts apart", p.name)
	case i < 0 || j < 0 || i > p.Rows-dst.Rows || j > p.Cols-dst.Cols:
		return fmt.Errorf("npy: a %d×%d block at (%d, %d) lies outside the %d×%d matrix", dst.Rows, dst.Cols, i, j, p.Rows, p.Cols)
	case dst.Empty():
		return nil
	case !p.Fortran:
		return p.readRuns(dst, i*p.Cols+j, p.Cols)
	}
	const tallest = 1 << 13 // so that a strip stays within 2 MiB
	room := make([]float64, min(dst.Cols, array.TileSize)*min(dst.Rows, tallest))
	for left := 0; left < dst.Cols; left += array.TileSize {
		for top := 0; top < dst.Rows; top += tallest {
			strip := dense.Wrap(min(array.TileSize, dst.Cols-left), min(tallest, dst.Rows-top), room)
			if err := p.readRuns(strip, (j+left)*p.Rows+i+top, p.Rows); err != nil {
				return err
			}
			for r := range strip.Cols {
				for c := range strip.Rows {
					dst.Set(top+r, left+c, strip.At(c, r))
				}
			}
		}
	}
	return nil
}

// readRuns fills each row of dst from a run of entries. The runs start at first, stride apart.
func (p *Panels) readRuns(dst dense.Mat, first, stride int) error {
	if dst.Cols == stride && dst.Stride == stride {
		dst = dense.Wrap(1, dst.Rows*dst.Cols, dst.Data)
	}
	h := p.header
	room := h.newRoom(dst.Cols)
	for r := range dst.Rows {
		run := p.from(first + r*stride)
		for row := dst.Row(r); len(row) > 0; {
			n := min(len(row), h.chunkEntries())
			if err := h.readChunk(run, p.name, row[:n], nil, room); err != nil {
				return err
			}
			row = row[n:]
		}
	}
	return nil
}

func (p *Panels) from(entry int) io.Reader {
	skipped := int64(entry) * int64(p.header.entrySize())
	return io.NewSectionReader(p.file, p.header.dataOffset+skipped, int64(p.header.dataBytes())-skipped)
}

// FirstNonFinite reads the whole file, and returns an input error that names its first NaN or infinity.
func (p *Panels) FirstNonFinite(ctx context.Context) error {
	h, total, data := p.header, p.Rows*p.Cols, p.from(0)
	step := h.chunkEntries()
	re, im, room := make([]float64, step), make([]float64, step), h.newRoom(step)
	for done := 0; done < total && ctx.Err() == nil; done += step {
		n := min(step, total-done)
		if err := h.readChunk(data, p.name, re[:n], im[:n], room); err != nil {
			return err
		}
		if err := h.checkFinite(p.name, done, re[:n], im[:n]); err != nil {
			return err
		}
	}
	return ctx.Err()
}
