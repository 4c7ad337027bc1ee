package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
)

// lqShapes are all pairs of kernelSizes, and shapes of several panels.
func lqShapes() [][2]int {
	shapes := [][2]int{{40, 64}, {9, 9}, {17, 16}, {37, 4100}, {140, 515}}
	for _, rows := range kernelSizes {
		for _, cols := range kernelSizes {
			shapes = append(shapes, [2]int{rows, cols})
		}
	}
	return shapes
}

func factored(w *Work, a Mat) (v Mat, tau []float64) {
	v, tau = a.Clone(), make([]float64, min(a.Rows, a.Cols))
	w.LQ(v, tau)
	return v, tau
}

// gonumApplyQ is ApplyQLeft or ApplyQRight by gonum.
func gonumApplyQ(side blas.Side, op Op, v Mat, tau []float64, c Mat) {
	if len(tau) > 0 && !c.Empty() {
		gonum.Implementation{}.Dorml2(side, asTranspose(op), c.Rows, c.Cols, len(tau),
			v.Clone().Data, v.Cols, tau, c.Data, c.Stride, make([]float64, max(c.Rows, c.Cols)))
	}
}

// checkLQ checks that each H(i) is orthogonal, and that [L 0]·Q = a with each
// row right relative to its own norm.
func checkLQ(t *testing.T, w *Work, a, v Mat, tau []float64) {
	t.Helper()
	tol := 16 * math.Sqrt(float64(a.Cols)) * roundoff
	for i, scale := range tau {
		tail := w.Norm(v.Row(i)[i+1:])
		if gap := math.Abs(scale*(1+tail*tail) - 2); scale != 0 && !(gap <= tol) {
			t.Fatalf("%d×%d: reflector %d is %g from orthogonal", a.Rows, a.Cols, i, gap)
		}
	}
	rebuilt := v.Clone()
	for i := range tau {
		clear(rebuilt.Row(i)[i+1:])
	}
	gonumApplyQ(blas.Right, NoTrans, v, tau, rebuilt)
	for i := range a.Rows {
		if gap := largestGap(rebuilt.RowView(i, 1), a.RowView(i, 1)); !(gap <= tol*w.Norm(a.Row(i))) {
			t.Fatalf("%d×%d: row %d of norm %g is off by %g", a.Rows, a.Cols, i, w.Norm(a.Row(i)), gap)
		}
	}
}

func TestLQMatchesGonum(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range lqShapes() {
			a := uniformMat(rng, s[0], s[1])
			for i := range min(a.Rows, a.Cols) {
				a.Set(i, i, a.At(i, i)+math.Copysign(12, a.At(i, i))) // Well conditioned, so that the factors compare.
			}
			v, tau := factored(w, a)
			checkLQ(t, w, a, v, tau)

			padded, paddedTau := guard(rng, a), guard(rng, Wrap(1, len(tau), make([]float64, len(tau))))
			spoilBuffers(w)
			w.LQ(padded.Mat, paddedTau.Row(0))
			if !padded.holds(v) || !paddedTau.holds(Wrap(1, len(tau), tau)) {
				t.Fatalf("%v: padding matters or is overwritten", s)
			}
			if a.Empty() {
				continue
			}
			wantTau := New(1, len(tau))
			gonum.Implementation{}.Dgelq2(a.Rows, a.Cols, a.Data, a.Stride, wantTau.Data, make([]float64, a.Rows))
			if gap := max(largestGap(v, a), largestGap(Wrap(1, len(tau), tau), wantTau)); !(gap <= 1e-12) {
				t.Fatalf("%v: off by %g", s, gap)
			}
		}
	})
}

func TestLQAtExtremeScales(t *testing.T) {
	scales := []float64{0, 1e-300, 1e-162, 1e-150, 1e-135, 1, 1e135, 1e154, 1e300}
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range [][2]int{{1, 2}, {2, 3}, {1, 30}, {12, 23}, {23, 12}} {
			for trial := range 40 {
				a := uniformMat(rng, s[0], s[1])
				for i := range a.Rows {
					// First all rows alike, then each its own scale, then each entry.
					scale := scales[trial%len(scales)]
					for j := range a.Cols {
						if trial >= 25 || trial >= len(scales) && j == 0 {
							scale = scales[rng.IntN(len(scales))]
						}
						a.Set(i, j, scale*a.At(i, j))
					}
				}
				v, tau := factored(w, a)
				checkLQ(t, w, a, v, tau)
			}
		}
	})
}

func TestLQLeavesATriangleAlone(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, n := range []int{1, 3, 23} {
			a := uniformMat(rng, n, n+2)
			for i := range n {
				clear(a.Row(i)[i+1:])
			}
			clear(a.Row(n / 2))
			if v, tau := factored(w, a); largestGap(v, a) != 0 || w.Norm(tau) != 0 {
				t.Fatalf("order %d: tau = %v", n, tau)
			}
			a.Set(0, n+1, math.SmallestNonzeroFloat64)
			if _, tau := factored(w, a); tau[0] == 0 {
				t.Fatalf("order %d: the smallest tail was taken for zero", n)
			}
		}
	})
}

func TestLQPassesOnNonFiniteEntries(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			for _, n := range []int{2, 23} {
				a := uniformMat(rng, n, n+1)
				a.Set(0, 1, bad)
				v, tau := factored(w, a)
				if _, _, found := v.View(0, 0, 1, 1).FirstNonFinite(); !found {
					t.Fatalf("order %d: %v was lost", n, bad)
				}
				w.ApplyQRight(Trans, v, tau, a)
				w.SolveLower(NoTrans, v.ColView(0, n), a)
			}
		}
	})
}

func TestApplyQMatchesGonum(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range lqShapes() {
			*w = Work{set: w.set} // Small buffers are quick to spoil.
			v, tau := factored(w, uniformMat(rng, s[0], s[1]))
			counts := []int{0, 1, 2, 3, 7, 13, 23, 50}
			if v.Cols > 500 {
				counts = []int{1, 6}
			}
			for _, n := range counts {
				for _, op := range bothOps {
					some := tau[:len(tau)-rng.IntN(len(tau)/8+1)]
					checkApplyQ(t, w, rng, blas.Left, op, v, some, uniformMat(rng, v.Cols, n))
					checkApplyQ(t, w, rng, blas.Right, op, v, some, uniformMat(rng, n, v.Cols))
				}
			}
		}
	})
}

func checkApplyQ(t *testing.T, w *Work, rng *rand.Rand, side blas.Side, op Op, v Mat, tau []float64, c Mat) {
	t.Helper()
	apply := w.ApplyQLeft
	if side == blas.Right {
		apply = w.ApplyQRight
	}
	want, gv, gc := c.Clone(), guard(rng, v), guard(rng, c)
	for i := range tau {
		fillGuard(gv.Row(i)[:i+1]) // L must not matter.
	}
	gonumApplyQ(side, op, v, tau, want)
	apply(op, v, tau, c)
	spoilBuffers(w)
	apply(op, gv.Mat, tau, gc.Mat)
	if gap := largestGap(c, want); !(gap <= 16*float64(len(tau))*roundoff) {
		t.Fatalf("side %c, op %v, v %d×%d, c %d×%d: off by %g", side, op, len(tau), v.Cols, c.Rows, c.Cols, gap)
	}
	if !gc.holds(c) {
		t.Fatalf("side %c, op %v, v %d×%d, c %d×%d: padding matters or is overwritten", side, op, len(tau), v.Cols, c.Rows, c.Cols)
	}
}
