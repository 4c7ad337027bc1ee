// Command sampled measures how honest the build from entries is. For every kernel, on points of several shapes,
// at lengths from far below the spacing to far above it and at several tolerances, it compares the
// true error, from all the entries, with the tolerance and with the error that the build reported.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// roundingLevel is the error below which the reference's own rounding hides the truth.
const roundingLevel = 1e-15

type tally struct {
	builds, refused, wrong      int
	worstShare, least, greatest float64
	verbose                     bool
}

// uneven lists the shapes whose kernels are sparse to rounding, so that the true error is cheap to find at any size.
const uneven = "lattice,lattice3,survey,wells"

// largeSet is the size above which a build takes minutes, so that each seed tries only one kernel.
const largeSet = 50000

// mostOff is how far the reported error may be from the true one, either way.
const mostOff = 5

func main() {
	n, seeds := flag.Int("n", 4096, "number of points in the even shapes"), flag.Int("seeds", 2, "point sets of each shape and size")
	sizes := flag.String("sizes", "2400,12000,100000", "numbers of points in the uneven shapes")
	shapes := flag.String("shapes", "line,clusters,curve,square,"+uneven, "shapes of the point sets")
	first, verbose := flag.Int("first", 0, "first seed"), flag.Bool("v", false, "print every build")
	flag.Parse()
	failed := false
	for shape := range strings.SplitSeq(*shapes, ",") {
		t := tally{least: math.Inf(1), verbose: *verbose}
		for seed := *first; seed < *first+*seeds; seed++ {
			if !slices.Contains(strings.Split(uneven, ","), shape) {
				t.measureEven(shape, *n, seed)
				continue
			}
			for size := range strings.SplitSeq(*sizes, ",") {
				t.measureUneven(shape, testkit.Must(strconv.Atoi(size)), seed)
			}
		}
		fmt.Printf("%-8s %d builds, %d refused, %d wrong; true error at most %.2f of tol; reported/true from %.2f to %.2f\n",
			shape, t.builds, t.refused, t.wrong, t.worstShare, t.least, t.greatest)
		failed = failed || t.wrong+t.refused > 0
	}
	if failed {
		os.Exit(1)
	}
}

func (t *tally) measureEven(shape string, n, seed int) {
	r := testkit.NewRand(seed)
	points := r.Points(shape, n)
	spacing := 1 / float64(n)
	if shape == "square" {
		spacing = math.Sqrt(spacing)
	}
	for _, name := range kernel.Reserved() {
		for _, length := range []float64{0.01 * spacing, 0.3 * spacing, spacing, 30 * spacing, 1e3} {
			// The singular kernels look the same at every length.
			if singular := slices.Contains([]string{"cauchy", "coulomb", "log"}, name); (singular && length != spacing) || (name == "cauchy" && points.RawMatrix().Cols > 1) {
				continue
			}
			k := tqs.Kernel{Name: name, Length: length * math.Exp(r.NormFloat64())}
			want := testkit.KernelMatrix(k, points, points)
			norm := testkit.PowerNorm(want)
			for _, tol := range []float64{1e-4, 1e-8, 1e-12} {
				t.build(shape, seed, k, points, tol, func(a *tqs.Matrix) float64 {
					got := testkit.Must(a.Dense(context.Background()))
					got.Sub(got, want)
					return testkit.PowerNorm(got) / norm
				})
			}
		}
	}
}

// measureUneven takes lengths at which the entries between neighbouring lines lie between the tolerance and 1e-2.
func (t *tally) measureUneven(shape string, n, seed int) {
	r := testkit.NewRand(seed + n)
	names := []string{"gauss", "exp", "gauss", "matern32", "matern52"}
	if n > largeSet {
		names = names[seed%2:][:1]
	}
	for _, name := range names {
		points, gap := r.UnevenPoints(shape, n)
		k, tol := tqs.Kernel{Name: name, Length: gap}, math.Pow(10, -float64(6+2*r.IntN(4)))
		for across := math.Pow(tol, 0.4+0.6*r.Float64()); testkit.KernelEntry(k, []float64{0}, []float64{gap}) > across; {
			k.Length *= 0.99
		}
		t.build(shape, seed, k, points, tol, func(a *tqs.Matrix) float64 {
			return testkit.TrueError(context.Background(), a, testkit.SparseKernel(k, points))
		})
	}
}

func (t *tally) build(shape string, seed int, k tqs.Kernel, points *mat.Dense, tol float64, trueError func(*tqs.Matrix) float64) {
	start := time.Now()
	a, err := tqs.FromKernel(context.Background(), k, points, nil, nil, tqs.Tol(tol), tqs.Seed(uint64(seed)))
	label := fmt.Sprintf("%s of %d, seed %d, %s length %.1e tol %.0e in %.2f s:",
		shape, points.RawMatrix().Rows, seed, k.Name, k.Length, tol, time.Since(start).Seconds())
	if t.builds++; err != nil {
		t.refused++
		fmt.Println(label, err)
		return
	}
	truth := trueError(a)
	ratio := max(a.RelativeError(), roundingLevel) / max(truth, roundingLevel)
	t.worstShare, t.least, t.greatest = max(t.worstShare, truth/tol), min(t.least, ratio), max(t.greatest, ratio)
	bad := !(truth <= tol && ratio >= 1.0/mostOff && ratio <= mostOff)
	if bad {
		t.wrong++
	}
	if bad || t.verbose {
		fmt.Printf("%s rank %d, true %.1e, reported %.1e\n", label, a.MaxRank(), truth, a.RelativeError())
	}
}
