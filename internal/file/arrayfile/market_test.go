package arrayfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const (
	coordinateBanner = "%%MatrixMarket matrix coordinate "
	arrayBanner      = "%%MatrixMarket matrix array "
)

func TestMarketKinds(t *testing.T) {
	for content, want := range map[string]*array.Array{
		coordinateBanner + "real general\n2 3 3\n1 3 .5\n2 1 1D1\n1 3 2\n":       matrix(2, 3, 0, 0, 2.5, 10, 0, 0),
		coordinateBanner + "double general\n1 1 1\n1.0e+00\t1\u00a07":            matrix(1, 1, 7),
		coordinateBanner + "integer symmetric\n2 2 2\n1 1 4\n1 2 -1\n":           matrix(2, 2, 4, -1, -1, 0),
		coordinateBanner + "pattern symmetric\n2 2 1\n2 1\n":                     matrix(2, 2, 0, 1, 1, 0),
		coordinateBanner + "real skew-symmetric\n2 2 2\n2 1 3\n1 1 0\n":          matrix(2, 2, 0, -3, 3, 0),
		coordinateBanner + "complex hermitian\n2 2 1\n2 1 3 4\n":                 plusI(matrix(2, 2, 0, 3, 3, 0), 0, -4, 4, 0),
		coordinateBanner + "complex symmetric\n2 2 1\n2 1 3 4\n":                 plusI(matrix(2, 2, 0, 3, 3, 0), 0, 4, 4, 0),
		coordinateBanner + "complex general\n1 1 0\n":                            plusI(matrix(1, 1, 0), 0),
		arrayBanner + "real general\n2 3\n1\n2\n3\n4\n5\n6\n":                    matrix(2, 3, 1, 3, 5, 2, 4, 6),
		arrayBanner + "real general\n0 3\n":                                      matrix(0, 3),
		arrayBanner + "integer symmetric\n2 2\n1\n2\n3\n":                        matrix(2, 2, 1, 2, 2, 3),
		arrayBanner + "real skew-symmetric\n3 3\n1\n2\n3\n":                      matrix(3, 3, 0, -1, -2, 1, 0, -3, 2, 3, 0),
		arrayBanner + "complex hermitian\n2 2\n1 0\n2 5\n3 0\n":                  plusI(matrix(2, 2, 1, 2, 2, 3), 0, -5, 5, 0),
		"\ufeff\r\n%MatrixMarket  MATRIX Array Real General\r%\xe9\r\r 1 1\r\r8": matrix(1, 1, 8),
	} {
		wantArray(t, content, text.Options{}, want)
	}
}

func TestBadMarket(t *testing.T) {
	const plain = coordinateBanner + "real general\n"
	wantRefusals(t, map[string]string{
		coordinateBanner + "real\n":              "line 1…4 words",
		coordinateBanner + "float general\n":     "line 1, column 4…real or double",
		arrayBanner + "pattern general\n":        "line 1…pattern",
		arrayBanner + "real symmetric\n2 3\n":    "line 2…square",
		arrayBanner + "real general\n1 2\n1 2\n": "line 3…2 fields",

		plain:                              "ends before",
		plain + "2 2\n":                    "line 2…rows, columns and entries",
		plain + "2 -2 0\n":                 "line 2, column 2…not a size",
		plain + "2 2 2\n1 1 1\n":           "after 1 of the 2 entries",
		plain + "2 2 1\n1 1 1\n2 2 1\n":    "line 4…follows the 1 entries",
		plain + "2 2 1\n0 1 1\n":           "line 3, column 1…from 1 to 2",
		plain + "2 2 1\n1 3 1\n":           "line 3, column 2…from 1 to 2",
		plain + "2 2 1\n1 1.5 1\n":         "line 3, column 2",
		plain + "2 2 1\n1 1\n":             "line 3…2 fields",
		plain + "2 2 1\n1 1 1 2\n":         "line 3…4 fields",
		plain + "2 2 1\n1 1 nan\n":         "line 3, column 3…not finite",
		plain + "2 2 1\n1 1 1,5\n":         "line 3, column 3…not a number",
		plain + "1000000000000000 1 0\n":   "line 2…memory",
		plain + "99999999999999999999 1 0": "line 2, column 1…not a size",

		coordinateBanner + "real symmetric\n2 2 2\n2 1 1\n1 2 1\n": "line 4…line 3…one triangle",
		coordinateBanner + "real skew-symmetric\n2 2 1\n1 1 1\n":   "line 3…diagonal",
	})
}

func TestDensifyRefusals(t *testing.T) {
	for sizes, want := range map[string]string{"1 1": "row 1, column 1 overflows", "9000000 9000000": "memory"} {
		a, err := readPiped(t, coordinateBanner+"real general\n"+sizes+" 2\n1 1 1e308\n1 1 1e308\n", text.Options{})
		must(t, err)
		filetest.WantRefusal(t, sizes, a.Densify(0), want)
	}
}

func diagonalMarket(n int) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%sreal general\n%d %d %d\n", coordinateBanner, n, n, n)
	for i := 1; i <= n; i++ {
		fmt.Fprintf(&b, "%d %d %.16e\n", i, i, 1/float64(i))
	}
	return b.String()
}

func TestLongMarketFile(t *testing.T) {
	const n = 5 * array.SmallCount
	content := diagonalMarket(n)
	eachWay(t, content, text.Options{}, func(a *array.Array, err error) {
		must(t, err)
		for k := range n {
			if c := a.Sparse; c.I[k] != k || c.J[k] != k || c.V[k] != 1/float64(k+1) {
				t.Fatalf("entry %d is (%d, %d) = %v", k, c.I[k], c.J[k], c.V[k])
			}
		}
	})
	path := filetest.Save(t, "a.mtx", content)
	if allocations := testing.AllocsPerRun(1, func() { _, _ = Read(t.Context(), path, text.Options{}) }); allocations > 100 {
		t.Errorf("%v allocations for %d lines", allocations, n)
	}
}
