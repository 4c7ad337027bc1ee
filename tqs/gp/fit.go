package gp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const (
	// firstNoiseShare is the part of the values' variance at which a nugget starts that was not given. A search that starts
	// far too low finds the likelihood flat in it, and one that starts too high takes the signal for noise.
	firstNoiseShare = 0.1
	// mostRounds bounds the climbs, each of which starts with fresh units and a fresh estimate of the likelihood's error.
	mostRounds = 12
	// Up to largestDense points, a covariance whose form has over 1/denseShare of its entries takes longer
	// to compress than to factor whole. Trials then keep it as one block, which is exact too.
	largestDense, denseShare = 1500, 8
)

// Fit is the outcome of a search for the likeliest kernel.
type Fit struct {
	// Kernel is the best that was found, with its nugget, and LogLikelihood is its score.
	Kernel        tqs.Kernel
	LogLikelihood float64
	// Converged says that no nearby kernel is likelier. Otherwise the report has a warning.
	Converged bool
	// Trials counts the likelihoods that it took.
	Trials int
}

// Fit maximises the likelihood over a kernel's [tqs.Kernel.Numbers] and its nugget, by BFGS on their logarithms. The maximum is
// a local one, near the start; a period in particular must start close enough to keep its phase across the data.
//
// A nugget of 0 starts at a tenth of the values' variance, unless the kernel has Noise: it then stays 0.
func (d *Data) Fit(ctx context.Context, start tqs.Kernel) (Fit, error) {
	if d.spread() == 0 {
		return Fit{}, fault.Inputf("every value equals the mean, so the likelihood has no maximum; leave out --fit, or check the values")
	}
	if start.Nugget == 0 && start.Noise == nil {
		start.Nugget = firstNoiseShare * d.spread() * d.spread()
	}
	if _, err := start.Numbers(); err != nil {
		return Fit{}, err
	}
	defer d.series.Release()
	fit := Fit{Kernel: start}
	for range mostRounds {
		if err := d.improve(ctx, &fit); err != nil {
			return Fit{}, err
		}
		if fit.Converged {
			return fit, nil
		}
	}
	d.Report().Warnings = append(d.Report().Warnings, fmt.Sprintf("the fit did not converge in %d trials, so this is only the likeliest kernel that it met; "+
		"start again from it, or from other numbers, or with fewer terms", fit.Trials))
	return fit, nil
}

// improve climbs once from the fit's kernel.
func (d *Data) improve(ctx context.Context, fit *Fit) error {
	// What a trial would note or warn of is of no interest; only its time is.
	o, from := d.options, fit.Kernel
	o.Report, o.Progress = new(tqsio.Report), nil
	defer func() {
		d.Report().Build += o.Report.Build
		d.Report().Factor += o.Report.Factor
	}()
	p, err := d.condition(ctx, from, o)
	if err != nil {
		return err
	}
	discard(p)
	trials := d.forTrials(o, p.covariance)
	numbers, err := from.Numbers()
	if err != nil {
		return err
	}
	if from.Nugget > 0 {
		numbers = append(numbers, from.Nugget)
	}
	roughness, err := trials.roughness(ctx, from, p.likelihood)
	if err != nil {
		return err
	}
	c := climb{roughness: roughness, height: func(logs []float64) (float64, error) {
		if fit.Trials++; d.options.Progress != nil {
			d.options.Progress("fit", int64(fit.Trials), -1)
		}
		k, err := scaled(from, numbers, logs)
		if err != nil {
			return nowhere(err)
		}
		return trials.trial(ctx, k)
	}}
	top, err := c.from(len(numbers), p.likelihood.Log)
	if err != nil {
		return err
	}
	fit.LogLikelihood, fit.Converged = top.height, top.isSummit
	fit.Kernel, err = scaled(from, numbers, top.place)
	return err
}

// scaled returns k with each of its numbers, and then its nugget if that is among them, multiplied by e^log.
func scaled(k tqs.Kernel, numbers, logs []float64) (tqs.Kernel, error) {
	moved := make([]float64, len(logs))
	for j, log := range logs {
		moved[j] = math.Exp(log)
	}
	if floats.Mul(moved, numbers); k.Nugget == 0 {
		return k.WithNumbers(moved)
	}
	last := len(moved) - 1
	k, err := k.WithNumbers(moved[:last])
	k.Nugget = moved[last]
	return k, err
}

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

// trial returns a log likelihood from one build, with no estimate of its error.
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
