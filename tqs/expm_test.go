package tqs_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestExpOnRandomTrees(t *testing.T) {
	forSeeds(t, 40, func(t *testing.T, r testkit.Rand) {
		a := pairOn(t, r, r.Nodes(1+r.IntN(10), 3, true))
		time := []float64{0, 1e-9, 0.3, -4, 12}[r.IntN(5)] / testkit.Norm2(a.want)
		var want mat.Dense
		want.Exp(scaled(time, a.want))
		exp := must(a.Exp(t.Context(), time))
		wantClose(t, "Exp", must(exp.Dense(t.Context())), &want, 1e-10)
		must(exp.Add(t.Context(), 1, 1, a.Matrix)) // it is on the operand's tree
	})
}

func TestExpOfAStiffLaplacian(t *testing.T) {
	forSeeds(t, 3, func(t *testing.T, r testkit.Rand) {
		const n = 100
		laplacian := mat.NewSymDense(n, nil)
		for k := 1; k < n; k++ {
			p, weight := max(0, k-1-r.IntN(4)), math.Pow(10, -3*r.Float64())
			laplacian.SetSym(k, p, -weight)
			laplacian.SetSym(k, k, laplacian.At(k, k)+weight)
			laplacian.SetSym(p, p, laplacian.At(p, p)+weight)
		}
		var eigen mat.EigenSym
		var q mat.Dense
		eigen.Factorize(laplacian, true)
		eigen.VectorsTo(&q)
		decay := eigen.Values(nil)
		time := -1e4 / decay[n-1]
		for i, lambda := range decay {
			decay[i] = math.Exp(time * lambda)
		}
		want := testkit.Product(testkit.Product(&q, mat.NewDiagDense(n, decay)), q.T())
		a := must(tqs.FromSparse(t.Context(), testkit.Triplets(laplacian), nil))
		for _, options := range [][]tqs.Option{nil, {tqs.Tol(1e-8)}} {
			exp := must(a.Exp(t.Context(), time, options...))
			truth := testkit.RelativeError(must(exp.Dense(t.Context())), want)
			if t.Logf("error %.1e, reported %.1e", truth, exp.RelativeError()); !(truth < 1e-8) || truth > 2*exp.RelativeError() {
				t.Errorf("the error is %.1e, and is reported as %.1e", truth, exp.RelativeError())
			}
		}
		_, err := a.Exp(t.Context(), time, tqs.Tol(1e-14))
		if _, ok := errors.AsType[*tqs.ToleranceError](err); !ok {
			t.Errorf("got %v, want a ToleranceError", err)
		}
		_, err = a.Exp(t.Context(), -time)
		wantInputError(t, err, "overflows")
	})
}
