package arrayfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func npyFile(version byte, dictionary, data string) string {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(dictionary)+1))
	return npy.Magic + string([]byte{version, 0}) + string(length[:2*min(version, 2)]) + dictionary + "\n" + data
}

func npyOf(descr, order, shape, data string) string {
	return npyFile(1, fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", descr, order, shape), data)
}

func packed[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64](order binary.ByteOrder, values ...T) string {
	b, _ := binary.Append(nil, order, values)
	return string(b)
}

func doubles(values ...float64) string { return packed(binary.LittleEndian, values...) }

func TestNPYTypes(t *testing.T) {
	for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
		for _, c := range []struct {
			code, data string
			epsilon    float64
			want       *array.Array
		}{
			{"b1", packed[uint8](order, 0, 1), 0, vector(0, 1)},
			{"i1", packed[int8](order, -128, 127), 0, vector(-128, 127)},
			{"i2", packed[int16](order, -300, 5), 0, vector(-300, 5)},
			{"i4", packed[int32](order, -70000, 5), 0, vector(-70000, 5)},
			{"i8", packed[int64](order, -1<<63, 5), 0, vector(-1<<63, 5)},
			{"u1", packed[uint8](order, 255), 0, vector(255)},
			{"u2", packed[uint16](order, 65534), 0, vector(65534)},
			{"u4", packed[uint32](order, 1<<31), 0, vector(1 << 31)},
			{"u8", packed[uint64](order, 1<<63), 0, vector(1 << 63)},
			{"f2", packed[uint16](order, 0x3c00, 0xc100, 1, 0x7bff), 0x1p-11, vector(1, -2.5, 0x1p-24, 65504)},
			{"f4", packed[float32](order, 1.5, -0x1p-140), 0x1p-24, vector(1.5, -0x1p-140)},
			{"f8", packed(order, 0.1, -1e300), 0, vector(0.1, -1e300)},
			{"c8", packed[float32](order, 1, 2, 3, 4), 0x1p-24, plusI(vector(1, 3), 2, 4)},
			{"c16", packed(order, 0.1, 2, 3, 4), 0, plusI(vector(0.1, 3), 2, 4)},
		} {
			c.want.Epsilon = c.epsilon
			wantArray(t, npyOf(mark+c.code, "False", fmt.Sprintf("(%d,)", c.want.Rows), c.data), text.Options{}, c.want)
		}
	}
}

func TestNPYHeaders(t *testing.T) {
	const reordered = `{"shape":(2L, 1L),"fortran_order":False,"descr":u"<f8"}`
	for content, want := range map[string]*array.Array{
		npyOf("<f8", "False", "()", doubles(7)): vector(7),
		npyOf("<f8", "False", "(0,)", ""):       vector(),
		npyOf("<f4", "True", "(3, 0)", ""):      {Rows: 3, Epsilon: 0x1p-24},
		npyFile(2, reordered, doubles(1, 2)):    matrix(2, 1, 1, 2),
		npyFile(3, reordered, doubles(1, 2)):    matrix(2, 1, 1, 2),
	} {
		wantArray(t, content, text.Options{}, want)
	}
}

func TestNPYFortranOrder(t *testing.T) {
	for _, shape := range [][2]int{{1, 3}, {2, 3}, {70, 70}, {33, 129}} {
		rows, cols := shape[0], shape[1]
		want, stored := matrix(rows, cols), make([]float64, rows*cols)
		for k := range stored {
			want.Dense, stored[k%cols*rows+k/cols] = append(want.Dense, float64(k)), float64(k)
		}
		wantArray(t, npyOf("<f8", "True", fmt.Sprintf("(%d, %d)", rows, cols), doubles(stored...)), text.Options{}, want)
	}
}

func TestBadNPY(t *testing.T) {
	withNaN := doubles(1, 2, 3, math.NaN(), 5, 6)
	wantRefusals(t, map[string]string{
		npyOf("<f8", "False", "(2, 3)", withNaN):     "[1, 0] is NaN",
		npyOf("<f8", "True", "(2, 3)", withNaN):      "[1, 1] is NaN",
		npyOf("<c16", "False", "(3,)", withNaN):      "[1] is NaN",
		npyOf("<f2", "False", "(1,)", "\x00\xfc"):    "[0] is -Inf",
		npyOf("<f8", "False", "(1,)", doubles(1, 2)): "more data follows",
		npyOf("<f8", "False", "(1, 1, 1)", ""):       "3 dimensions",
		npyOf("<f8", "False", "(-1,)", ""):           "damaged",
		npyOf("<f8", "(1)", "(1,)", ""):              "damaged",
		npyOf("|O", "False", "(1,)", ""):             "Python objects",
		npyOf("<U3", "False", "(1,)", ""):            "not numeric",
		npyOf("<f16", "False", "(1,)", ""):           "long doubles",
		npyFile(1, "{'descr': [('a', '<f8')]}", ""):  "structured",
		npyFile(4, "{}", ""):                         "version",
		npy.Magic + "\x02\x00\xff\xff\xff\xff":       "damaged",

		npyOf("<f8", "False", "(0, 4611686018427387904)", ""): "memory",
	})
	whole := npyOf("<f8", "False", "(2,)", doubles(1, 2))
	for n := 1; n < len(whole); n++ {
		_, err := readPiped(t, whole[:n], text.Options{})
		filetest.WantRefusal(t, whole[:n], err, "copy")
	}
}
