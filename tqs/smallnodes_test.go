package tqs_test

import (
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Up to four columns take the rule for small nodes where a node allows it, and five take the general one.
func TestSmallProductsAgainstTheGeneralRule(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(1+r.IntN(40), 6, false)
		plain := must(r.Spinners(nodes, func(int, int) int { return []int{0, 1, 2, 5, 30}[r.IntN(5)] }).Matrix(ctx))
		n := 0
		for k := range nodes {
			nodes[k].Cols, n = nodes[k].Rows, n+nodes[k].Rows
		}
		root := r.Gaussian(n, 3)
		symmetric := must(tqs.FromDense(ctx, testkit.Product(root, root.T()), must(tqs.NewTree(nodes))))
		for _, a := range []*tqs.Matrix{plain, symmetric} {
			rows, cols := a.Dims()
			x, y := r.Gaussian(cols, 5), r.Gaussian(rows, 5)
			ax, ay := must(a.Mul(ctx, x)), must(a.MulTrans(ctx, y))
			for few := 1; few <= 4; few++ {
				wantClose(t, "Mul", must(a.Mul(ctx, x.Slice(0, cols, 0, few))), ax.Slice(0, rows, 0, few), 1e-13)
				wantClose(t, "MulTrans", must(a.MulTrans(ctx, y.Slice(0, rows, 0, few))), ay.Slice(0, cols, 0, few), 1e-13)
			}
		}
	})
}

// On a network this large, a result that is only rounded is checked with one vector, and one that is truncated with four.
func TestLargeNetworksReportTheirErrors(t *testing.T) {
	const n = 5000
	ctx, entries := t.Context(), testkit.TreeWorkload(n)
	a, weak := must(tqs.FromSparse(ctx, entries, nil)), &tqs.Triplets{Rows: n, Cols: n}
	for i := range n {
		weak.Add(i, i, 1e9)
	}
	b := must(tqs.FromSparse(ctx, weak, a.Tree()))
	entries.DoNonZero(weak.Add)
	for _, tol := range []float64{1e-10, 1e-6} {
		sum := must(a.Add(ctx, 1, 1, b, tqs.Tol(tol)))
		if actual := testkit.TrueError(ctx, sum, weak); !(actual <= min(tol, 2*sum.RelativeError()+1e-15)) || (sum.MaxRank() == 0) != (tol > 1e-8) {
			t.Errorf("at tolerance %g the error is %g, reported as %g, with rank %d", tol, actual, sum.RelativeError(), sum.MaxRank())
		}
	}
}
