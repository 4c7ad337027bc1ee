package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
)

// alignment is the multiple of bytes at which NumPy starts the data.
const alignment = 64

// Write writes version 1.0, little-endian and in C order.
func Write(w io.Writer, a *array.Array) error {
	if err := a.CheckDense(); err != nil {
		return err
	}
	chunk := append(make([]byte, 0, chunkBytes), Preamble(a)...)
	for k, v := range a.Dense {
		chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(v))
		if a.Imag != nil {
			chunk = binary.LittleEndian.AppendUint64(chunk, math.Float64bits(a.Imag[k]))
		}
		if len(chunk) >= chunkBytes {
			if _, err := w.Write(chunk); err != nil {
				return err
			}
			chunk = chunk[:0]
		}
	}
	_, err := w.Write(chunk)
	return err
}

// Preamble returns all that comes before the entries of an array of a's shape and type.
func Preamble(a *array.Array) []byte {
	descr, shape := "<f8", fmt.Sprintf("(%d, %d)", a.Rows, a.Cols)
	if a.Imag != nil {
		descr = "<c16"
	}
	if a.Vector {
		shape = fmt.Sprintf("(%d,)", a.Rows)
	}
	lead := []byte(Magic + "\x01\x00")
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, shape)
	used := len(lead) + 2 + len(header) + 1
	header += strings.Repeat(" ", alignment-used%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16(lead, uint16(len(header))), header...)
}
