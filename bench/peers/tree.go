package main

import (
	"context"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// tree compares with SciPy on the sparse matrix of a binary tree. Each side factors from its own
// form of the matrix, which is made untimed. Errors are residuals against the triplets.
func (b *bench) tree(ctx context.Context) error {
	n := b.size(1<<20, 1<<13) - 1
	s := newSystem("tree", testkit.TreeWorkload(n))
	t, v, residual := s.entries, s.vector, s.residual
	a, err := tqs.FromSparse(ctx, t, nil, tqs.Threads(1))
	if err != nil {
		return err
	}
	p, err := b.superLU(ctx, s, "tree")
	if err != nil {
		return err
	}
	defer p.stop()

	applying, err := b.commandSolving(ctx, s)
	if err != nil {
		return err
	}
	factoring, solving := factoringAndSolving(ctx, func() (*tqs.Factors, error) { return a.Factor(ctx) }, v, residual)
	if err := b.races(ctx, roundingLimit,
		heat{fmt.Sprintf("tree: factor, N = %d", n), 0.3, factoring, p.side("factor", residual)},
		heat{"tree: solve", 0.6, solving, p.side("solve", residual)},
		heat{"tree: apply in tqs-coord solve, with its residual", 1.5, applying, p.side("solve", residual)}); err != nil {
		return err
	}
	inverse, err := a.Inverse(ctx)
	if err != nil {
		return err
	}
	p.name = "SciPy's CSR product"
	return b.races(ctx, roundingLimit,
		heat{"tree: multiply by the inverse", 2.5, multiplying(ctx, inverse, v, residual), p.side("multiply", against(sparseProduct(t, v)))})
}

func sparseProduct(t *tqs.Triplets, x []float64) []float64 {
	y := make([]float64, t.Rows)
	t.DoNonZero(func(i, j int, v float64) { y[i] += v * x[j] })
	return y
}

func asFloats(indices []int) []float64 {
	converted := make([]float64, len(indices))
	for k, index := range indices {
		converted[k] = float64(index)
	}
	return converted
}
