package market

import (
	"bytes"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

type reader struct {
	header
	src   *text.Source
	lines *text.Lines

	fields [4][]byte // the first fields of the current line
	count  int       // of all its fields

	// The first lines with an entry below and above the diagonal.
	lowerLine, upperLine int
}

// Read reads a Matrix Market file whose banner is the next line.
func Read(src *text.Source, lines *text.Lines) (*array.Array, error) {
	r := &reader{src: src, lines: lines}
	if err := r.readBanner(); err != nil {
		return nil, err
	}
	if err := r.readSizes(); err != nil {
		return nil, err
	}
	a, read := &array.Array{Rows: r.rows, Cols: r.cols}, r.readArray
	if r.coordinate {
		read = r.readCoordinates
	}
	if err := read(a); err != nil {
		return nil, err
	}
	if r.nextFields() {
		return nil, r.errorf(0, "data follows the %d entries that line %d claims; correct the sizes or remove it", r.entries, r.sizeLine)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	return a, nil
}

func (r *reader) readArray(a *array.Array) error {
	a.Dense, a.Imag = array.NewParts(r.src, r.entries, r.parts == 2)
	for k := range r.entries {
		re, im, err := r.nextEntry(k)
		if err != nil {
			return err
		}
		a.Dense = append(array.Reserve(a.Dense, 1, r.entries), re)
		if a.Imag != nil {
			a.Imag = append(array.Reserve(a.Imag, 1, r.entries), im)
		}
	}
	reSign, imSign := r.symmetry.mirrorSigns()
	a.Dense = r.arrange(a.Dense, reSign)
	if a.Imag != nil {
		a.Imag = r.arrange(a.Imag, imSign)
	}
	return nil
}

// arrange turns the file's columns, or their parts from the diagonal down, into rows.
func (h header) arrange(values []float64, mirrorSign float64) []float64 {
	if h.symmetry == general {
		return array.ToRowMajor(values, h.rows, h.cols)
	}
	n, below := h.rows, 0
	if h.symmetry == skewSymmetric {
		below = 1
	}
	full := make([]float64, n*n)
	for j := range n {
		for i := j + below; i < n; i++ {
			full[j*n+i] = mirrorSign * values[0]
			full[i*n+j], values = values[0], values[1:]
		}
	}
	return full
}

func (r *reader) readCoordinates(a *array.Array) error {
	c, stored := &array.Coordinates{}, r.stored()
	a.Sparse = c
	c.V, a.Imag = array.NewParts(r.src, stored, r.parts == 2)
	c.I, c.J = make([]int, 0, cap(c.V)), make([]int, 0, cap(c.V))
	add := func(i, j int, re, im float64) {
		c.I = append(array.Reserve(c.I, 1, stored), i)
		c.J = append(array.Reserve(c.J, 1, stored), j)
		c.V = append(array.Reserve(c.V, 1, stored), re)
		if a.Imag != nil {
			a.Imag = append(array.Reserve(a.Imag, 1, stored), im)
		}
	}
	reSign, imSign := r.symmetry.mirrorSigns()
	mirrored := r.symmetry != general
	for k := range r.entries {
		re, im, err := r.nextEntry(k)
		if err != nil {
			return err
		}
		i, err := r.index(0, r.rows, "row")
		if err != nil {
			return err
		}
		j, err := r.index(1, r.cols, "column")
		if err != nil {
			return err
		}
		add(i, j, re, im)
		if !mirrored {
			continue
		}
		if err := r.checkTriangle(i, j, re == 0 && im == 0); err != nil {
			return err
		}
		if i != j {
			add(j, i, reSign*re, imSign*im)
		}
	}
	return nil
}

// checkTriangle accepts either triangle but not both: a full matrix under a
// symmetric banner would have its entries doubled.
func (r *reader) checkTriangle(i, j int, isZero bool) error {
	switch {
	case i > j && r.lowerLine == 0:
		r.lowerLine = r.lines.Number()
	case i < j && r.upperLine == 0:
		r.upperLine = r.lines.Number()
	case i == j && !isZero && r.symmetry == skewSymmetric:
		return r.errorf(0, "a skew-symmetric matrix has zeros on its diagonal; remove this entry or correct the banner")
	}
	if r.lowerLine > 0 && r.upperLine > 0 {
		return r.errorf(0, "this entry and that on line %d lie on opposite sides of the diagonal, but a %s file lists one triangle; "+
			"remove one triangle, or write general in the banner", min(r.lowerLine, r.upperLine), r.symmetry)
	}
	return nil
}

func (r *reader) index(field, size int, what string) (int, error) {
	n, ok := parseCount(r.fields[field])
	if !ok || n < 1 || n > size {
		return 0, r.errorf(field+1, "%s is not a %s from 1 to %d; indices count from 1, so correct it or the sizes on line %d",
			text.Quote(r.fields[field]), what, size, r.sizeLine)
	}
	return n - 1, nil
}

// nextEntry moves to the line of entry k and returns its value.
func (r *reader) nextEntry(k int) (re, im float64, err error) {
	if !r.nextFields() {
		return 0, 0, r.endError("the file ends after %d of the %d entries that line %d claims; copy it again or correct the sizes",
			k, r.entries, r.sizeLine)
	}
	want := r.fieldsPerEntry()
	if r.count != want {
		return 0, 0, r.errorf(0, "%s has %d fields where the banner calls for %d; correct the line or the banner",
			text.Quote(bytes.TrimSpace(r.lines.Line())), r.count, want)
	}
	value := [2]float64{1, 0}
	for part := range r.parts {
		field := want - r.parts + part
		if value[part], err = text.ParseFloat(r.fields[field]); err != nil {
			return 0, 0, r.errorf(field+1, "%w", err)
		}
	}
	return value[0], value[1], nil
}

// nextFields moves to the next line of data and splits it.
func (r *reader) nextFields() bool {
	for r.lines.Next() {
		line := r.lines.Line()
		if startsWithDigit := len(line) > 0 && line[0]-'0' <= 9; !startsWithDigit && text.IsBlankOrComment(line) {
			continue
		}
		r.count = text.Fields(r.fields[:], line)
		return true
	}
	return false
}

func (r *reader) errorf(column int, format string, args ...any) error {
	return r.lines.ErrorAt(r.lines.Number(), column, format, args...)
}

// endError explains an early end, unless a failure to read caused it.
func (r *reader) endError(format string, args ...any) error {
	if err := r.lines.Err(); err != nil {
		return err
	}
	return r.errorf(0, format, args...)
}
