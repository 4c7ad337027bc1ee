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
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// roundingLevel is the error below which the reference's own rounding hides the truth.
const roundingLevel = 1e-15

type tally struct {
	builds, refused, wrong      int
	worstShare, least, greatest float64
}

func main() {
	n, seeds := flag.Int("n", 4096, "number of points"), flag.Int("seeds", 2, "point sets of each shape")
	shapes, verbose := flag.String("shapes", "line,clusters,curve,square", "shapes of the point sets"), flag.Bool("v", false, "print every build")
	flag.Parse()
	failed := false
	for shape := range strings.SplitSeq(*shapes, ",") {
		t := tally{least: math.Inf(1)}
		for seed := range *seeds {
			t.measure(shape, *n, seed, *verbose)
		}
		fmt.Printf("%-8s %d builds, %d refused, %d wrong; true error at most %.2f of tol; reported/true from %.2f to %.2f\n",
			shape, t.builds, t.refused, t.wrong, t.worstShare, t.least, t.greatest)
		failed = failed || t.wrong+t.refused > 0
	}
	if failed {
		os.Exit(1)
	}
}

func (t *tally) measure(shape string, n, seed int, verbose bool) {
	ctx, r := context.Background(), testkit.NewRand(seed)
	points := r.Points(shape, n)
	spacing := 1 / float64(n)
	if shape == "square" {
		spacing = math.Sqrt(spacing)
	}
	for _, name := range kernel.Names() {
		for _, length := range []float64{0.01 * spacing, 0.3 * spacing, spacing, 30 * spacing, 1e3} {
			// The singular kernels look the same at every length.
			if singular := slices.Contains([]string{"cauchy", "coulomb", "log"}, name); (singular && length != spacing) || (name == "cauchy" && points.RawMatrix().Cols > 1) {
				continue
			}
			k := tqs.Kernel{Name: name, Length: length * math.Exp(r.NormFloat64())}
			want := testkit.KernelMatrix(k, points, points)
			norm := testkit.PowerNorm(want)
			for _, tol := range []float64{1e-4, 1e-8, 1e-12} {
				start := time.Now()
				a, err := tqs.FromKernel(ctx, k, points, nil, nil, tqs.Tol(tol), tqs.Seed(uint64(seed)))
				label := fmt.Sprintf("%s seed %d %s length %.1e tol %.0e in %.2f s:", shape, seed, name, k.Length, tol, time.Since(start).Seconds())
				if t.builds++; err != nil {
					t.refused++
					fmt.Println(label, err)
					continue
				}
				got := testkit.Must(a.Dense(ctx))
				got.Sub(got, want)
				truth := testkit.PowerNorm(got) / norm
				ratio := max(a.RelativeError(), roundingLevel) / max(truth, roundingLevel)
				t.worstShare, t.least, t.greatest = max(t.worstShare, truth/tol), min(t.least, ratio), max(t.greatest, ratio)
				bad := !(truth <= tol && ratio >= 0.1 && ratio <= 10)
				if bad {
					t.wrong++
				}
				if bad || verbose {
					fmt.Printf("%s rank %d, true %.1e, reported %.1e\n", label, a.MaxRank(), truth, a.RelativeError())
				}
			}
		}
	}
}
