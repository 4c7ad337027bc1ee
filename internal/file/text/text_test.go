package text

import (
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func linesOf(t testing.TB, r io.Reader) *Lines {
	t.Helper()
	src, err := Open(t.Context(), "-", r, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(src.Close)
	lines, err := NewLines(src, "")
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestLinesAcrossBuffers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	// The first CRLF straddles the end of the buffer.
	want := []string{strings.Repeat("a", bufferSize-1)}
	file := want[0] + "\r\n"
	for range 60 {
		line := strings.Repeat("b", 1+rng.IntN(1<<rng.IntN(18)))
		want, file = append(want, line), file+line+[]string{"\n", "\r", "\r\n"}[rng.IntN(3)]
	}
	lines := linesOf(t, iotest.HalfReader(strings.NewReader(file+"last")))
	var got []string
	for lines.Next() {
		got = append(got, string(lines.Line()))
	}
	if lines.Err() != nil || lines.Number() != len(want)+1 || !slices.Equal(got, append(want, "last")) {
		t.Errorf("got %d lines and error %v, want %d", len(got), lines.Err(), len(want)+1)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat("1", len(p))), nil
}

func TestEndlessLineIsRefused(t *testing.T) {
	lines := linesOf(t, endless{})
	if lines.Next() || !strings.Contains(lines.Err().Error(), "line 1: the line is longer than 64 MiB") {
		t.Errorf("got %v", lines.Err())
	}
}

func TestCancelWakesSilentInput(t *testing.T) {
	r, w := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = w.Write([]byte("1"))
		cancel()
	}()
	if _, err := Open(ctx, "-", r, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
	_ = w.Close()
}

func TestParseFloat(t *testing.T) {
	for s, want := range map[string]float64{
		".5": 0.5, "12.": 12, "+3": 3, "-2.8E2": -280, "1.5D+02": 150, "1d-1": 0.1, "0.25-100": 0.25e-100,
		"−4e−1": -0.4, "1e-999": 0, "5e-324": math.SmallestNonzeroFloat64,
	} {
		if got, err := ParseFloat([]byte(s)); got != want || err != nil {
			t.Errorf("%q: got %v, %v, want %v", s, got, err, want)
		}
	}
	for s, want := range map[string]string{
		"": "empty", "nan": "not finite", "-Inf": "not finite", "1e999": "beyond the range", "1D999": "beyond the range",
		"NA": "missing", "#DIV/0!": "missing", "1_000": "not a number", "2020-001": "not a number", "1,5": "not a number",
		"1.5.2": "not a number", "1e": "not a number", "0x10": "not a number",
	} {
		if _, err := ParseFloat([]byte(s)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", s, err, want)
		}
	}
}

func TestNameCellDisarmsFormulas(t *testing.T) {
	for name, want := range map[string]string{
		"soma": "soma", "=1+1": "'=1+1", "-1": "'-1", "@a,b": `"'@a,b"`, "'=x": "''=x", "'tis": "'tis",
		`a"b`: `"a""b"`, "#1": `"#1"`, "": `""`,
	} {
		if got := NameCell(name); got != want {
			t.Errorf("%q: got %s, want %s", name, got, want)
		}
	}
}
