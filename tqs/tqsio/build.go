package tqsio

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Build makes a Matrix from data in memory, with any constructor of package tqs. build must pass on the options that it is given.
// It may be called again later with a finer tolerance, so its data must not change. Messages call the matrix name.
func Build[M Form](ctx context.Context, name string, o Options, build func(ctx context.Context, options ...tqs.Option) (M, error)) (*Matrix, error) {
	return newConfig(o).build(ctx, name, 0, func(ctx context.Context, options []tqs.Option) (form, error) { return formOf(build(ctx, options...)) })
}

// Wrap makes a Matrix of one that exists, and so cannot be built again. Messages call it name.
//
// It returns nil for nil.
func Wrap[M Form](name string, a M, o Options) *Matrix {
	if a == nil {
		return nil
	}
	f, _ := formOf(a, nil)
	return newConfig(o).newMatrix(name, f)
}

type builder func(ctx context.Context, options []tqs.Option) (form, error)

// build makes a matrix from data whose round-off is roundOff, or 0 for double precision.
func (c *config) build(ctx context.Context, name string, roundOff float64, build builder) (*Matrix, error) {
	r, coarser := &recipe{tol: c.chosen.Tol, build: build}, tqs.Option{}
	// Below the precision of the data there is only its rounding, which has full rank.
	if tol := 10 * roundOff; tol > r.tol && !c.chosen.Strict {
		r.tol, r.coarse, coarser = tol, true, tqs.Tol(tol)
		c.Report.note("%s holds low-precision numbers, so the tolerance is %.1e; set another with --tol", name, tol)
	}
	f, err := c.buildForm(ctx, build, coarser)
	if err != nil {
		return nil, fault.About(name, err)
	}
	a := c.newMatrix(name, f)
	if a.expected = r.tol; f.RelativeError() > 0 {
		a.recipe = r
	}
	return a, nil
}

func (c *config) buildForm(ctx context.Context, build builder, accuracy tqs.Option) (form, error) {
	options, err := c.building(ctx)
	if err != nil {
		return nil, err
	}
	defer stopwatch(&c.Report.Build)()
	c.begin("build")
	return build(ctx, append(options, tqs.KeepInput(), accuracy))
}
