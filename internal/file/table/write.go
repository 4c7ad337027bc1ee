package table

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Write writes a dense array, each number in the shortest form that reads back
// to the same bits. Complex entries look like (1+2j). An array with Names gets them
// as a first column, and only such an array gets a header.
func Write(w io.Writer, a *array.Array) error {
	if err := a.CheckDense(); err != nil || a.Cols == 0 {
		return err
	}
	out := bufio.NewWriter(w)
	line := AppendHeader(nil, headerLabels(a))
	for i := range a.Rows {
		if a.Names != nil {
			line = append(append(line, text.NameCell(a.Names[i])...), ',')
		}
		var im []float64
		if a.Imag != nil {
			im = a.Imag[i*a.Cols:]
		}
		line = AppendRow(line, a.Dense[i*a.Cols:][:a.Cols], im, i == 0 && a.Names == nil)
		if _, err := out.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	return out.Flush()
}

func headerLabels(a *array.Array) []string {
	labels := []string{"name"}
	switch {
	case a.Names == nil:
		return nil
	case len(a.Labels) == a.Cols:
		return append(labels, a.Labels...)
	case a.Cols == 1:
		return append(labels, "value")
	}
	for j := range a.Cols {
		labels = append(labels, "value"+strconv.Itoa(j+1))
	}
	return labels
}

// AppendHeader appends a line of labels, if there are any.
func AppendHeader(dst []byte, labels []string) []byte {
	for _, label := range labels {
		dst = append(append(dst, text.NameCell(label)...), ',')
	}
	if len(labels) > 0 {
		dst[len(dst)-1] = '\n'
	}
	return dst
}

// AppendRow appends a line of numbers. opensFile says that no header stands above it.
func AppendRow(dst []byte, re, im []float64, opensFile bool) []byte {
	start := len(dst)
	for j, v := range re {
		if j > 0 {
			dst = append(dst, ',')
		}
		if im == nil {
			dst = text.AppendShortest(dst, v)
			continue
		}
		dst = text.AppendShortest(append(dst, '('), v)
		if !math.Signbit(im[j]) {
			dst = append(dst, '+')
		}
		dst = append(text.AppendShortest(dst, im[j]), "j)"...)
	}
	if line := dst[start:]; opensFile && (isColumnNumbers(bytes.Split(line, []byte(","))) || text.MayBeDecimalComma(line)) {
		dst = append(dst[:start], withPoints(line)...)
	}
	return append(dst, '\n')
}

// withPoints gives every number of a row a decimal point, so that it cannot be
// taken for a header or for one number with a decimal comma.
func withPoints(line []byte) []byte {
	cells := bytes.Split(line, []byte(","))
	for j, cell := range cells {
		switch {
		case bytes.Contains(cell, []byte(".")):
		case bytes.Contains(cell, []byte("e")):
			cells[j] = bytes.Replace(cell, []byte("e"), []byte(".0e"), 1)
		default:
			cells[j] = append(cell, ".0"...)
		}
	}
	return bytes.Join(cells, []byte(","))
}
