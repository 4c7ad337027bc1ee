// Package raw turns numbers into little-endian bytes and back, for files and for the network.
package raw

import (
	"encoding/binary"
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Size is the number of bytes in a number.
const Size = 8

// AppendFloats appends the bytes of values to dst.
func AppendFloats(dst []byte, values []float64) []byte {
	if !cpu.IsBigEndian {
		return append(dst, inMemory(values)...)
	}
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(v))
	}
	return dst
}

// Floats fills dst from the start of src.
func Floats(dst []float64, src []byte) {
	if !cpu.IsBigEndian {
		copy(inMemory(dst), src[:Size*len(dst)])
		return
	}
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(src[Size*i:]))
	}
}

func inMemory(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), Size*len(values))
}
