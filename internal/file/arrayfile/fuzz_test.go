package arrayfile

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// checkAnyInput demands an input error, or else a sound array that CSV gives back.
func checkAnyInput(t *testing.T, content string, opts text.Options) {
	a, err := readPiped(t, content, opts)
	if err != nil {
		filetest.WantRefusal(t, content, err, "standard input")
		return
	}
	if size := array.DenseBytes(a.Rows, a.Cols, false); size == 0 || size > 1<<16 || a.Densify(0) != nil {
		return
	}
	if slices.ContainsFunc(slices.Concat(a.Dense, a.Imag), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		t.Fatalf("read %v", a)
	}
	var csv strings.Builder
	must(t, table.Write(&csv, a))
	if back, err := readPiped(t, csv.String(), text.Options{}); err != nil || !sameBits(a, back) {
		t.Fatalf("%v came back from %q as %v, %v", a, &csv, back, err)
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{"a;b\n1,5;\"1.234,5\"\n", ",0,1\n0,(1+2j),1D2\r1,3,4", "sep=\t\n# c\n1\t2\n", "\xff\xfe1\x00", "0 1\n2 3.5\n"} {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, content string, flags uint8) {
		answers, marks := []text.Answer{"", text.Yes, text.No}, []text.Decimal{"", text.DecimalPoint, text.DecimalComma}
		checkAnyInput(t, content, text.Options{Header: answers[flags%3], Index: answers[flags/3%3], Decimal: marks[flags/9%3], Matrix: flags > 127})
	})
}

func FuzzMarket(f *testing.F) {
	f.Add("coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 3 4\n")
	f.Add("coordinate pattern general\n2 3 1\n1 3\n")
	f.Add("array real skew-symmetric\n3 3\n1\n2\n3\n")
	f.Add("array integer general\n1 2\n1\n2\n")
	f.Fuzz(func(t *testing.T, rest string) { checkAnyInput(t, "%%MatrixMarket matrix "+rest, text.Options{}) })
}

func FuzzNPY(f *testing.F) {
	f.Add(uint8(1), "{'descr': '<f8', 'fortran_order': False, 'shape': (1,), }", doubles(1))
	f.Add(uint8(3), "{'descr': '>i2', 'fortran_order': True, 'shape': (2L, 3L)}", "twelve bytes")
	f.Fuzz(func(t *testing.T, version uint8, dictionary, data string) {
		checkAnyInput(t, npyFile(version, dictionary, data), text.Options{})
	})
}

func FuzzNamedTable(f *testing.F) {
	for _, seed := range []string{"name,x,y\na,1,NA\nb,2,3\n", "t;x\n3/4/2020 1:02 pm;1,5\n13 Mar 20;\n", "date\n20200101\n", "9,\n1,2\n", ",x,y\n0,10,1.5\n1,20,2\n", "a,0\n10,1\n20,2\n"} {
		f.Add(seed, "", uint8(7))
		f.Add(seed, "x 1", uint8(3))
	}
	f.Fuzz(func(t *testing.T, content, columns string, flags uint8) {
		opts := text.Options{Columns: strings.Fields(columns), Named: flags&1 > 0, Dates: flags&2 > 0, DropMissing: flags&4 > 0, Index: []text.Answer{"", text.Yes, text.No}[flags/8%3]}
		if a, err := readPiped(t, content, opts); err != nil {
			filetest.WantRefusal(t, content, err, "standard input")
		} else if a.Sparse == nil {
			must(t, a.CheckDense())
			if a.Align([]string{"20", "10"}, false, "-") == nil {
				must(t, a.CheckDense())
			}
		}
		opts.Stdin = strings.NewReader(content)
		if in, err := table.ReadInput(t.Context(), "-", opts); err != nil {
			filetest.WantRefusal(t, content, err, "standard input")
		} else if len(in.Values) != len(in.Times)*len(in.Names) || !slices.IsSorted(in.Times) {
			t.Fatalf("read %v", in)
		}
	})
}
