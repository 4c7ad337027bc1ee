package dense

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestReduceAndReplaySolveWithThePickedColumns(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, rows := range kernelSizes {
			for _, extra := range []int{0, 1, 20} {
				a, steps, order := uniformMat(rng, rows, rows+extra), make([]float64, rows*(rows+1)), make([]int32, rows+extra)
				reduced := guard(rng, a)
				if spoilBuffers(w); !w.Reduce(reduced.Mat, steps, order) {
					t.Fatalf("%d×%d was refused", a.Rows, a.Cols)
				}
				picked, product, limit := New(rows, rows), New(rows, a.Cols), 200*float64(rows)*roundoff
				for i := range rows {
					for j, column := range order[:rows] {
						picked.Set(i, j, a.At(i, int(column)))
					}
				}
				if w.Gemm(NoTrans, NoTrans, 1, picked, reduced.Mat, 0, product); !(largestGap(product, a) <= limit) {
					t.Errorf("%d×%d: the factors are off by %g", a.Rows, a.Cols, largestGap(product, a))
				}
				for _, op := range bothOps {
					x, b, again := uniformMat(rng, rows, 2), New(rows, 2), New(rows, 2)
					w.Gemm(op, NoTrans, 1, picked, x, 0, b)
					x = b.Clone()
					spoilBuffers(w)
					w.Replay(op, rows, steps, x.Data, 2)
					if w.Gemm(op, NoTrans, 1, picked, x, 0, again); !(largestGap(again, b) <= limit) {
						t.Errorf("%d×%d, transposed %v: the residual is %g", a.Rows, a.Cols, op, largestGap(again, b))
					}
				}
			}
		}
	})
}

func TestReduceRefusesBadPivots(t *testing.T) {
	for _, last := range []float64{4, math.NaN(), math.Inf(1)} {
		if new(Work).Reduce(Wrap(2, 2, []float64{1, 2, 2, last}), make([]float64, 6), make([]int32, 2)) {
			t.Errorf("took [1 2; 2 %v]", last)
		}
	}
}
