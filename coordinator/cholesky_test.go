package coordinator

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestCholeskyFactorsHaveTheSameBitsOnWorkers(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for seed := range 12 {
		r := testkit.NewRand(seed)
		g := r.Spinners(r.Nodes(2+r.IntN(25), 4, true), func(int, int) int { return r.IntN(4) })
		nodes := slices.Clone(g.Nodes)
		for k := range nodes {
			nodes[k].Cols = nodes[k].Rows
		}
		points, targets := r.Gaussian(400, 1+seed%4), r.Gaussian(90, 1+seed%4)
		results := func(place tqs.Option) string {
			var a, c *tqs.Matrix
			if k := (tqs.Kernel{Name: "gauss"}); seed%3 == 0 {
				a = must(must(tqs.FromDense(ctx, testkit.Product(g.Dense(), g.Dense().T()), must(tqs.NewTree(nodes)), place)).Shift(ctx, 1))
				c = must(must(g.Matrix(ctx, place)).Transpose(ctx))
			} else {
				c = must(tqs.FromKernel(ctx, k, points, targets, nil, place, tqs.Tol(1e-6)))
				if k.Nugget = 1; seed%2 == 0 {
					k.Noise = make([]float64, 400)
					k.Noise[seed] = 1e5
				}
				a = must(tqs.FromKernel(ctx, k, points, nil, nil, place, tqs.Tol(1e-6)))
			}
			f := must(a.Cholesky(ctx))
			x := must(f.Sample(ctx, 3, 5))
			inverse := must(must(a.Add(ctx, 1, 2, a)).Inverse(ctx))
			return fmt.Sprint(x.RawMatrix().Data, must(f.SolveRoot(ctx, x)).RawMatrix().Data, must(f.MulRootTrans(ctx, x)).RawMatrix().Data,
				must(f.QuadraticForms(ctx, c)), inverse.IsSymmetric(), must(inverse.Mul(ctx, x)).RawMatrix().Data)
		}
		if workers := 2 + r.IntN(6); results(tqs.Threads(1)) != results(embedded(t, workers).Place()) {
			t.Errorf("seed %d: %d workers gave other bits", seed, workers)
		}
	}
}
