package tqs_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func save(t *testing.T, a *tqs.Matrix) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "A.tqs")
	if err := a.Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSaveAndLoad(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		ctx, s := t.Context(), randomSpinners(r, false)
		for k := range s.Nodes[:r.IntN(2)*len(s.Nodes)] {
			s.Nodes[k].Name = fmt.Sprint("nœud, ", k)
		}
		a := must(tqs.FromDense(ctx, s.Dense(), must(tqs.NewTree(s.Nodes)), tqs.Tol(1e-3)))
		path := save(t, a)
		b := must(tqs.Load(ctx, path))
		if !mat.Equal(must(a.Dense(ctx)), must(b.Dense(ctx))) || a.RelativeError() != b.RelativeError() ||
			!slices.Equal(slices.Collect(a.Ranks()), slices.Collect(b.Ranks())) {
			t.Error("the matrix came back changed")
		}
		for k := range s.Nodes {
			if a.Tree().Node(k) != b.Tree().Node(k) {
				t.Errorf("node %v came back as %v", a.Tree().Node(k), b.Tree().Node(k))
			}
		}
		if !bytes.Equal(must(os.ReadFile(path)), must(os.ReadFile(save(t, b)))) {
			t.Error("saving again gave other bytes")
		}
	})
}

// testdata/v1.tqs was written by tqs-coord from this matrix and a tree file of these nodes.
func TestVersion1StillOpens(t *testing.T) {
	a := must(tqs.Load(t.Context(), "testdata/v1.tqs"))
	want := mat.NewDense(4, 4, []float64{4, -1, 0, 0.5, -1, 4, -1, 0, 0, -2, 4, -1, 0, 0, -1, 3})
	if !mat.Equal(must(a.Dense(t.Context())), want) {
		t.Errorf("got\n%v", mat.Formatted(a))
	}
	for k, node := range []tqs.Node{{"root", -1, 1, 2}, {"empty", 0, 0, 0}, {"a", 1, 2, 1}, {"b", 1, 1, 1}} {
		if got := a.Tree().Node(k); got != node {
			t.Errorf("node %d is %v, want %v", k, got, node)
		}
	}
}

func TestVersion1InInterpolativeFormStillOpens(t *testing.T) {
	a := must(tqs.Load(t.Context(), "testdata/v1-interpolative.tqs"))
	wantClose(t, "the entries", must(a.Dense(t.Context())), testkit.Cauchy(40, 40), 1e-5)
}

func TestVersion1InSparseFormStillOpens(t *testing.T) {
	a := must(tqs.Load(t.Context(), "testdata/v1-sparse.tqs"))
	wantClose(t, "the entries", must(a.Dense(t.Context())), denseOf(testkit.ConvectionWorkload(5)), 0)
}

func TestVersion1InSymmetricFormStillOpens(t *testing.T) {
	points := mat.NewDense(45, 1, nil)
	points.Apply(func(i, _ int, _ float64) float64 { return float64(i) }, points)
	// The first has picks, and the second has none.
	for _, name := range []string{"gauss", "exp"} {
		a := must(tqs.Load(t.Context(), "testdata/v1-symmetric-"+name+".tqs"))
		if wantClose(t, name, must(a.Dense(t.Context())), testkit.KernelMatrix(tqs.Kernel{Name: name, Length: 9}, points, points), 1e-6); !a.IsSymmetric() {
			t.Errorf("%s is not symmetric", name)
		}
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	good, path := must(os.ReadFile("testdata/v1.tqs")), filepath.Join(t.TempDir(), "damaged.tqs")
	check := func(data []byte, mentions ...string) {
		t.Helper()
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := tqs.Load(t.Context(), path)
		wantInputError(t, err, append(mentions, "damaged.tqs", "byte")...)
	}
	for bit := range 8 * len(good) {
		flipped := slices.Clone(good)
		flipped[bit/8] ^= 1 << (bit % 8)
		check(flipped)
	}
	for size := 1; size < len(good); size++ {
		check(good[:size], "cut short")
	}
	check(nil)
	check(append(slices.Clone(good), 0), "should end")
	_, err := tqs.Load(t.Context(), "testdata/missing.tqs")
	wantInputError(t, err, "missing.tqs")
}
