package arrayfile

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func randomBits(rng *rand.Rand, n int) []float64 {
	values := []float64{math.Copysign(0, -1), math.MaxFloat64, math.SmallestNonzeroFloat64}
	for len(values) < n {
		if v := math.Float64frombits(rng.Uint64()); math.Abs(v) <= math.MaxFloat64 {
			values = append(values, v, rng.NormFloat64())
		}
	}
	return values[:n]
}

func TestRoundTripKeepsEveryBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	arrays := []*array.Array{
		vector(0, 0.5, 0.25), matrix(2, 2, 1, 2, 3, 4), matrix(2, 2, 1.234, 5, 6, 7),
		matrix(1, 2, 1, 1e-7), matrix(2, 3, 0, 1, 2, 3, 4, 5),
	}
	for _, shape := range [][2]int{{1, 1}, {5, 1}, {1, 5}, {12, 12}, {23, 3000}} {
		rows, cols := shape[0], shape[1]
		re := randomBits(rng, rows*cols)
		arrays = append(arrays, matrix(rows, cols, re...), plusI(matrix(rows, cols, re...), randomBits(rng, rows*cols)...))
	}
	for k, want := range arrays {
		for _, name := range []string{"a.npy", "a.CSV", "a.mtx"} {
			path := filepath.Join(t.TempDir(), name)
			must(t, Write(t.Context(), path, want))
			if got, err := Read(t.Context(), path, text.Options{}); err != nil || !sameBits(got, want) {
				t.Errorf("array %d changed in %s; error %v", k, name, err)
			}
		}
	}
}

func TestWrittenBytes(t *testing.T) {
	const dictionary = "{'descr': '<f8', 'fortran_order': False, 'shape': (2,), }"
	for _, c := range []struct {
		name string
		a    *array.Array
		want string
	}{
		{"a.csv", matrix(1, 4, 0.1, -2, 1e6, 1e-7), "0.1,-2,1000000,1e-07\n"},
		{"a.csv", matrix(2, 2, 1, 2, 3, 4), "1.0,2.0\n3,4\n"},
		{"a.csv", plusI(vector(1, 3), 2, -4), "(1+2j)\n(3-4j)\n"},
		{"a.mtx", matrix(2, 2, 1, 2, 3, 4), arrayBanner + "real general\n2 2\n1\n3\n2\n4\n"},
		{"a.npy", vector(1, 2), npyFile(1, dictionary+strings.Repeat(" ", 117-len(dictionary)), doubles(1, 2))},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		must(t, Write(t.Context(), path, c.a))
		if got, err := os.ReadFile(path); string(got) != c.want {
			t.Errorf("got %q, %v, want %q", got, err, c.want)
		}
	}
}

func TestUnknownExtension(t *testing.T) {
	filetest.WantRefusal(t, "", CheckOutput("x.txt"), "x.txt….npy, .csv or .mtx")
}
