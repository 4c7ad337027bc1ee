package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
)

// operand returns a random x for which op(x) is rows×cols.
func operand(rng *rand.Rand, op Op, rows, cols int) Mat {
	if op == Trans {
		return uniformMat(rng, cols, rows)
	}
	return uniformMat(rng, rows, cols)
}

// checkGemm compares with gonum, and packed with padded operands, under all transposes.
func checkGemm(t *testing.T, w *Work, rng *rand.Rand, m, k, n int) {
	t.Helper()
	for _, ta := range bothOps {
		for _, tb := range bothOps {
			alpha, beta := []float64{1, -0.7}[rng.IntN(2)], []float64{0, 1, -0.3}[rng.IntN(3)]
			a, b, c := operand(rng, ta, m, k), operand(rng, tb, k, n), uniformMat(rng, m, n)
			want := c.Clone()
			if k == 0 {
				want.Scale(beta)
			} else if !c.Empty() {
				blas64.Gemm(asTranspose(ta), asTranspose(tb), alpha, asGeneral(a), asGeneral(b), beta, asGeneral(want))
			}
			if beta == 0 {
				fillGuard(c.Data)
			}
			ga, gb, gc := guard(rng, a), guard(rng, b), guard(rng, c)
			w.Gemm(ta, tb, alpha, a, b, beta, c)
			w.Gemm(ta, tb, alpha, ga.Mat, gb.Mat, beta, gc.Mat)
			if gap := largestGap(c, want); !(gap <= 8*float64(k+1)*roundoff) {
				t.Fatalf("%d×%d×%d, ta %v, tb %v, beta %v: off by %g", m, k, n, ta, tb, beta, gap)
			}
			if !gc.holds(c) || !ga.holds(a) || !gb.holds(b) {
				t.Fatalf("%d×%d×%d, ta %v, tb %v, beta %v: padding matters or is overwritten", m, k, n, ta, tb, beta)
			}
		}
	}
}

func TestGemmMatchesGonum(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, m := range kernelSizes {
			for _, k := range kernelSizes {
				for _, n := range kernelSizes {
					checkGemm(t, w, rng, m, k, n)
				}
			}
		}
	})
}

func TestGemmOnEveryTileShape(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for m := 1; m <= 17; m++ {
			for n := 1; n <= 66; n++ {
				checkGemm(t, w, rng, m, 7, n)
			}
			for n := 1; n <= thin; n++ {
				for k := 64; k <= 72; k++ {
					checkGemm(t, w, rng, m, k, n)
				}
			}
		}
	})
}

func TestGemmAcrossBlocks(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range [][3]int{
			{blockRows + 9, blockDepth + 3, 101}, {2*blockRows + 1, 9, 45}, {7, 5, blockCols + 13},
			{5, dotDepth + 11, 1}, {6, dotDepth + 11, 4}, {1, dotDepth + 1, 3},
			{blockCols + 5, 35, 4}, {blockCols + 5, 19, 1}, {3, 19, blockCols + 5}, {1, 19, blockCols + 5},
		} {
			checkGemm(t, w, rng, s[0], s[1], s[2])
		}
	})
}

func TestGemmKeepsInfinityInItsRowAndColumn(t *testing.T) {
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, n := range []int{1, 2, 3, 13} {
			a, b, c := uniformMat(rng, 9, 37), uniformMat(rng, 37, n), New(9, n)
			a.Set(4, 36, math.Inf(1))
			w.Gemm(NoTrans, NoTrans, 1, a, b, 0, c)
			for i := range c.Rows {
				for j, v := range c.Row(i) {
					if math.IsNaN(v) || math.IsInf(v, 0) != (i == 4) {
						t.Fatalf("%d columns: entry (%d, %d) is %v", n, i, j, v)
					}
				}
			}
		}
	})
}
