package format

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/text"
)

// WriteCSV writes a dense array with no header, each number in the shortest
// form that reads back to the same bits. Complex entries look like (1+2j).
func WriteCSV(w io.Writer, a *Array) error {
	if err := a.checkDense(); err != nil || a.Cols == 0 {
		return err
	}
	out := bufio.NewWriter(w)
	var line []byte
	for i := range a.Rows {
		line = a.appendRow(line[:0], i)
		if i == 0 && (isColumnNumbers(bytes.Split(line, []byte(","))) || text.MayBeDecimalComma(line)) {
			line = withPoints(line)
		}
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// CSVName returns name as a finished CSV cell, with quotes where it needs them:
// print it as it is, not through encoding/csv. A spreadsheet does not take the
// cell for a formula, and this package's readers give name back.
func CSVName(name string) string { return text.NameCell(name) }

func (a *Array) appendRow(line []byte, i int) []byte {
	for k := i * a.Cols; k < (i+1)*a.Cols; k++ {
		if k > i*a.Cols {
			line = append(line, ',')
		}
		if a.Imag == nil {
			line = appendShortest(line, a.Dense[k])
			continue
		}
		line = appendShortest(append(line, '('), a.Dense[k])
		if !math.Signbit(a.Imag[k]) {
			line = append(line, '+')
		}
		line = append(appendShortest(line, a.Imag[k]), "j)"...)
	}
	return line
}

// appendShortest switches to an exponent where Python does.
func appendShortest(dst []byte, v float64) []byte {
	if size := math.Abs(v); size != 0 && (size < 1e-4 || size >= 1e16) {
		return strconv.AppendFloat(dst, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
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
