package tqs_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestMulToGivesTheBitsOfMul(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		ctx, points, k := t.Context(), r.Points("curve", 1+r.IntN(300)), tqs.Kernel{Name: "log"}
		if r.IntN(2) == 0 {
			points = testkit.KernelWorkloads(300)[1].Points // whole leaves lie in the user's order
		}
		a, n, columns := must(tqs.FromKernel(ctx, k, points, nil, nil)), points.RawMatrix().Rows, []int{1, 2, 9, 70}[r.IntN(4)]
		window := func() *mat.Dense { return r.Gaussian(n, columns+r.IntN(2)).Slice(0, n, 0, columns).(*mat.Dense) }
		x, y := window(), window()
		must(0, a.MulTo(ctx, y, x))
		if wantClose(t, "MulTo", y, testkit.Product(testkit.KernelMatrix(k, points, points), x), 1e-8); !mat.Equal(y, must(a.Mul(ctx, mat.DenseCopyOf(x)))) {
			t.Error("Mul gave other bits")
		}
	})
}

func TestMulToRefusesABadDestination(t *testing.T) {
	ctx, x := t.Context(), []float64{1, 2, 3, 4}
	a := must(tqs.FromDense(ctx, testkit.Identity(3), nil))
	wantInputError(t, a.MulVecTo(ctx, x[1:], x[:3]), "shares storage")
	wantInputError(t, a.MulVecTo(ctx, make([]float64, 2), x[:3]), "2×1", "3×1")
	wantInputError(t, a.MulVecTo(ctx, make([]float64, 3), x), "4 rows")
	wantInputError(t, a.MulVecTo(ctx, make([]float64, 3), []float64{1, math.NaN(), 1}), "NaN")
	wantInputError(t, a.MulTo(ctx, nil, testkit.Identity(3)), "nil")
}

func TestMulToTellsWindowsOfOneMatrixApart(t *testing.T) {
	ctx, a := t.Context(), must(tqs.FromDense(t.Context(), testkit.Identity(3), nil))
	for row := range 7 {
		for column := range 5 {
			whole := testkit.NewRand(0).Gaussian(9, 6)
			x, y := whole.Slice(3, 6, 2, 4), whole.Slice(row, row+3, column, column+2).(*mat.Dense)
			if err := a.MulTo(ctx, y, x); 0 < row && row < 6 && 0 < column && column < 4 {
				wantInputError(t, err, "shares storage")
			} else if err != nil || !mat.Equal(x, y) {
				t.Errorf("the window at (%d, %d): %v", row, column, err)
			}
		}
	}
}

func TestNaNIsRefusedInAColumnThatNoRowReads(t *testing.T) {
	tree := must(tqs.NewTree([]tqs.Node{{Parent: -1, Rows: 2, Cols: 2}, {Cols: 1}}))
	a := must(tqs.FromDense(t.Context(), mat.NewDense(2, 3, []float64{1, 0, 0, 0, 1, 0}), tree))
	_, err := a.MulVec(t.Context(), []float64{1, 2, math.NaN()})
	wantInputError(t, err, "NaN")
}

func TestMulTransVec(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, r testkit.Rand) {
		ctx, nodes := t.Context(), r.Nodes(1+r.IntN(14), 4, false)
		a, entries := pairOn(t, r, nodes), complexOn(r, nodes, 0)
		rows, cols := a.Dims()
		x, z := r.Gaussian(rows, 1), testkit.Complex(r.Gaussian(rows, 1), r.Gaussian(rows, 1))
		wantClose(t, "real", mat.NewVecDense(cols, must(a.MulTransVec(ctx, x.RawMatrix().Data))), testkit.Product(a.want.T(), x), 1e-14)
		y := must(must(tqs.FromCDense(ctx, entries, a.Tree())).MulTransVec(ctx, z.RawCMatrix().Data))
		wantClose(t, "complex", blockForm(mat.NewCDense(cols, 1, y)), testkit.Product(blockForm(entries.T()), blockForm(z)), 1e-13)
		_, err := a.MulTransVec(ctx, make([]float64, rows+1))
		wantInputError(t, err, "one row for each of its rows")
	})
}
