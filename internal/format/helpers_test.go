package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/filetest"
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

func readPiped(t testing.TB, content string, opts ReadOptions) (*Array, error) {
	opts.Stdin = strings.NewReader(content)
	return ReadArray(t.Context(), "-", opts)
}

// eachWay reads content from a file, a gzipped file and a pipe.
func eachWay(t *testing.T, content string, opts ReadOptions, check func(*Array, error)) {
	t.Helper()
	check(ReadArray(t.Context(), filetest.Save(t, "input", content), opts))
	check(ReadArray(t.Context(), filetest.Save(t, "input", zipped(t, content)), opts))
	check(readPiped(t, content, opts))
}

func matrix(rows, cols int, re ...float64) *Array { return &Array{Rows: rows, Cols: cols, Dense: re} }

func vector(re ...float64) *Array { return &Array{Rows: len(re), Cols: 1, Vector: true, Dense: re} }

func (a *Array) plusI(im ...float64) *Array {
	a.Imag = im
	return a
}

func sameBits(a, b *Array) bool {
	same := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	return a.Rows == b.Rows && a.Cols == b.Cols && slices.EqualFunc(a.Dense, b.Dense, same) && slices.EqualFunc(a.Imag, b.Imag, same)
}

func wantArray(t *testing.T, content string, opts ReadOptions, want *Array) {
	t.Helper()
	eachWay(t, content, opts, func(got *Array, err error) {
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
		eachWay(t, content, ReadOptions{}, func(_ *Array, err error) {
			t.Helper()
			filetest.WantRefusal(t, content, err, "input…"+want)
		})
	}
}
