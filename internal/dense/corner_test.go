package dense

import (
	"math"
	"math/rand/v2"
	"testing"
)

// eachSmallShape crosses every limit between plain loops and kernels.
func eachSmallShape(t *testing.T, test func(t *testing.T, w *Work, rng *rand.Rand, m, n, k int)) {
	sizes := []int{0, 1, 2, 3, 4, 7, 13, 30, 70}
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, m := range sizes {
			for _, n := range sizes {
				for _, k := range sizes {
					if test(t, w, rng, m, n, k); t.Failed() {
						t.Fatalf("at sizes %d, %d and %d", m, n, k)
					}
				}
			}
		}
	})
}

func cornerOf(m Mat) Corner { return Corner{m.Data, m.Stride} }

func TestShortWaysToAProductAgainstGemm(t *testing.T) {
	eachSmallShape(t, func(t *testing.T, w *Work, rng *rand.Rand, m, n, k int) {
		for _, op := range bothOps {
			a, b, c, beta := guard(rng, uniformMat(rng, m, k)), uniformMat(rng, k, n), uniformMat(rng, m, n), float64(rng.IntN(2))
			down, across := a.Stride, 1
			if op == Trans {
				a = guard(rng, uniformMat(rng, k, m))
				down, across = 1, a.Stride
			}
			want, padded, packed := c.Clone(), guard(rng, c), c.Clone()
			w.Gemm(op, NoTrans, 1, a.Mat, b, beta, want)
			w.Multiply(m, n, k, op, cornerOf(a.Mat), cornerOf(guard(rng, b).Mat), beta, cornerOf(padded.Mat))
			(&Narrow{w, a.Data, b.Data, packed.Data, n}).Multiply(m, k, 0, down, across, 0, 0, beta == 1)
			if gap := max(largestGap(padded.Mat, want), largestGap(packed, want)); !(gap <= 8*float64(k)*roundoff) || !padded.holds(padded.Mat) {
				t.Errorf("the products differ by %g, or one wrote out of place", gap)
			}
		}
	})
}

func TestOrthonormaliseAtAnyScaleAndRank(t *testing.T) {
	eachSmallShape(t, func(t *testing.T, w *Work, rng *rand.Rand, rows, cols, inner int) {
		a, scale, count := New(rows, cols), []float64{1, 0x1p-990, 0x1p990}[rng.IntN(3)], min(rows, cols)
		w.Gemm(NoTrans, NoTrans, 1, uniformMat(rng, rows, inner), uniformMat(rng, inner, cols), 0, a)
		m, l, q, gram, identity := a.Clone(), New(rows, rows), New(rows, cols), New(rows, rows), New(rows, rows)
		m.Scale(scale)
		fillGuard(l.Data)
		fillGuard(q.Data)
		w.Orthonormalise(rows, rows, cornerOf(m), l.Data, q.Data)
		l.Scale(1 / scale)
		w.Gemm(NoTrans, NoTrans, 1, l, q, 0, m)
		w.Gemm(NoTrans, Trans, 1, q, q, 0, gram)
		SetIdentity(identity.View(0, 0, count, count))
		if gap := max(largestGap(m, a)/float64(1+inner), largestGap(gram, identity)); !(gap <= 100*roundoff) {
			t.Errorf("at scale %g the factors are off by %g", scale, gap)
		}
	})
}

func TestSolveAugmentedIsBackwardStable(t *testing.T) {
	eachSmallShape(t, func(t *testing.T, w *Work, rng *rand.Rand, n, cols, seed int) {
		if seed > 1 {
			return
		}
		system := uniformMat(rng, n, n+cols)
		if n > 1 {
			system.Set(0, 0, 0)
		}
		solved := system.Clone()
		w.SolveAugmented(n, cornerOf(solved))
		x, b := solved.ColView(n, cols), New(n, cols)
		w.Gemm(NoTrans, NoTrans, 1, system.ColView(0, n), x, 0, b)
		if gap := largestGap(b, system.ColView(n, cols)); !(gap <= 100*roundoff*math.Max(w.Norm(x.Clone().Data), 1)) {
			t.Errorf("the residual is %g", gap)
		}
	})
}
