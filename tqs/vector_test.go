package tqs_test

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestVectorsAgreeWithDenseAlgebra(t *testing.T) {
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "v.npy")
	for seed := range 30 {
		r := testkit.NewRand(seed)
		rows, cols, k := 1+r.IntN(60), 1+r.IntN(60), 1+r.IntN(4)
		if seed%2 == 0 {
			cols = rows
		}
		// Separate targets share rows and columns out differently, so that some vectors must move.
		a := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp", Nugget: 99}, r.Gaussian(cols, 2), nil, nil, tqs.KeepInput()))
		points, targets := r.Gaussian(cols, 2), r.Gaussian(rows, 2)
		b := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp", Nugget: 99}, points, targets, must(tqs.PointTree(points, targets, 5)), tqs.KeepInput()))
		x, z, entries := r.Gaussian(cols, k), r.Gaussian(rows, k), must(b.Dense(ctx))
		near := func(what string, got *tqs.Vector, want mat.Matrix) {
			if e := testkit.RelativeError(must(got.Dense(ctx)), want); !(e < 1e-13) {
				t.Errorf("seed %d, %s: error %g", seed, what, e)
			}
		}
		y, w := must(b.MulVector(ctx, must(a.NewVector(ctx, x)))), must(b.NewVector(ctx, z))
		product := testkit.Product(entries, x)
		near("product", y, product)
		near("transposed product", must(b.MulTransVector(ctx, w)), testkit.Product(entries.T(), z))
		near("sum", must(must(y.Scale(ctx, 4)).Add(ctx, 0.25, -1, w)), testkit.Difference(product, z))
		dots, norms := must(y.Dot(ctx, w)), must(y.Norm(ctx))
		for j := range k {
			norm := mat.Norm(product.ColView(j), 2)
			if dot := mat.Dot(product.ColView(j), z.ColView(j)); math.Abs(dots[j]-dot) > 1e-12*norm || math.Abs(norms[j]-norm) > 1e-13*norm {
				t.Errorf("seed %d: dot %v and norm %v, want %v and %v", seed, dots[j], norms[j], dot, norm)
			}
		}
		must(0, y.Save(ctx, path))
		near("loaded", must(b.LoadVector(ctx, path)), must(tqsio.ReadArray(ctx, path, tqsio.Options{})).Gonum())
		near("saved", y, must(tqs.OpenNPY(ctx, path)))
		if rows == cols {
			f := must(b.Factor(ctx))
			s := must(f.SolveVector(ctx, y))
			near("solution", s.X, x)
			near("transposed solution", must(f.SolveTransVector(ctx, must(b.MulTransVector(ctx, w)))).X, z)
			if s.ExactRows != rows || !(s.ExactResidual < 1e-9) {
				t.Errorf("seed %d: exact residual %g from %d rows", seed, s.ExactResidual, s.ExactRows)
			}
		}
	}
}

func TestVectorsAtTheEndsOfTheRange(t *testing.T) {
	ctx := t.Context()
	a := must(tqs.FromDense(ctx, testkit.Cauchy(2, 2), nil))
	vector := func(x, y float64) *tqs.Vector { return must(a.NewVector(ctx, mat.NewVecDense(2, []float64{x, y}))) }
	if dot := must(vector(3e-310, 0).Dot(ctx, vector(0x1p1000, 1)))[0]; dot != 3e-310*0x1p1000 && math.Abs(dot/(3e-310*0x1p1000)-1) > 1e-13 {
		t.Errorf("dot %v", dot)
	}
	huge, closed := vector(1e308, 1e308), vector(1, 1)
	must(0, closed.Close())
	_, dotErr := huge.Dot(ctx, huge)
	for want, err := range map[string]error{
		"overflow":      dotErr,
		"overflows":     failure(huge.Scale(ctx, 10)),
		"NaN":           failure(a.NewVector(ctx, mat.NewVecDense(2, []float64{1, math.NaN()}))),
		"has 3 rows":    failure(a.NewVector(ctx, mat.NewDense(3, 1, nil))),
		"2×1 and 2×2":   failure(huge.Add(ctx, 1, 1, must(a.NewVector(ctx, testkit.Cauchy(2, 2))))),
		"vector is nil": failure(a.MulVector(ctx, nil)),
		"missing.npy":   failure(a.LoadVector(ctx, "missing.npy")),
	} {
		if !errors.Is(err, tqs.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := failure(a.MulVector(ctx, closed)); !errors.Is(err, tqs.ErrClosed) {
		t.Errorf("a closed vector gave %v", err)
	}
}

func failure(_ *tqs.Vector, err error) error { return err }
