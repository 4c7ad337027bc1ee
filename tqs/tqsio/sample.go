package tqsio

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Cholesky factors the present form of a real matrix, as [tqs.Matrix.Cholesky] does. Call it in an answer to [Refine], and close the factors.
func (a *Matrix) Cholesky(ctx context.Context) (*tqs.Factors, error) {
	if a.Real() == nil {
		return nil, fault.Inputf("%s is complex, and a covariance must be real and symmetric", a.name)
	}
	defer stopwatch(&a.Report().Factor)()
	a.byCholesky = true
	return a.Real().Cholesky(ctx)
}

// Sample returns count columns that are drawn from N(0, A), as [tqs.Factors.Sample] does, with the names of a network's
// nodes or a phylogeny's tips. Their covariance is the form, which is built again only if its error leaves it not positive definite.
func (a *Matrix) Sample(ctx context.Context, count int, seed uint64) (*Array, error) {
	var f *tqs.Factors
	err := Refine(ctx, []*Matrix{a}, func() (_ float64, err error) {
		f, err = a.Cholesky(ctx)
		return 0, err
	})
	if f != nil { // a trial's may come with an error
		defer discard(f)
	}
	if err != nil {
		return nil, a.explain(err)
	}
	drawn, err := f.Sample(ctx, count, seed)
	if err != nil {
		return nil, a.explain(err)
	}
	rows, _ := a.Dims()
	x := &Array{Rows: rows, Cols: count, Vector: count == 1, Real: drawn.RawMatrix().Data}
	if names, _ := a.Tree().Names(); names != nil {
		x.Names = slices.Clone(names[:rows])
	}
	return x, nil
}
