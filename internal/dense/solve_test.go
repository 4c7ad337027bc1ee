package dense

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// lowerTriangle returns a well conditioned L, with guard values above its diagonal.
func lowerTriangle(rng *rand.Rand, n int) Mat {
	l := uniformMat(rng, n, n)
	l.Scale(1 / float64(n))
	for i := range n {
		l.Set(i, i, 1+rng.Float64())
		fillGuard(l.Row(i)[i+1:])
	}
	return l
}

func TestSolveLowerMatchesGonum(t *testing.T) {
	sizes := append([]int{4, 6, 7, 8, 9, 64}, kernelSizes...)
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, n := range sizes {
			for _, cols := range sizes {
				for _, op := range bothOps {
					l, b := lowerTriangle(rng, n), uniformMat(rng, n, cols)
					want, gl, gb := b.Clone(), guard(rng, l), guard(rng, b)
					if !b.Empty() {
						tri := blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n, Stride: n, Data: l.Data}
						blas64.Trsm(blas.Left, asTranspose(op), 1, tri, asGeneral(want))
					}
					w.SolveLower(op, l, b)
					w.SolveLower(op, gl.Mat, gb.Mat)
					if gap := largestGap(b, want); !(gap <= 4*float64(n)*roundoff) {
						t.Fatalf("%d×%d, op %v: off by %g", n, cols, op, gap)
					}
					if !gb.holds(b) || !sameBits(gl.Mat, l) {
						t.Fatalf("%d×%d, op %v: padding matters or is overwritten", n, cols, op)
					}
				}
			}
		}
	})
}
