package tqsio_test

import (
	"context"
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// shiftedHilbert has a condition number of about 1e8. It comes with a right-hand side.
func shiftedHilbert(t *testing.T, options ...tqs.Option) (*tqsio.Matrix, *tqsio.Array) {
	const n = 200
	entries, b := mat.NewDense(n, n, nil), make([]float64, n)
	entries.Apply(func(i, j int, _ float64) float64 { return 1 / float64(i+j+1) }, entries)
	for i := range n {
		entries.Set(i, i, entries.At(i, i)+1e-8)
		b[i] = float64(i%7 - 3)
	}
	a, err := tqsio.Build(t.Context(), "hilbert", tqsio.Options{Build: options}, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromDense(ctx, entries, nil, options...)
	})
	if err != nil {
		t.Fatal(err)
	}
	return a, tqsio.NewVector(b)
}

func TestFactorsFollowAFinerBuildAndThenStay(t *testing.T) {
	a, b := shiftedHilbert(t)
	f, err := a.Factor(t.Context(), tqs.Plan{})
	if err != nil {
		t.Fatal(err)
	}
	_, firstErr := f.Solve(t.Context(), b, tqsio.Plain)
	kept := f.Real()
	s, err := f.Solve(t.Context(), b, tqsio.Plain)
	if err := errors.Join(firstErr, err); err != nil || f.Real() != kept || len(a.Report().Notes) != 1 {
		t.Fatalf("factored again: %t; notes %q; %v", f.Real() != kept, a.Report().Notes, err)
	}
	back := tqsio.NewVector(make([]float64, b.Rows))
	if err := a.MulTo(t.Context(), back, s.X); err != nil || !floats.EqualApprox(back.Real, b.Real, 1e-5) {
		t.Errorf("A·x is not b: %v", err)
	}
}

func TestCoarseFactorsApplyInSilenceAndSolveWithAWarning(t *testing.T) {
	a, b := shiftedHilbert(t, tqs.Tol(1e-3))
	f, err := a.Factor(t.Context(), tqs.Plan{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.Apply(t.Context(), b, tqsio.Plain); err != nil || a.Report().Warnings != nil {
		t.Errorf("Apply gave %v and %q", err, a.Report().Warnings)
	}
	if _, err := f.Solve(t.Context(), b, tqsio.Plain); err != nil || a.Report().Warnings == nil {
		t.Errorf("Solve gave %v and no warning", err)
	}
}
