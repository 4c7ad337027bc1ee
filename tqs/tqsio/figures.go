package tqsio

import (
	"context"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Determinant is Sign·e^Log.
type Determinant struct {
	// Log is log|det A|, and Error an estimate of its absolute error.
	Log, Error float64
	// Sign is 1 or −1, or for a complex matrix the phase det A/|det A|.
	Sign complex128
}

// LogDet returns the determinant of a square matrix.
func (a *Matrix) LogDet(ctx context.Context) (Determinant, error) {
	if d, err := a.filteredLogDet(ctx); err != nil {
		return Determinant{}, err
	} else if d != nil {
		return *d, nil
	}
	return a.logDetBy(ctx, a.refineFactors)
}

// logDetBy takes the determinant from the factors that refine passes on, as [Matrix.refineFactors] does.
func (a *Matrix) logDetBy(ctx context.Context, refine func(context.Context, func(factors) (float64, error)) error) (Determinant, error) {
	// The sum of the pivots' logarithms is itself rounded, by a few units in its last place.
	const rounding = 4 * dense.Eps
	var d Determinant
	// The error is relative to log det or, where that is below 1, to the determinant.
	relative := func() float64 { return d.Error / max(math.Abs(d.Log), 1) }
	err := refine(ctx, func(f factors) (_ float64, err error) {
		if d.Log, d.Sign, err = f.logDet(ctx); err != nil {
			return 0, err
		}
		d.Error, err = f.LogDetError(ctx)
		d.Error += rounding * math.Abs(d.Log)
		return relative(), err
	})
	if err != nil {
		return Determinant{}, err
	}
	a.warn(relative(), "the matrix is so ill-conditioned that log det may be off by %.0e", d.Error)
	return d, nil
}

// Cond estimates the condition number of a square matrix in the 2-norm.
func (a *Matrix) Cond(ctx context.Context) (cond float64, err error) {
	// The estimate is good to a few per cent, so it has no more than two digits to lose.
	const enough = 1e-2
	err = a.refineFactors(ctx, func(f factors) (_ float64, err error) {
		cond, err = f.Cond(ctx)
		return min(cond*a.RelativeError(), 1) * digits.Aim / enough, err
	})
	return cond, err
}

// refineFactors is [Refine] for an answer that comes from the factors.
func (a *Matrix) refineFactors(ctx context.Context, answer func(factors) (relativeError float64, err error)) error {
	return a.explain(Refine(ctx, []*Matrix{a}, func() (float64, error) {
		f, err := a.factor(ctx, tqs.Plan{Solver: tqs.Direct})
		if err != nil {
			return 0, err
		}
		defer discard(f)
		return answer(f)
	}))
}

// Trace returns the sum of the diagonal.
func (a *Matrix) Trace(ctx context.Context) (complex128, error) {
	trace, err := a.form.trace(ctx)
	return trace, a.explain(err)
}

// FrobeniusNorm returns the root of the sum of the entries' squared moduli.
func (a *Matrix) FrobeniusNorm(ctx context.Context) (float64, error) {
	norm, err := a.form.FrobeniusNorm(ctx)
	return norm, a.explain(err)
}

// Norm2 estimates the largest singular value from below, usually to a few per cent.
func (a *Matrix) Norm2(ctx context.Context) (float64, error) {
	norm, err := a.form.Norm2(ctx)
	return norm, a.explain(err)
}

// Diag returns the diagonal, with the names of a network's nodes or a phylogeny's tips.
func (a *Matrix) Diag(ctx context.Context) (*Array, error) {
	d, err := a.form.diag(ctx)
	if err != nil {
		return nil, a.explain(err)
	}
	if names, _ := a.Tree().Names(); names != nil {
		d.Names = slices.Clone(names[:d.Rows])
	}
	return d, nil
}

// Dense returns all the entries.
func (a *Matrix) Dense(ctx context.Context) (*Array, error) {
	all, err := a.form.dense(ctx)
	return all, a.explain(err)
}
