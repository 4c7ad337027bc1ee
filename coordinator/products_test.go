package coordinator

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// wantSameBits compares two forms by their figures and by their products with some vectors.
func wantSameBits(t *testing.T, what string, got, want *tqs.Matrix) {
	t.Helper()
	_, cols := want.Dims()
	x := testkit.NewRand(0).Gaussian(cols, 2)
	if got.Stored() != want.Stored() || got.RelativeError() != want.RelativeError() || !mat.Equal(must(got.Mul(t.Context(), x)), must(want.Mul(t.Context(), x))) {
		t.Errorf("%s differs from the matrix of one process", what)
	}
}

func TestFromProductsHasTheSameBitsOnWorkers(t *testing.T) {
	t.Parallel()
	ctx, r := t.Context(), testkit.NewRand(3)
	uneven := must(r.Spinners(r.Nodes(300, 9, false), func(int, int) int { return r.IntN(5) }).Matrix(ctx))
	clusters := []*Cluster{embedded(t, 2), embedded(t, 5)}
	for name, c := range map[string]struct {
		operator tqs.Operator
		tree     *tqs.Tree
	}{
		"a binary tree": {testkit.CauchyToeplitz(1024), nil},
		"a path":        {testkit.CauchyToeplitz(1024), must(tqs.SSS(1024, 1024, 16))},
		"a random tree": {uneven, uneven.Tree()},
		"a small tree":  {testkit.CauchyToeplitz(100), nil},
	} {
		tol, seed := tqs.Tol(1e-6), tqs.Seed(1<<63+1)
		want := must(tqs.FromProducts(ctx, c.operator, c.tree, tol, seed, tqs.Threads(1)))
		for _, cluster := range clusters {
			wantSameBits(t, name, must(tqs.FromProducts(ctx, c.operator, c.tree, tol, seed, cluster.Place())), want)
		}
	}
	_, err := tqs.FromProducts(ctx, testkit.CauchyToeplitz(1024), nil, tqs.MaxRank(3), clusters[0].Place())
	if failure, ok := errors.AsType[*tqs.ToleranceError](err); !ok || failure.MaxRank != 3 {
		t.Errorf("too low a limit on ranks gave %v", err)
	}
}

func TestRecoveryNeverCallsTheOperator(t *testing.T) {
	t.Parallel()
	workers, config := startWorkers(t, 3)
	ctx, counted := t.Context(), &testkit.Counted{Operator: testkit.CauchyToeplitz(1024)}
	want := must(tqs.FromProducts(ctx, counted, nil, tqs.Tol(1e-6)))
	a := must(tqs.FromProducts(ctx, counted, nil, tqs.Tol(1e-6), connect(t, config).Place()))
	taken := counted.Products
	if err := workers[1].Close(); err != nil {
		t.Fatal(err)
	}
	if wantSameBits(t, "the recovered matrix", a, want); counted.Products != taken {
		t.Errorf("recovery took %d more products", counted.Products-taken)
	}
}
