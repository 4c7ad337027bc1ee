package npy

import (
	"fmt"
	"io"
	"unsafe"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// chunkBytes is small enough that entries are checked while still in cache.
const chunkBytes = 256 << 10

// Read reads a matrix or a vector.
func Read(src *text.Source) (*array.Array, error) {
	h, err := ReadHeader(src, src.Name)
	if err != nil {
		return nil, err
	}
	if len(h.Shape) > 2 {
		return nil, src.Errorf("the array has %d dimensions, with shape %s; reshape it to a matrix or a vector", len(h.Shape), text.Quote(fmt.Sprint(h.Shape)))
	}
	return h.ReadData(src)
}

// ReadData reads the data that follows the header.
func (h Header) ReadData(src *text.Source) (*array.Array, error) {
	if h.dataBytes() > float64(src.MaxSize-h.dataOffset) {
		return nil, h.cutError(src.Name)
	}
	bytes := array.DenseBytes(h.rows, h.cols, h.isComplex)
	peak := array.PeakBytes(src, bytes)
	if h.ColumnMajor && array.ReorderCopies(h.rows, h.cols) {
		peak = 2 * bytes
	}
	if err := array.CheckShape(src.Memory, h.rows, h.cols, peak); err != nil {
		return nil, src.Errorf("%w", err)
	}
	a := &array.Array{Rows: h.rows, Cols: h.cols, Vector: len(h.Shape) < 2, Epsilon: h.epsilon()}
	if err := h.readEntries(src, a); err != nil {
		return nil, err
	}
	// Reaching the end also makes gzip and zip verify their checksums.
	extra, err := src.Peek(1)
	if err != nil {
		return nil, err
	}
	if len(extra) > 0 {
		return nil, h.surplusError(src.Name)
	}
	if h.ColumnMajor {
		a.Dense, a.Imag = array.ToRowMajor(a.Dense, h.rows, h.cols), array.ToRowMajor(a.Imag, h.rows, h.cols)
	}
	return a, nil
}

// readEntries fills a in the file's order.
func (h Header) readEntries(src *text.Source, a *array.Array) error {
	total := h.rows * h.cols
	a.Dense, a.Imag = array.NewParts(src, total, h.isComplex)
	room := h.newRoom(total)
	for done := 0; done < total; done = len(a.Dense) {
		n := min(h.chunkEntries(), total-done)
		a.Dense = array.Reserve(a.Dense, n, total)[:done+n]
		re, im := a.Dense[done:], []float64(nil)
		if h.isComplex {
			a.Imag = array.Reserve(a.Imag, n, total)[:done+n]
			im = a.Imag[done:]
		}
		if err := h.readChunk(src, src.Name, re, im, room); err != nil {
			return err
		}
		if err := h.checkFinite(src.Name, done, re, im); err != nil {
			return err
		}
	}
	return nil
}

// dataBytes is a float so that no header can make it overflow.
func (h Header) dataBytes() float64 {
	return float64(h.rows) * float64(h.cols) * float64(h.entrySize())
}

func (h Header) chunkEntries() int { return chunkBytes / h.entrySize() }

// newRoom returns the scratch space that readChunk needs for a run of entries.
func (h Header) newRoom(entries int) []byte {
	if h.isNative() {
		return nil
	}
	return make([]byte, min(entries, h.chunkEntries())*h.entrySize())
}

// readChunk fills re, and im for a complex type, with up to chunkEntries entries.
func (h Header) readChunk(r io.Reader, name string, re, im []float64, room []byte) error {
	if h.isNative() {
		room = unsafe.Slice((*byte)(unsafe.Pointer(&re[0])), 8*len(re))
	}
	room = room[:len(re)*h.entrySize()]
	if _, err := io.ReadFull(r, room); text.EndedEarly(err) {
		return h.cutError(name)
	} else if err != nil {
		return err
	}
	if !h.isNative() {
		h.decode(re, im, room)
	}
	return nil
}

// checkFinite checks the entries from the file's first-th on.
func (h Header) checkFinite(name string, first int, re, im []float64) error {
	for _, part := range [][]float64{re, im} {
		if _, k, found := dense.Wrap(1, len(part), part).FirstNonFinite(); found {
			return fault.Inputf("%s: entry %s is %v; put a finite number there", name, h.index(first+k), part[k])
		}
	}
	return nil
}

// index writes the place of the file's k-th entry as NumPy does.
func (h Header) index(k int) string {
	switch {
	case len(h.Shape) != 2:
		return fmt.Sprintf("[%d]", k)
	case h.ColumnMajor:
		return fmt.Sprintf("[%d, %d]", k%h.rows, k/h.rows)
	}
	return fmt.Sprintf("[%d, %d]", k/h.cols, k%h.cols)
}

func (h Header) cutError(name string) error {
	return fault.Inputf("%s: the file is too short for the %d×%d array that its header claims; copy or save it again", name, h.rows, h.cols)
}

func (h Header) surplusError(name string) error {
	return fault.Inputf("%s: more data follows the %d×%d array; save one array to a file", name, h.rows, h.cols)
}
