package tqs_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func TestShuffledPointsOnACutsPlaneKeepLowRanks(t *testing.T) {
	const n = 3000
	r, points := testkit.NewRand(0), mat.NewDense(n, 3, nil)
	for i := range n {
		points.Set(i, r.IntN(3), 2*r.Float64()-1)
	}
	if a := must(tqs.FromKernel(t.Context(), tqs.Kernel{Name: "exp", Length: 0.01}, points, nil, nil, tqs.Tol(1e-7))); a.MaxRank() > 80 {
		t.Errorf("three crossing lines have rank %d", a.MaxRank())
	}
}

func TestKernelsOfFullRankAreKeptDense(t *testing.T) {
	const n = 600
	ctx, r := t.Context(), testkit.NewRand(0)
	k, points := tqs.Kernel{Name: "gauss", Length: 2, Nugget: 0.01}, r.Gaussian(n, 8)
	a, want := must(tqs.FromKernel(ctx, k, points, nil, nil)), testkit.KernelMatrix(k, points, points)
	f, b := must(a.Factor(ctx)), r.Gaussian(n, 1)
	if e := testkit.BackwardError(want, must(f.Solve(ctx, b)).X, b); !(e < 1e-15) || max(a.Stored(), f.Stored()) > n*(n+10)/2 {
		t.Errorf("backward error %.2g, with %d numbers and %d in the factors", e, a.Stored(), f.Stored())
	}
}

func TestTightClustersLeaveNoneUnsampled(t *testing.T) {
	// So many points are too many to check every entry. The seeds put a site inside a far cell.
	const n, sites = 4200, 100
	t.Parallel()
	for _, seed := range []int{21, 24, 26, 111} {
		r := testkit.NewRand(seed)
		ctx, k, centres, points := t.Context(), tqs.Kernel{Name: "matern52", Length: 3}, r.Gaussian(sites, 3), r.Gaussian(n, 3)
		firstOf := make([]int, sites)
		for i := range n {
			site := r.IntN(sites)
			firstOf[site] = i
			for d, x := range centres.RawRowView(site) {
				points.Set(i, d, x+1e-7*points.At(i, d))
			}
		}
		units, some := mat.NewDense(n, sites, nil), mat.NewDense(sites, 3, nil)
		for site, i := range firstOf {
			units.Set(i, site, 1)
			some.SetRow(site, points.RawRowView(i))
		}
		a := must(tqs.FromKernel(ctx, k, points, nil, nil))
		wantClose(t, "a column from each site", must(a.Mul(ctx, units)), testkit.KernelMatrix(k, some, points), 1e-10)
	}
}

func TestTheFarPeaksOfANarrowPeriodicKernelAreFound(t *testing.T) {
	t.Parallel()
	// So many points are too many to check every entry, so the samples must find them.
	const n = 24000
	ctx, r := t.Context(), testkit.NewRand(0)
	times := make([]float64, n)
	for i := range times {
		times[i] = r.Float64() * n / 4.5
	}
	slices.Sort(times)
	for _, length := range []float64{0.05, 0.5} {
		want := &tqs.Triplets{Rows: n, Cols: n}
		for i, x := range times {
			for j := max(i-80, 0); j < min(i+80, n); j++ {
				d := x - times[j]
				want.Add(i, j, math.Exp(-d*d/2-2*math.Pow(math.Sin(math.Pi*d)/length, 2)))
			}
		}
		a := must(tqs.FromKernel(ctx, tqs.Kernel{Name: fmt.Sprintf("gauss*periodic(%v, 1)", length)}, mat.NewDense(n, 1, times), nil, nil))
		if e := testkit.TrueError(ctx, a, want); !(e <= tqs.DefaultTol) {
			t.Errorf("length %v: the error is %.2g, and is reported as %.2g", length, e, a.RelativeError())
		}
	}
}

func TestAShuffledLatticeIsCutByThePointsNumbers(t *testing.T) {
	const side = 75
	points := mat.NewDense(side*side, 2, nil)
	for i, cell := range testkit.NewRand(0).Perm(side * side) {
		points.SetRow(i, []float64{float64(cell / side), float64(cell % side)})
	}
	// So the tree is that of the files which users have saved.
	rows, _ := must(tqs.PointTree(points, nil, side*side-1)).Owned(0)
	last := 0
	for _, i := range rows {
		if points.At(i, 0) == side/2 {
			last = max(last, i)
		}
	}
	for i := range last {
		if points.At(i, 0) == side/2 && !slices.Contains(rows, i) {
			t.Fatalf("point %d lies on the cut before point %d, and is not in the first half", i, last)
		}
	}
}
