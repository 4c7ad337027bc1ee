package market

import (
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Write writes a general Matrix Market array, which runs down the columns.
func Write(w io.Writer, a *array.Array) error {
	if err := a.CheckDense(); err != nil {
		return err
	}
	field := "real"
	if a.Imag != nil {
		field = "complex"
	}
	if _, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array %s general\n%d %d\n", field, a.Rows, a.Cols); err != nil {
		return err
	}
	var line []byte
	for n := range a.Dense {
		k := n%a.Rows*a.Cols + n/a.Rows
		line = text.AppendShortest(line[:0], a.Dense[k])
		if a.Imag != nil {
			line = text.AppendShortest(append(line, ' '), a.Imag[k])
		}
		line = append(line, '\n')
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
