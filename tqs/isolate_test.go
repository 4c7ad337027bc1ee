package tqs_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestIsolateClearsRowsAndColumns(t *testing.T) {
	forSeeds(t, 20, func(t *testing.T, r testkit.Rand) {
		n := 2 + r.IntN(40)
		want := r.Gaussian(n, n)
		forms := []*tqs.Matrix{
			must(tqs.FromDense(t.Context(), want, must(tqs.HSS(n, n, 4)))),
			must(tqs.FromSparse(t.Context(), testkit.Triplets(want), nil)),
		}
		rows := []int{r.IntN(n), r.IntN(n)}
		for _, i := range rows {
			want.SetRow(i, make([]float64, n))
			want.SetCol(i, make([]float64, n))
			want.Set(i, i, -3)
		}
		for _, a := range forms {
			wantClose(t, "Isolate", must(must(a.Isolate(t.Context(), rows, -3)).Dense(t.Context())), want, 1e-13)
		}
	})
	_, err := must(tqs.FromDense(t.Context(), mat.NewDense(2, 2, nil), nil)).Isolate(t.Context(), []int{2}, 1)
	wantInputError(t, err, "no row 2")
}
