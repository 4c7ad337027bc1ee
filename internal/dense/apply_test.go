package dense

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

func TestApplyAgainstGonum(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for width := 1; width < 70; width++ {
			for _, op := range bothOps {
				a, cols, beta := guard(rng, uniformMat(rng, 1+rng.IntN(11), width)), 1+rng.IntN(4)/3, float64(rng.IntN(2))
				m, k := a.Rows, a.Cols
				if op == Trans {
					m, k = k, m
				}
				x, y := uniformMat(rng, k, cols), uniformMat(rng, m, cols)
				want := y.Clone()
				blas64.Gemm(asTranspose(op), blas.NoTrans, -2, asGeneral(a.Mat), asGeneral(x), beta, asGeneral(want))
				if w.Apply(op, -2, &a.Mat, x.Data, beta, y.Data, cols); !(largestGap(y, want) <= 16*float64(k)*roundoff) {
					t.Errorf("%d×%d, transposed %v: off by %g", a.Rows, a.Cols, op, largestGap(y, want))
				}
			}
		}
	})
}

func TestSplitAndMerge(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for trial := range 500 {
			n, cols := 1+trial%63, 1+rng.IntN(2)
			marks := [...]uint64{0, rng.Uint64(), rng.Uint64() & rng.Uint64(), 1<<64 - 1}[rng.IntN(4)] & (1<<n - 1)
			all, count := uniformMat(rng, n, cols), bits.OnesCount64(marks)
			var want [2][]float64
			for i := range n {
				want[marks>>i&1] = append(want[marks>>i&1], all.Row(i)...)
			}
			// Each list ends in a zero that must stay.
			marked, others, again := make([]float64, count*cols+1), make([]float64, (n-count)*cols+1), make([]float64, n*cols+1)
			w.Split(marks, n, all.Data, marked, others, cols)
			w.Merge(marks, n, again, marked, others, cols)
			if !slices.Equal(marked, append(want[1], 0)) || !slices.Equal(others, append(want[0], 0)) || !slices.Equal(again, append(all.Data, 0)) {
				t.Errorf("%d rows marked %b", n, marks)
			}
		}
	})
}
