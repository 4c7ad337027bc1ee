package tqs_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestSpinnersAgreeWithTheDefinition(t *testing.T) {
	forSeeds(t, 150, func(t *testing.T, r testkit.Rand) {
		ctx, s := t.Context(), randomSpinners(r, false)
		a, want := must(s.Matrix(ctx)), s.Dense()
		wantClose(t, "Dense", must(a.Dense(ctx)), want, 2e-15)
		wantClose(t, "At", mat.DenseCopyOf(a), want, 2e-15)
		wantClose(t, "T", mat.DenseCopyOf(a.T()), want.T(), 2e-15)

		rows, cols := a.Dims()
		width := []int{1, 2, 5, 70}[r.IntN(4)]
		x, y := r.Gaussian(cols, width), r.Gaussian(width, rows).T()
		wantClose(t, "Mul", must(a.Mul(ctx, x)), testkit.Product(want, x), 1e-14)
		wantClose(t, "MulTrans", must(a.MulTrans(ctx, y)), testkit.Product(want.T(), y), 1e-14)
		wantClose(t, "MulVec", mat.NewVecDense(rows, must(a.MulVec(ctx, mat.Col(nil, 0, x)))), testkit.Product(want, x.ColView(0)), 1e-14)

		stored, edges := 0, 0
		for ports, block := range s.Blocks {
			stored += len(block.RawMatrix().Data)
			if !mat.Equal(must(a.Spinner(ctx, ports[0], ports[1], ports[2])), block) {
				t.Errorf("spinner %v came back changed", ports)
			}
		}
		for edge := range a.Ranks() {
			if edges++; edge.Rank != s.Ranks[[2]int{edge.From, edge.To}] {
				t.Errorf("edge %v came back with another rank", edge)
			}
		}
		if a.Stored() != stored || edges != len(s.Ranks) {
			t.Errorf("%d numbers and %d edges, want %d and %d", a.Stored(), edges, stored, len(s.Ranks))
		}
	})
}

func TestBadSpinners(t *testing.T) {
	tree := must(tqs.NewTree([]tqs.Node{{"left", -1, 1, 1}, {"mid", 0, 1, 1}, {"right", 1, 1, 1}}))
	build := func(rank int, block mat.Matrix) (*tqs.Matrix, error) {
		return tqs.FromSpinners(t.Context(), tree, func(int, int) int { return rank }, func(node, to, from int) mat.Matrix {
			if node == 2 && to == 1 && from == tqs.Own {
				return block
			}
			return nil
		})
	}
	_, err := build(1, mat.NewDense(2, 1, nil))
	wantInputError(t, err, `node "right", block to node "mid" from its own port`, "2×1", "1×1")
	_, err = build(1, mat.NewDense(1, 1, []float64{math.NaN()}))
	wantInputError(t, err, `node "right"`, "NaN")
	_, err = build(-1, nil)
	wantInputError(t, err, "negative")

	a := must(build(1, nil))
	_, err = a.Spinner(t.Context(), 0, 2, tqs.Own)
	wantInputError(t, err, `"right" is not a neighbour of node "left"`)
	_, err = a.Spinner(t.Context(), 1, 0, 0)
	wantInputError(t, err, "back to it")
	_, err = a.Entry(t.Context(), 3, 0)
	wantInputError(t, err, "(3, 0)")
}

func TestBadOperands(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromDense(ctx, scaled(1e300, testkit.Cauchy(3, 2)), nil))
	_, err := a.MulVec(ctx, []float64{1, 2, 3})
	wantInputError(t, err, "3 rows", "needs 2")
	_, err = a.MulVec(ctx, []float64{1, math.Inf(1)})
	wantInputError(t, err, "+Inf at row 1")
	_, err = a.MulVec(ctx, []float64{1e300, 0})
	wantInputError(t, err, "overflows")
	_, err = a.Factor(ctx)
	wantInputError(t, err, "3×2")

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := a.MulVec(cancelled, []float64{1, 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled product gave %v", err)
	}
	if err := a.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := a.MulVec(ctx, []float64{1, 2}); !errors.Is(err, tqs.ErrClosed) {
		t.Errorf("a closed matrix gave %v", err)
	}
}
