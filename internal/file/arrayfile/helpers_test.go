package arrayfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func zipped(t testing.TB, content string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(content))
	must(t, errors.Join(err, w.Close()))
	return b.String()
}

func readPiped(t testing.TB, content string, opts text.Options) (*array.Array, error) {
	opts.Stdin = strings.NewReader(content)
	return Read(t.Context(), "-", opts)
}

// eachWay reads content from a file, a gzipped file and a pipe.
func eachWay(t *testing.T, content string, opts text.Options, check func(*array.Array, error)) {
	t.Helper()
	check(Read(t.Context(), filetest.Save(t, "input", content), opts))
	check(Read(t.Context(), filetest.Save(t, "input", zipped(t, content)), opts))
	check(readPiped(t, content, opts))
}

func matrix(rows, cols int, re ...float64) *array.Array {
	return &array.Array{Rows: rows, Cols: cols, Dense: re}
}

func vector(re ...float64) *array.Array {
	return &array.Array{Rows: len(re), Cols: 1, Vector: true, Dense: re}
}

func sameBits(a, b *array.Array) bool {
	same := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return a.Rows == b.Rows && a.Cols == b.Cols && slices.EqualFunc(a.Dense, b.Dense, same) && slices.EqualFunc(a.Imag, b.Imag, same)
}

func wantArray(t *testing.T, content string, opts text.Options, want *array.Array) {
	t.Helper()
	eachWay(t, content, opts, func(got *array.Array, err error) {
		t.Helper()
		if err == nil {
			err = got.Densify(0)
		}
		if err != nil || got.Rows != want.Rows || got.Cols != want.Cols || got.Vector != want.Vector || got.Epsilon != want.Epsilon ||
			!slices.Equal(got.Dense, want.Dense) || !slices.Equal(got.Imag, want.Imag) {
			t.Errorf("%.200q:\ngot %v, %v\nwant %v", content, got, err, want)
		}
	})
}

func wantRefusals(t *testing.T, cases map[string]string) {
	t.Helper()
	for content, want := range cases {
		eachWay(t, content, text.Options{}, func(_ *array.Array, err error) {
			t.Helper()
			filetest.WantRefusal(t, content, err, "input…"+want)
		})
	}
}

func plusI(a *array.Array, im ...float64) *array.Array {
	a.Imag = im
	return a
}
