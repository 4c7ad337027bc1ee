package format

import (
	"fmt"
	"io"
	"unsafe"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

// npyChunk is small enough that entries are checked while still in cache.
const npyChunk = 256 << 10

func readNPY(src *text.Source) (*Array, error) {
	h, err := readNPYHeader(src, src.Name)
	if err != nil {
		return nil, err
	}
	if claimed := float64(h.rows) * float64(h.cols) * float64(h.entrySize()); claimed > float64(src.MaxSize-h.dataOffset) {
		return nil, h.cutError(src)
	}
	if err := checkShape(h.rows, h.cols, denseBytes(h.rows, h.cols, h.isComplex)); err != nil {
		return nil, src.Errorf("%w", err)
	}
	a := &Array{Rows: h.rows, Cols: h.cols, Vector: h.vector, Epsilon: h.epsilon()}
	if err := h.readEntries(src, a); err != nil {
		return nil, err
	}
	// Reaching the end also makes gzip verify its checksum.
	extra, err := src.Peek(1)
	if err != nil {
		return nil, err
	}
	if len(extra) > 0 {
		return nil, src.Errorf("more data follows the %d×%d array; save one array to a file", h.rows, h.cols)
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
	var raw []byte
	if !h.isNative() {
		raw = make([]byte, min(npyChunk, total*h.entrySize()))
	}
	for done := 0; done < total; done = len(a.Dense) {
		n := min(npyChunk/h.entrySize(), total-done)
		a.Dense = reserve(a.Dense, n, total)[:done+n]
		re, im := a.Dense[done:], []float64(nil)
		if h.isComplex {
			a.Imag = reserve(a.Imag, n, total)[:done+n]
			im = a.Imag[done:]
		}
		if h.isNative() {
			raw = unsafe.Slice((*byte)(unsafe.Pointer(&re[0])), 8*n)
		}
		raw = raw[:n*h.entrySize()]
		if _, err := io.ReadFull(src, raw); endedEarly(err) {
			return h.cutError(src)
		} else if err != nil {
			return err
		}
		if !h.isNative() {
			h.decode(re, im, raw)
		}
		for _, part := range [][]float64{re, im} {
			if _, k, found := dense.Wrap(1, len(part), part).FirstNonFinite(); found {
				return src.Errorf("entry %s is %v; put a finite number there", h.index(done+k), part[k])
			}
		}
	}
	return nil
}

// index writes the place of the file's k-th entry as NumPy does.
func (h npyHeader) index(k int) string {
	switch {
	case h.vector:
		return fmt.Sprintf("[%d]", k)
	case h.columnMajor:
		return fmt.Sprintf("[%d, %d]", k%h.rows, k/h.rows)
	}
	return fmt.Sprintf("[%d, %d]", k/h.cols, k%h.cols)
}

func (h npyHeader) cutError(src *text.Source) error {
	return src.Errorf("the file is too short for the %d×%d array that its header claims; copy or save it again", h.rows, h.cols)
}
