package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// files reads what it has just written, so from the page cache. Errors are against what was
// written, and must be 0.
func (b *bench) files(ctx context.Context) error {
	for _, load := range []func(context.Context) error{b.loadNpy, b.loadTQS, b.loadMatrixMarket} {
		if err := load(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) loadNpy(ctx context.Context) error {
	n, path := b.size(4096, 512), filepath.Join(b.scratch, "dense.npy")
	written := testVector(n * n)
	if err := arrayfile.Write(ctx, path, &array.Array{Rows: n, Cols: n, Dense: written}); err != nil {
		return err
	}
	return b.raceLoad(ctx, path, reading(ctx, path, func(a *array.Array) float64 { return relativeDistance(a.Dense, written) }))
}

func (b *bench) loadTQS(ctx context.Context) error {
	c, path := newCircle(b.size(1<<17, 1<<12)), filepath.Join(b.scratch, "circle.tqs")
	a, err := c.build(ctx, tqs.Threads(1))
	if err != nil {
		return err
	}
	product, err := a.MulVec(ctx, c.vector)
	if err != nil {
		return err
	}
	if err := a.Save(ctx, path); err != nil {
		return err
	}
	return b.raceLoad(ctx, path, timed(func() (err error) {
		a, err = tqs.Load(ctx, path, tqs.Threads(1))
		return err
	}, func() (float64, error) {
		return checked(func() ([]float64, error) { return a.MulVec(ctx, c.vector) }, against(product))
	}))
}

// raceLoad sets the rate at which a side loads a file against 1 GB/s.
func (b *bench) raceLoad(ctx context.Context, path string, loading side) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	size := float64(info.Size())
	return b.race(ctx, goal{work: fmt.Sprintf("load %s, %.0f MB", filepath.Ext(path), size/1e6), atLeast: 1},
		loading.rate(size, bytesPerSecond), side{name: "floor", fixed: 1e9, unit: bytesPerSecond})
}

// loadMatrixMarket reads the pattern of a tree, with values that need all their digits.
func (b *bench) loadMatrixMarket(ctx context.Context) error {
	t, path := testkit.TreeWorkload(b.size(1<<18, 1<<12)-1), filepath.Join(b.scratch, "tree.mtx")
	t.V = testVector(len(t.V))
	text := matrixMarket(t)
	if err := os.WriteFile(path, text, 0o600); err != nil {
		return err
	}
	p, err := b.pythonPeer(ctx, "SciPy", "mmread.py", "scipy", "python3-scipy", path)
	if err != nil {
		return err
	}
	if err := p.start(); err != nil {
		return err
	}
	defer p.stop()
	check := against(slices.Concat(asFloats(t.I), asFloats(t.J), t.V))
	ours := reading(ctx, path, func(a *array.Array) float64 {
		return check(slices.Concat(asFloats(a.Sparse.I), asFloats(a.Sparse.J), a.Sparse.V))
	})
	size := float64(len(text))
	return b.race(ctx, goal{work: fmt.Sprintf("load Matrix Market, %.0f MB", size/1e6), atLeast: 5},
		ours.rate(size, bytesPerSecond), p.side("read", check).rate(size, bytesPerSecond))
}

func matrixMarket(t *tqs.Triplets) []byte {
	text := fmt.Appendln([]byte("%%MatrixMarket matrix coordinate real general\n"), t.Rows, t.Cols, len(t.V))
	t.DoNonZero(func(i, j int, v float64) { text = fmt.Appendf(text, "%d %d %.16e\n", i+1, j+1, v) })
	return text
}

func reading(ctx context.Context, path string, check func(*array.Array) float64) side {
	return returning(func() (*array.Array, error) { return arrayfile.Read(ctx, path, text.Options{Matrix: true}) }, check)
}
