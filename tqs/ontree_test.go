package tqs_test

import (
	"errors"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestOnTreeKeepsTheEntriesAndTheError(t *testing.T) {
	const n = 255
	ctx, w := t.Context(), testkit.KernelWorkloads(n)[0]
	path, err := tqs.SSS(n, n, 8)
	if err != nil {
		t.Fatal(err)
	}
	exact, exactErr := tqs.FromSparse(ctx, testkit.TreeWorkload(n), nil)
	coarse, coarseErr := tqs.FromKernel(ctx, w.Kernel, w.Points, w.Targets, nil, tqs.Tol(1e-4))
	if err := errors.Join(exactErr, coarseErr); err != nil {
		t.Fatal(err)
	}
	for _, a := range []*tqs.Matrix{exact, coarse} {
		b, err := a.OnTree(ctx, path)
		if err != nil {
			t.Fatal(err)
		}
		want, wantErr := a.Dense(ctx)
		got, gotErr := b.Dense(ctx)
		if err := errors.Join(wantErr, gotErr); err != nil || !mat.EqualApprox(got, want, 1e-8) || b.Tree().Len() != path.Len() || b.RelativeError() < a.RelativeError() {
			t.Errorf("an error of %g became %g, on %d nodes: %v", a.RelativeError(), b.RelativeError(), b.Tree().Len(), err)
		}
	}
	short, _ := tqs.SSS(n-1, n, 8)
	for _, wrong := range []*tqs.Tree{nil, short} {
		if _, err := exact.OnTree(ctx, wrong); !errors.Is(err, tqs.ErrInput) {
			t.Errorf("a tree that does not fit gave %v", err)
		}
	}
}

func TestFromCProductsRebuildsAComplexMatrix(t *testing.T) {
	const rows, cols = 500, 600
	ctx, entries := t.Context(), mat.NewCDense(rows, cols, nil)
	for k := range rows * cols {
		entries.Set(k/cols, k%cols, cmplx.Exp(complex(-0.01*float64(max(k/cols-k%cols, 0)), float64(k%cols))))
	}
	operator, err := tqs.FromCDense(ctx, entries, nil)
	if err != nil {
		t.Fatal(err)
	}
	a, err := tqs.FromCProducts(ctx, operator, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := a.Dense(ctx); err != nil || !mat.CEqualApprox(got, entries, 1e-7) {
		t.Errorf("the entries differ: %v", err)
	}
}
