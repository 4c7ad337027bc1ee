package format

import (
	"fmt"
	"io"
	"unsafe"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// npyChunk is small enough that entries are checked while still in cache.
const npyChunk = 256 << 10

func readNPY(src *text.Source) (*Array, error) {
	h, err := readNPYHeader(src, src.Name)
	if err != nil {
		return nil, err
	}
	if len(h.shape) > 2 {
		return nil, src.Errorf("the array has %d dimensions, with shape %s; reshape it to a matrix or a vector", len(h.shape), text.Quote(fmt.Sprint(h.shape)))
	}
	return h.readArray(src)
}

// readArray reads the data that follows the header.
func (h npyHeader) readArray(src *text.Source) (*Array, error) {
	if h.dataBytes() > float64(src.MaxSize-h.dataOffset) {
		return nil, h.cutError(src.Name)
	}
	bytes := denseBytes(h.rows, h.cols, h.isComplex)
	peak := peakBytes(src, bytes)
	if h.columnMajor && reorderCopies(h.rows, h.cols) {
		peak = 2 * bytes
	}
	if err := checkShape(src.Memory, h.rows, h.cols, peak); err != nil {
		return nil, src.Errorf("%w", err)
	}
	a := &Array{Rows: h.rows, Cols: h.cols, Vector: len(h.shape) < 2, Epsilon: h.epsilon()}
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
	if h.columnMajor {
		a.Dense, a.Imag = toRowMajor(a.Dense, h.rows, h.cols), toRowMajor(a.Imag, h.rows, h.cols)
	}
	return a, nil
}

// readEntries fills a in the file's order.
func (h npyHeader) readEntries(src *text.Source, a *Array) error {
	total := h.rows * h.cols
	a.Dense, a.Imag = newParts(src, total, h.isComplex)
	room := h.newRoom(total)
	for done := 0; done < total; done = len(a.Dense) {
		n := min(h.chunkEntries(), total-done)
		a.Dense = reserve(a.Dense, n, total)[:done+n]
		re, im := a.Dense[done:], []float64(nil)
		if h.isComplex {
			a.Imag = reserve(a.Imag, n, total)[:done+n]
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
func (h npyHeader) dataBytes() float64 {
	return float64(h.rows) * float64(h.cols) * float64(h.entrySize())
}

func (h npyHeader) chunkEntries() int { return npyChunk / h.entrySize() }

// newRoom returns the scratch space that readChunk needs for a run of entries.
func (h npyHeader) newRoom(entries int) []byte {
	if h.isNative() {
		return nil
	}
	return make([]byte, min(entries, h.chunkEntries())*h.entrySize())
}

// readChunk fills re, and im for a complex type, with up to chunkEntries entries.
func (h npyHeader) readChunk(r io.Reader, name string, re, im []float64, room []byte) error {
	if h.isNative() {
		room = unsafe.Slice((*byte)(unsafe.Pointer(&re[0])), 8*len(re))
	}
	room = room[:len(re)*h.entrySize()]
	if _, err := io.ReadFull(r, room); endedEarly(err) {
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
func (h npyHeader) checkFinite(name string, first int, re, im []float64) error {
	for _, part := range [][]float64{re, im} {
		if _, k, found := dense.Wrap(1, len(part), part).FirstNonFinite(); found {
			return fault.Inputf("%s: entry %s is %v; put a finite number there", name, h.index(first+k), part[k])
		}
	}
	return nil
}

// index writes the place of the file's k-th entry as NumPy does.
func (h npyHeader) index(k int) string {
	switch {
	case len(h.shape) != 2:
		return fmt.Sprintf("[%d]", k)
	case h.columnMajor:
		return fmt.Sprintf("[%d, %d]", k%h.rows, k/h.rows)
	}
	return fmt.Sprintf("[%d, %d]", k/h.cols, k%h.cols)
}

func (h npyHeader) cutError(name string) error {
	return fault.Inputf("%s: the file is too short for the %d×%d array that its header claims; copy or save it again", name, h.rows, h.cols)
}

func (h npyHeader) surplusError(name string) error {
	return fault.Inputf("%s: more data follows the %d×%d array; save one array to a file", name, h.rows, h.cols)
}
