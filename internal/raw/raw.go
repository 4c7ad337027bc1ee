// Package raw turns numbers into little-endian bytes and back, for files and for the network.
package raw

import (
	"encoding/binary"
	"math"
	"slices"
)

// Size is the number of bytes in a number.
const Size = 8

// AppendFloats appends the bytes of values to dst.
func AppendFloats(dst []byte, values []float64) []byte {
	at := len(dst)
	dst = slices.Grow(dst, Size*len(values))[:at+Size*len(values)]
	for i, v := range values {
		binary.LittleEndian.PutUint64(dst[at+Size*i:], math.Float64bits(v))
	}
	return dst
}

// Floats fills dst from the start of src.
func Floats(dst []float64, src []byte) {
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(src[Size*i:]))
	}
}
