package arrayfile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func TestBadPathsAndOptions(t *testing.T) {
	good := filetest.Save(t, "a.csv", "1\n")
	for _, c := range []struct {
		path string
		opts text.Options
		want string
	}{
		{filepath.Join(t.TempDir(), "gone.csv"), text.Options{}, "gone.csv…no such file"},
		{t.TempDir(), text.Options{}, "directory"},
		{"-", text.Options{}, "standard input"},
		{filetest.Save(t, "a.MTX", "2 2 1\n1 1 5\n"), text.Options{}, "a.MTX, line 1…banner is missing"},
		{good, text.Options{Decimal: "dot"}, "--decimal"},
		{good, text.Options{Header: "1"}, "--header"},
		{good, text.Options{Index: "1"}, "--index"},
		{good, text.Options{Encoding: "runes"}, "--encoding"},
	} {
		_, err := Read(t.Context(), c.path, c.opts)
		filetest.WantRefusal(t, c.path, err, c.want)
	}
}

func TestDamagedGzip(t *testing.T) {
	for _, content := range []string{"1\n2\n3\n", diagonalMarket(3), npyOf("<f8", "False", "(1,)", doubles(1))} {
		whole := zipped(t, content)
		badSum := []byte(whole)
		badSum[len(badSum)-6] ^= 1
		damaged := []string{string(badSum), whole + "tail"}
		for n := 2; n < len(whole); n++ {
			damaged = append(damaged, whole[:n])
		}
		for _, file := range damaged {
			_, err := readPiped(t, file, text.Options{})
			filetest.WantRefusal(t, file, err, "cut short or damaged")
		}
	}
}

func TestFalseClaimsAllocateLittle(t *testing.T) {
	for _, size := range []int{5_000, 4_000_000_000} {
		for _, content := range []string{
			npyOf("<f8", "False", fmt.Sprintf("(%d, %d)", size, size), doubles(1)),
			fmt.Sprintf("%sreal symmetric\n%d %d\n1\n", arrayBanner, size, size),
			fmt.Sprintf("%sreal general\n9 9 %d000\n1 1 1\n", coordinateBanner, size),
		} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			wantRefusals(t, map[string]string{content: "claims"})
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; used > 8<<20 {
				t.Errorf("%q: allocated %d bytes", content, used)
			}
		}
	}
}

func TestReadFromDescriptor(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no /dev/fd")
	}
	r, w, err := os.Pipe()
	must(t, err)
	_, err = w.WriteString("1\n2\n")
	must(t, errors.Join(err, w.Close()))
	got, err := Read(t.Context(), fmt.Sprintf("/dev/fd/%d", r.Fd()), text.Options{})
	must(t, errors.Join(err, r.Close()))
	if !sameBits(got, vector(1, 2)) {
		t.Errorf("got %v", got)
	}
}

func TestProgressAndCancel(t *testing.T) {
	content := diagonalMarket(10_000)
	path := filetest.Save(t, "a.mtx", content)
	var last [2]int64
	_, err := Read(t.Context(), path, text.Options{Progress: func(done, total int64) { last = [2]int64{done, total} }})
	must(t, err)
	if size := int64(len(content)); last != [2]int64{size, size} {
		t.Errorf("progress ended at %v of %d bytes", last, size)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Read(ctx, path, text.Options{Progress: func(_, _ int64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func BenchmarkReadArray(b *testing.B) {
	paths := []string{filetest.Save(b, "coordinate.mtx", diagonalMarket(3_000_000))}
	for name, n := range map[string]int{"dense.npy": 6000, "dense.csv": 1500} {
		a := matrix(n, n, make([]float64, n*n)...)
		for k := range a.Dense {
			a.Dense[k] = 1 + 1/float64(k+1)
		}
		path := filepath.Join(b.TempDir(), name)
		must(b, Write(b.Context(), path, a))
		paths = append(paths, path)
	}
	for _, path := range paths {
		b.Run(filepath.Base(path), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := Read(b.Context(), path, text.Options{Progress: func(_, total int64) { b.SetBytes(total) }})
				must(b, err)
			}
		})
	}
}
