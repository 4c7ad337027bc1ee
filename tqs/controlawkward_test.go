package tqs_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// onOneTree writes n×n matrices down exactly, from their entries by rows.
func onOneTree(t *testing.T, n int, entries ...[]float64) (all []*tqs.Matrix) {
	var tree *tqs.Tree
	for _, values := range entries {
		m := &tqs.Triplets{Rows: n, Cols: n}
		for k, v := range values {
			if v != 0 {
				m.Add(k/n, k%n, v)
			}
		}
		all = append(all, must(tqs.FromSparse(t.Context(), m, tree)))
		tree = all[0].Tree()
	}
	return all
}

// An oscillator of damping z feeds a decaying state, which alone is driven. The oscillator's variances are 1/2z.
func TestOneLightlyDampedModeIsRightOrRefused(t *testing.T) {
	t.Parallel()
	r := testkit.NewRand(0)
	for _, z := range []float64{0, 1e-13, 1e-10, 1e-7, 1e-4} {
		for range 8 {
			w, decay := math.Pow(10, 3*r.Float64()-1), 0.5+3*r.Float64()
			m := onOneTree(t, 3, []float64{-z, w, 0, -w, -z, 0, 1, 0, -decay}, []float64{8: 1e-3}, []float64{0: 1, 4: 1, 8: 1})
			s, err := m[0].Lyapunov(t.Context(), m[2])
			if _, refused := errors.AsType[*tqs.SpectrumError](err); err != nil && (!refused || z >= 1e-7) {
				t.Errorf("z %v, ω %v: %v", z, w, err)
			} else if err == nil && !(math.Abs(2*z*s.X.At(0, 0)-1) <= s.X.RelativeError()) {
				t.Errorf("z %v, ω %v: the variance is %v, with an error of %v", z, w, s.X.At(0, 0), s.X.RelativeError())
			}
			if z == 0 {
				_, err := m[0].Riccati(t.Context(), m[1], m[2])
				if _, refused := errors.AsType[*tqs.SpectrumError](err); !refused {
					t.Errorf("ω %v: an undamped mode out of reach gives %v", w, err)
				}
			}
		}
	}
}

// With D = diag(1, u), each equation in D·A·D⁻¹ has the solution of that in A, with D on either side.
func TestMatrixEquationsInMixedUnits(t *testing.T) {
	t.Parallel()
	for _, options := range [][]tqs.Option{nil, {tqs.Tol(1e-4)}} {
		const u = 1e9
		m := onOneTree(t, 2, []float64{-2, 1 / u, u, -2}, []float64{1, 0, 0, u * u}, []float64{5, 4 / u, 4 * u, 5}, []float64{1, 0, 0, 1 / u / u})
		// A has the eigenvalues −1 and −3, so with G = Q = I those of Riccati's X are √2 − 1 and √10 − 3.
		even, odd := (math.Sqrt2-1)/2, (math.Sqrt(10)-3)/2
		for name, c := range map[string]struct {
			got  tqs.EquationSolution
			want []float64
		}{
			"lyap":  {must(m[0].Lyapunov(t.Context(), m[1], options...)), []float64{1.0 / 3, u / 6, u / 6, u * u / 3}},
			"sqrtm": {must(m[2].Sqrt(t.Context(), options...)), []float64{2, 1 / u, u, 2}},
			"care":  {must(m[0].Riccati(t.Context(), m[1], m[3], options...)), []float64{even + odd, (even - odd) / u, (even - odd) / u, (even + odd) / u / u}},
		} {
			var ratios mat.Dense
			ratios.DivElem(must(c.got.X.Dense(t.Context())), mat.NewDense(2, 2, c.want))
			if limit := map[bool]float64{true: 1e-9, false: 1e-4}[options == nil]; !mat.EqualApprox(&ratios, mat.NewDense(2, 2, []float64{1, 1, 1, 1}), limit) {
				t.Errorf("%s: the entries over the right ones are %v", name, ratios.RawMatrix().Data)
			}
		}
	}
}
