package format

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
)

// npyAlignment is the multiple of bytes at which NumPy starts the data.
const npyAlignment = 64

// writeNPY writes version 1.0, little-endian and in C order.
func writeNPY(w io.Writer, a *Array) error {
	if err := a.checkDense(); err != nil {
		return err
	}
	chunk := append(make([]byte, 0, npyChunk), npyPreamble(a)...)
	for k, v := range a.Dense {
		chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(v))
		if a.Imag != nil {
			chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(a.Imag[k]))
		}
		if len(chunk) >= npyChunk {
			if _, err := w.Write(chunk); err != nil {
				return err
			}
			chunk = chunk[:0]
		}
	}
	_, err := w.Write(chunk)
	return err
}

func npyPreamble(a *Array) []byte {
	descr, shape := "<f8", fmt.Sprintf("(%d, %d)", a.Rows, a.Cols)
	if a.Imag != nil {
		descr = "<c16"
	}
	if a.Vector {
		shape = fmt.Sprintf("(%d,)", a.Rows)
	}
	lead := []byte(npyMagic + "\x01\x00")
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	used := len(lead) + 2 + len(header) + 1
	header += strings.Repeat(" ", npyAlignment-used%npyAlignment) + "\n"
	return append(binary.LittleEndian.AppendUint16(lead, uint16(len(header))), header...)
}
