package dense

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// spectra give the i-th singular value of test matrices.
var spectra = map[string]func(i int) float64{
	"thirds":  func(i int) float64 { return math.Pow(3, -float64(i)) },
	"pairs":   func(i int) float64 { return math.Pow(9, -float64(i/2)) },
	"slow":    func(i int) float64 { return math.Pow(0.97, float64(i)) },
	"flat":    func(int) float64 { return 1 },
	"spike":   func(i int) float64 { return 1 - 0.1*float64(min(i, 1)) },
	"rank 2":  func(i int) float64 { return float64(max(2-i, 0)) },
	"nothing": func(int) float64 { return 0 },
}

func withSpectrum(rng *rand.Rand, rows, cols int, value func(i int) float64) Mat {
	var w Work
	a := New(rows, cols)
	for i := range min(rows, cols) {
		a.Set(i, i, value(i))
	}
	v, tau := factored(&w, uniformMat(rng, rows, rows))
	w.ApplyQLeft(NoTrans, v, tau, a)
	v, tau = factored(&w, uniformMat(rng, cols, cols))
	w.ApplyQRight(NoTrans, v, tau, a)
	return a
}

func gonumValues(a Mat) []float64 {
	var svd mat.SVD
	svd.Factorize(mat.NewDense(a.Rows, a.Cols, a.Clone().Data), mat.SVDNone)
	return svd.Values(nil)
}

// checkSingular holds LeftSingular to its contract on scale·a.
func checkSingular(t *testing.T, w *Work, rng *rand.Rand, name string, a Mat, floor, scale float64) {
	t.Helper()
	want, most := gonumValues(a), min(a.Rows, a.Cols)
	name = fmt.Sprintf("%s, %d×%d, floor %g, scale %g", name, a.Rows, a.Cols, floor, scale)
	scaled, sigma, u := a.Clone(), make([]float64, most), New(a.Rows, most)
	scaled.Scale(scale)
	in, out, again := guard(rng, scaled), guard(rng, u), slices.Clone(sigma)
	rank, err := w.LeftSingular(scaled, floor*scale, sigma, u)
	spoilBuffers(w)
	if _, err2 := w.LeftSingular(in.Mat, floor*scale, again, out.Mat); err != nil || err2 != nil {
		t.Fatalf("%s: %v, %v", name, err, err2)
	}
	if !out.holds(u) || !in.holds(scaled) || !slices.Equal(sigma, again) {
		t.Errorf("%s: the strides matter", name)
	}
	u = u.ColView(0, rank)
	gram := New(rank, rank)
	w.Gemm(Trans, NoTrans, 1, u, u, 0, gram)
	identity := tabulated(rank, rank, func(i, j int) float64 { return float64(1 / (1 + (i-j)*(i-j))) })
	if gap := largestGap(gram, identity); !(gap <= 4*roundoff*float64(a.Rows+4)) {
		t.Errorf("%s: orthonormal only to %g", name, gap)
	}
	slack := floor + 32*Eps*want[0]
	for k := range rank + 1 {
		next := 0.0
		if k < rank {
			next = sigma[k] / scale
			if !(math.Abs(next-want[k]) <= 0.01*want[k]+slack) || k > 0 && sigma[k] > sigma[k-1] {
				t.Errorf("%s: value %d is %g, want %g", name, k, next, want[k])
			}
		}
		if k < 3 || k%11 == 0 || k == rank {
			rest, parts := a.Clone(), New(k, a.Cols)
			w.Gemm(Trans, NoTrans, 1, u.ColView(0, k), a, 0, parts)
			w.Gemm(NoTrans, NoTrans, -1, u.ColView(0, k), parts, 1, rest)
			if left := gonumValues(rest)[0]; !(left <= 1.01*next+slack) {
				t.Errorf("%s: %d vectors leave %g, and the next value is %g", name, k, left, next)
			}
		}
	}
}

func TestLeftSingularAgainstGonum(t *testing.T) {
	shapes := [][2]int{{1, 1}, {1, 5}, {5, 1}, {2, 2}, {2, 3}, {3, 2}, {4, 2}, {4, 6}, {5, 5}, {3, 40}, {8, 8}, {12, 129}, {23, 5}, {35, 35}, {50, 70}}
	eachKernelSet(t, func(t *testing.T, w *Work, rng *rand.Rand) {
		for _, s := range shapes {
			for _, name := range slices.Sorted(maps.Keys(spectra)) {
				a := withSpectrum(rng, s[0], s[1], spectra[name])
				checkSingular(t, w, rng, name, a, 0, 1)
				checkSingular(t, w, rng, name, a, []float64{1e-11, 0.2}[rng.IntN(2)], []float64{1e-290, 1e-44, 1e44, 1e290}[rng.IntN(4)])
			}
			for name, entry := range map[string]func(i, j int) float64{
				"ones":     func(int, int) float64 { return 1 },
				"identity": func(i, j int) float64 { return float64(1 / (1 + (i-j)*(i-j))) },
				"shifted":  func(i, j int) float64 { return 0.002 + float64(1/(1+(i-j)*(i-j))) },
				"graded":   func(i, j int) float64 { return math.Pow(1e-9, float64(s[0]-1-i)) * math.Sin(float64(1+i*j+j)) },
				"Kahan": func(i, j int) float64 {
					return math.Pow(0.8, float64(j)) * math.Pow(0.999, float64(i)) * []float64{0, 1, -0.6}[1+min(max(i-j, -1), 1)]
				},
			} {
				checkSingular(t, w, rand.New(rand.NewPCG(3, 4)), name, tabulated(s[0], s[1], entry), 0, 1)
			}
		}
	})
}

func TestLeftSingularRefusesWhatIsNotFinite(t *testing.T) {
	var w Work
	for _, n := range []int{2, 12} {
		for _, bad := range []float64{math.NaN(), math.Inf(-1), math.MaxFloat64} {
			a := New(n, n)
			a.Set(n-1, 0, bad)
			a.Set(n-1, 1, bad)
			if _, err := w.LeftSingular(a, 0, make([]float64, n), New(n, n)); !errors.Is(err, ErrNonFinite) {
				t.Errorf("%v in order %d: got %v", bad, n, err)
			}
		}
	}
	if rank, err := w.LeftSingular(Mat{Rows: 3}, 0, nil, Mat{Rows: 3}); rank != 0 || err != nil {
		t.Errorf("an empty block: rank %d, %v", rank, err)
	}
}
