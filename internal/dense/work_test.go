package dense

import (
	"math/rand/v2"
	"testing"
)

func TestZeroWorkPicksTheBestKernels(t *testing.T) {
	if got, want := new(Work).Kernels(), (&Work{set: bestKernels()}).Kernels(); got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
}

func TestWarmWorkDoesNotAllocate(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, n := range []int{1, 3, 70} {
			a, l, c, x, y := uniformMat(rng, n, n), lowerTriangle(rng, n), New(n, n), uniformMat(rng, n, 2), New(n, 2)
			tau, sigma, order, u := make([]float64, n), make([]float64, n), make([]int, n), New(n, n)
			allocations := testing.AllocsPerRun(2, func() {
				for _, op := range bothOps {
					w.Gemm(op, op, 1, a, a, 0, c)
					w.Gemm(op, NoTrans, 1, a, x, 0, y)
					w.LQ(a, tau)
					w.ApplyQLeft(op, a, tau, y)
					w.ApplyQRight(op, a, tau, c)
					w.SolveLower(op, l, c)
					w.Norm(c.Data)
					w.FormQ(a, tau, c)
					w.Fold(y, a, tau, 1)
					w.ScaleRowsAndColumns(c, tau, tau)
					Copy(c, a)
					w.PivotedLQ(c, 0, order)
					Copy(c, a)
					if _, err := w.LeftSingular(c, 0, sigma, u); err != nil {
						t.Error(err)
					}
				}
			})
			if allocations != 0 {
				t.Errorf("order %d: %v allocations", n, allocations)
			}
		}
	})
}

func TestBadShapesPanic(t *testing.T) {
	var w Work
	short := Mat{Rows: 9, Cols: 9, Stride: 9, Data: make([]float64, 80)}
	for name, call := range map[string]func(){
		"Gemm, inner":      func() { w.Gemm(NoTrans, NoTrans, 1, New(2, 3), New(2, 3), 0, New(2, 3)) },
		"Gemm, rows":       func() { w.Gemm(Trans, NoTrans, 1, New(2, 3), New(2, 3), 0, New(2, 3)) },
		"Gemm, columns":    func() { w.Gemm(NoTrans, Trans, 1, New(2, 0), New(2, 0), 0, New(2, 3)) },
		"Gemm, short data": func() { w.Gemm(NoTrans, NoTrans, 1, short, New(9, 9), 0, New(9, 9)) },
		"LQ":               func() { w.LQ(New(2, 3), make([]float64, 3)) },
		"ApplyQLeft":       func() { w.ApplyQLeft(Trans, New(2, 3), nil, New(2, 3)) },
		"ApplyQLeft, tau":  func() { w.ApplyQLeft(Trans, New(2, 3), make([]float64, 3), New(3, 3)) },
		"ApplyQRight":      func() { w.ApplyQRight(Trans, New(2, 3), nil, New(3, 2)) },
		"SolveLower, l":    func() { w.SolveLower(Trans, New(2, 3), New(2, 1)) },
		"SolveLower, b":    func() { w.SolveLower(Trans, New(2, 2), New(3, 1)) },
		"Copy":             func() { Copy(New(2, 3), New(3, 2)) },
		"CopyT":            func() { CopyT(New(2, 3), New(2, 3)) },
		"AddScaled":        func() { AddScaled(New(2, 3), 1, New(3, 2)) },
	} {
		if !didPanic(call) {
			t.Errorf("%s did not panic", name)
		}
	}
}
