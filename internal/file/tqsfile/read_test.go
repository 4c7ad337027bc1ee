package tqsfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// pathFile returns the file of a path of n nodes with size×size blocks and rank-0 edges, whose numbers count up from 0.
func pathFile(t testing.TB, n, size int) []byte {
	parent, sizes := make([]int, n), slices.Repeat([]int{size}, n)
	for k := range parent {
		parent[k] = k - 1
	}
	tree, err := tree.New(tree.Spec{Parent: parent, Size: [2][]int{sizes, sizes}})
	if err != nil {
		t.Fatal(err)
	}
	profile, err := form.NewRanks(tree.Whole(), make([]int, n), make([]int, n), form.Storage{})
	if err != nil {
		t.Fatal(err)
	}
	numbers := make([]float64, profile.Stored())
	for i := range numbers {
		numbers[i] = float64(i)
	}
	var file bytes.Buffer
	w, err := NewWriter(&file, Index{Tree: tree, Ranks: profile})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(w.Write(numbers[:1]), w.Write(numbers[1:]), w.Finish()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (c *countingReader) ReadAt(p []byte, at int64) (int, error) {
	c.bytes += len(p)
	return c.ReaderAt.ReadAt(p, at)
}

func TestAPieceIsReadWithoutTheRest(t *testing.T) {
	file := pathFile(t, 100, 70)
	in := &countingReader{ReaderAt: bytes.NewReader(file)}
	r, err := NewReader(in, int64(len(file)), "A.tqs", 0)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, 3*70*70)
	if err := r.Read(t.Context(), got, tree.Span{Lo: 40, Hi: 43}); err != nil {
		t.Fatal(err)
	}
	for i, v := range got {
		if v != float64(40*70*70+i) {
			t.Fatalf("number %d is %v", i, v)
		}
	}
	if in.bytes > 8*len(got)+2*blockSize {
		t.Errorf("read %d of %d bytes for %d numbers", in.bytes, len(file), len(got))
	}
}

func TestSwappedBlocksAreNoticed(t *testing.T) {
	file := pathFile(t, 1, 128)
	blocks := file[len(file)-2*blockSize:]
	copy(blocks, slices.Concat(blocks[blockSize:], blocks[:blockSize]))
	if err := readAll(t, file); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

func TestImpossiblePicksAreRefused(t *testing.T) {
	tree, err := tree.New(tree.Spec{Parent: []int{-1, 0}, Size: [2][]int{{2, 2}, {2, 2}}})
	if err != nil {
		t.Fatal(err)
	}
	profile, err := form.NewRanks(tree.Whole(), []int{1, 0}, []int{1, 0}, form.Storage{Interpolative: true})
	if err != nil {
		t.Fatal(err)
	}
	for picks, sound := range map[float64]bool{1: true, 2: true, 0: false, 3: false, 4: false, 1.5: false, -1: false, 1e300: false} {
		var file bytes.Buffer
		w, err := NewWriter(&file, Index{Tree: tree, Ranks: profile})
		if err := errors.Join(err, w.Write(slices.Repeat([]float64{picks}, profile.Stored())), w.Finish()); err != nil {
			t.Fatal(err)
		}
		if err := readAll(t, file.Bytes()); (err == nil) != sound || (!sound && !strings.Contains(err.Error(), "A.tqs: the picks")) {
			t.Errorf("picks %v: got %v", picks, err)
		}
	}
}

func TestALaterVersionIsNamed(t *testing.T) {
	file := pathFile(t, 1, 1)
	file[8] = 9
	if err := readAll(t, resealed(file)); err == nil || !strings.Contains(err.Error(), "version 9") {
		t.Errorf("got %v", err)
	}
}

func readAll(t *testing.T, file []byte) error {
	r, err := NewReader(bytes.NewReader(file), int64(len(file)), "A.tqs", 0)
	if err != nil {
		return err
	}
	return r.Read(t.Context(), make([]float64, r.Ranks.Stored()), tree.Span{Hi: r.Tree.Len()})
}

// resealed mends the checksums of the index and the header, so that the checks behind them are reached.
func resealed(file []byte) []byte {
	if len(file) < headerSize {
		return file
	}
	file = slices.Clone(file)
	if size := binary.LittleEndian.Uint64(file[32:]); size <= uint64(len(file)-headerSize) {
		binary.LittleEndian.PutUint32(file[56:], checksum(0, file[headerSize:][:size]))
	}
	binary.LittleEndian.PutUint32(file[60:], checksum(0, file[:60]))
	return file
}

func FuzzReader(f *testing.F) {
	f.Add(pathFile(f, 1, 1))
	f.Add(pathFile(f, 5, 2))
	f.Fuzz(func(t *testing.T, file []byte) {
		if err := readAll(t, resealed(file)); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v is not an input error", err)
		}
	})
}
