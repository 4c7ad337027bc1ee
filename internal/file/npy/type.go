package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// dtype is a numeric dtype. A complex entry is two floats of partSize bytes.
type dtype struct {
	kind      byte // 'b', 'i', 'u' or 'f'
	partSize  int
	isComplex bool
	bigEndian bool
}

func parseType(descr string) (dtype, error) {
	code := strings.TrimLeft(descr, "<>|=")
	t := dtype{bigEndian: strings.HasPrefix(descr, ">")}
	switch code {
	case "b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8":
		t.kind, t.partSize = code[0], int(code[1]-'0')
	case "c8":
		t.kind, t.partSize, t.isComplex = 'f', 4, true
	case "c16":
		t.kind, t.partSize, t.isComplex = 'f', 8, true
	case "f12", "f16", "c24", "c32":
		return t, errors.New("it holds long doubles, whose layout differs between machines; save a.astype(float), or a.astype(complex)")
	case "O", "O4", "O8":
		return t, errors.New("it holds Python objects, not numbers; save a.astype(float), or a sparse matrix with scipy.sparse.save_npz")
	default:
		return t, fmt.Errorf("its type %s is not numeric; save a.astype(float)", text.Quote(descr))
	}
	return t, nil
}

func (t dtype) entrySize() int {
	if t.isComplex {
		return 2 * t.partSize
	}
	return t.partSize
}

func (t dtype) epsilon() float64 {
	switch {
	case t.kind == 'f' && t.partSize == 2:
		return 0x1p-11
	case t.kind == 'f' && t.partSize == 4:
		return 0x1p-24
	}
	return 0
}

// isNative reports whether the file's bytes are this machine's float64 as they are.
func (t dtype) isNative() bool {
	hostIsBig := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	return t.kind == 'f' && t.partSize == 8 && !t.isComplex && t.bigEndian == hostIsBig
}

// decode converts the entries in raw, which it may overwrite. It fills im for a complex type only.
func (t dtype) decode(re, im []float64, raw []byte) {
	if t.bigEndian {
		for part := range slices.Chunk(raw, t.partSize) {
			slices.Reverse(part)
		}
	}
	t.decodeParts(re, raw)
	if t.isComplex {
		t.decodeParts(im, raw[t.partSize:])
	}
}

func (t dtype) decodeParts(dst []float64, raw []byte) {
	stride, unused := t.entrySize(), 64-8*t.partSize
	for k := range dst {
		bits := littleEndian(raw[k*stride:], t.partSize)
		switch {
		case t.kind == 'b':
			dst[k] = float64(min(bits, 1))
		case t.kind == 'u':
			dst[k] = float64(bits)
		case t.kind == 'i':
			dst[k] = float64(int64(bits<<unused) >> unused)
		case t.partSize == 8:
			dst[k] = math.Float64frombits(bits)
		case t.partSize == 4:
			dst[k] = float64(math.Float32frombits(uint32(bits)))
		default:
			dst[k] = float16(uint16(bits))
		}
	}
}

func littleEndian(b []byte, size int) uint64 {
	switch size {
	case 8:
		return binary.LittleEndian.Uint64(b)
	case 4:
		return uint64(binary.LittleEndian.Uint32(b))
	case 2:
		return uint64(binary.LittleEndian.Uint16(b))
	}
	return uint64(b[0])
}

// float16 converts IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
func float16(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var v float64
	switch {
	case exponent == 0:
		v = fraction * 0x1p-24
	case exponent < 0x1f:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}
