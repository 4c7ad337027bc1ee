package gp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Up to largestDense points, a covariance whose form has over 1/denseShare of its entries takes longer
// to compress than to factor whole. Trials then keep it as one block, which is exact too.
const largestDense, denseShare = 1500, 8

// forTrials returns the data with options that suit kernels near one whose covariance has been built as finely as it needed.
func (d *Data) forTrials(o Options, like *tqsio.Matrix) *Data {
	trials, n := *d, len(d.y)
	switch o.Build = slices.Clip(o.Build); {
	case o.Leaf == 0 && n <= largestDense && denseShare*like.Stored() > n*n:
		o.Leaf, o.Build, trials.tree = n, append(o.Build, tqs.Exact()), nil
	case len(o.Report.Notes) > 0: // it was built again, which a trial never is
		o.Build = append(o.Build, tqs.Tol(max(like.RelativeError(), digits.FineTol)))
	}
	trials.options = o
	return &trials
}

// trial returns a log likelihood from the filter or from one build, with no estimate of its error.
func (d *Data) trial(ctx context.Context, k tqs.Kernel) (float64, error) {
	if l, err := d.filtered(ctx, k); err != nil {
		return nowhere(err)
	} else if l != nil {
		return l.Log, nil
	}
	covariance, err := d.covariance(ctx, k, d.options)
	if err != nil {
		return nowhere(err)
	}
	defer discard(covariance)
	f, err := factor(ctx, covariance, d.y)
	if err != nil {
		return nowhere(err)
	}
	discard(f.factors)
	return f.logLikelihood, nil
}

// nowhere takes a failure that a trial's numbers caused for a likelihood of 0. Any other ends the search.
func nowhere(err error) (float64, error) {
	if _, outOfReach := errors.AsType[*tqs.ToleranceError](err); outOfReach || isIndefinite(err) || errors.Is(err, tqs.ErrInput) {
		return math.Inf(-1), nil
	}
	return 0, err
}
