package market

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// ExampleBanner shows a first line in messages.
const ExampleBanner = "%%MatrixMarket matrix coordinate real general"

type symmetry string

const (
	general       symmetry = "general"
	symmetric     symmetry = "symmetric"
	skewSymmetric symmetry = "skew-symmetric"
	hermitian     symmetry = "hermitian"
)

// mirrorSigns returns what turns the parts of entry (i, j) into those of (j, i).
func (s symmetry) mirrorSigns() (re, im float64) {
	switch s {
	case skewSymmetric:
		return -1, -1
	case hermitian:
		return 1, -1
	}
	return 1, 1
}

// header holds what the banner and the size line say.
type header struct {
	coordinate bool
	parts      int // numbers in a value: 0 for a pattern, 2 if complex
	symmetry   symmetry
	rows, cols int
	entries    int // lines of data
	sizeLine   int
}

func (r *reader) readBanner() error {
	r.lines.Next()
	words := strings.Fields(strings.ToLower(strings.TrimLeft(strings.TrimSpace(string(r.lines.Line())), "% ")))
	if len(words) != 5 {
		return r.errorf(0, "the banner has %d words, not 5; write it like %q", len(words), ExampleBanner)
	}
	for k, allowed := range [][]string{
		{"matrixmarket"},
		{"matrix"},
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "complex", "pattern"},
		{string(general), string(symmetric), string(skewSymmetric), string(hermitian)},
	} {
		if !slices.Contains(allowed, words[k]) {
			return r.errorf(k+1, "the banner says %s; write %s", text.Quote(words[k]), strings.Join(allowed, " or "))
		}
	}
	r.coordinate, r.parts, r.symmetry = words[2] == "coordinate", 1, symmetry(words[4])
	switch words[3] {
	case "complex":
		r.parts = 2
	case "pattern":
		if r.parts = 0; !r.coordinate {
			return r.errorf(0, "an array cannot be a pattern; write coordinate, or real")
		}
	}
	return nil
}

func (r *reader) readSizes() error {
	want, names := 2, "rows and columns"
	if r.coordinate {
		want, names = 3, "rows, columns and entries"
	}
	if !r.nextFields() {
		return r.endError("the file ends before the line that gives its %s; copy it again", names)
	}
	if r.count != want {
		return r.errorf(0, "%s should be the %s; correct it or the banner", text.Quote(bytes.TrimSpace(r.lines.Line())), names)
	}
	var sizes [3]int
	for k := range want {
		var ok bool
		if sizes[k], ok = parseCount(r.fields[k]); !ok {
			return r.errorf(k+1, "%s is not a size; write a whole number from 0 to 2^53", text.Quote(r.fields[k]))
		}
	}
	r.rows, r.cols, r.entries, r.sizeLine = sizes[0], sizes[1], sizes[2], r.lines.Number()
	if r.symmetry != general && r.rows != r.cols {
		return r.errorf(0, "a %s matrix is square, not %d×%d; correct the sizes or write general", r.symmetry, r.rows, r.cols)
	}
	return r.checkClaim()
}

// checkClaim compares the sizes with the file's length and the memory allowed.
func (r *reader) checkClaim() error {
	n := float64(r.rows)
	entries, memory := float64(r.entries), array.DenseBytes(r.rows, r.cols, r.parts == 2)
	switch {
	case r.coordinate:
		memory = float64(r.stored()) * 8 * float64(2+max(r.parts, 1))
	case r.symmetry == general:
		entries = n * float64(r.cols)
	case r.symmetry == skewSymmetric:
		entries = n * (n - 1) / 2
	default:
		entries = n * (n + 1) / 2
	}
	// Each field takes a digit and a blank at least.
	if entries*2*float64(r.fieldsPerEntry()) > float64(r.src.MaxSize) {
		return r.errorf(0, "the file is too short for the %.0f entries that this line claims; copy it again or correct the sizes", entries)
	}
	peak := array.PeakBytes(r.src, memory)
	if !r.coordinate && (r.symmetry != general || array.ReorderCopies(r.rows, r.cols)) {
		peak = memory + 8*entries*float64(r.parts) // as listed, and again by rows
	}
	if err := array.CheckShape(r.src.Memory, r.rows, r.cols, peak); err != nil {
		return r.errorf(0, "%w", err)
	}
	r.entries = int(entries)
	return nil
}

func (h header) fieldsPerEntry() int {
	if h.coordinate {
		return 2 + h.parts
	}
	return h.parts
}

// stored bounds the number of coordinates once the symmetry is expanded.
func (h header) stored() int {
	if h.symmetry == general {
		return h.entries
	}
	return 2 * h.entries
}

// parseCount reads a size or an index. MATLAB may write one as 1.0000000e+00.
func parseCount(field []byte) (int, bool) {
	const safeDigits = 15
	n := 0
	for k, c := range field {
		if c-'0' > 9 || k == safeDigits {
			v, err := text.ParseFloat(field)
			return int(v), err == nil && array.IsCount(v)
		}
		n = 10*n + int(c-'0')
	}
	return n, true
}
