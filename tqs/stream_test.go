package tqs_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// trickle cannot seek, gives less than it is asked for, and reports its end with its last bytes.
func trickle(data []byte) io.Reader {
	return iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(data)))
}

func TestStreamsCarryTheBytesOfFiles(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		ctx, a := t.Context(), pairOn(t, r, r.Nodes(1+r.IntN(14), 60, false))
		var stream, complexStream bytes.Buffer
		if must(0, a.SaveTo(ctx, &stream)); !bytes.Equal(stream.Bytes(), must(os.ReadFile(save(t, a.Matrix)))) {
			t.Error("SaveTo and Save wrote other bytes")
		}
		wantClose(t, "LoadFrom", must(must(tqs.LoadFrom(ctx, trickle(stream.Bytes()))).Dense(ctx)), a.want, 2e-15)

		must(0, must(must(tqs.LoadComplexFrom(ctx, &stream)).Scale(ctx, 1+2i)).SaveTo(ctx, &complexStream))
		c := must(tqs.LoadComplexFrom(ctx, trickle(complexStream.Bytes())))
		wantClose(t, "LoadComplexFrom", blockForm(must(c.Dense(ctx))), blockForm(testkit.Complex(a.want, scaled(2, a.want))), 4e-15)
		if _, err := tqs.LoadFrom(ctx, &complexStream); !errors.Is(err, tqs.ErrComplex) {
			t.Errorf("got %v, want ErrComplex", err)
		}
	})
}

func TestAStreamIsNotHeldBesideItsMatrix(t *testing.T) {
	const n, block = 60_000, 100 // 48 MB, whose batches of nodes end inside the file's blocks
	ctx, x := t.Context(), testkit.NewRand(0).Gaussian(n, 1)
	a := must(tqs.FromSparse(ctx, path(n, func(i int) float64 { return float64(i) }), must(tqs.SSS(n, n, block))))
	a = must(a.Compress(ctx)) // into dense blocks
	var stream bytes.Buffer
	must(0, a.SaveTo(ctx, &stream))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	b := must(tqs.LoadFrom(ctx, trickle(stream.Bytes())))
	runtime.ReadMemStats(&after)
	if used := int(after.TotalAlloc - before.TotalAlloc); used > 3*stream.Len()/2 {
		t.Errorf("reading %d bytes allocated %d", stream.Len(), used)
	}
	if !mat.Equal(must(a.Mul(ctx, x)), must(b.Mul(ctx, x))) {
		t.Error("the matrix came back changed")
	}
}

func TestDamagedStreamsAreRefused(t *testing.T) {
	good := must(os.ReadFile("testdata/v1.tqs"))
	check := func(in io.Reader, mentions ...string) error {
		t.Helper()
		a, err := tqs.LoadFrom(t.Context(), in)
		if wantInputError(t, err, append(mentions, "the stream", "byte")...); a != nil {
			t.Error("a matrix came with the error")
		}
		return err
	}
	for bit := range 8 * len(good) {
		flipped := slices.Clone(good)
		flipped[bit/8] ^= 1 << (bit % 8)
		_ = check(trickle(flipped))
	}
	broken := errors.New("the line broke")
	for size := range len(good) + 1 {
		if 0 < size && size < len(good) {
			_ = check(trickle(good[:size]), "cut short")
		}
		if err := check(io.MultiReader(bytes.NewReader(good[:size]), iotest.ErrReader(broken))); !errors.Is(err, broken) {
			t.Errorf("after %d bytes, got %v", size, err)
		}
	}
	_ = check(trickle(nil))
	_ = check(trickle(append(slices.Clone(good), 0)), "should end")

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	must(packer.Write(good))
	must(0, packer.Close())
	_ = check(must(gzip.NewReader(bytes.NewReader(packed.Bytes()[:packed.Len()-1]))), "unexpected EOF")
}

func TestSaveToReportsItsWritersFailure(t *testing.T) {
	a, broken := must(tqs.Load(t.Context(), "testdata/v1.tqs")), errors.New("the line broke")
	in, out := io.Pipe()
	go func() {
		_, err := io.CopyN(io.Discard, in, int64(len(must(os.ReadFile("testdata/v1.tqs")))-1))
		in.CloseWithError(errors.Join(err, broken))
	}()
	if err := a.SaveTo(t.Context(), out); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
