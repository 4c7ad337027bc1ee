package gp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Likelihood is the logarithm of the observations' probability density under a kernel.
type Likelihood struct {
	// Log is −½·(yᵀ·K⁻¹·y + log det K + n·log 2π), with y the values less the mean. Error estimates its absolute error, and leans high.
	Log, Error float64
}

// relativeError is relative to the logarithm or, where that is below 1, to the density.
func (l Likelihood) relativeError() float64 { return l.Error / max(math.Abs(l.Log), 1) }

// LogLikelihood returns the likelihood of a kernel, and keeps nothing but the points' order for the next.
// In one dimension, sums and products of exp, matern32, matern52, cos and numbers usually need no matrix.
func (d *Data) LogLikelihood(ctx context.Context, k tqs.Kernel) (Likelihood, error) {
	defer d.series.Release()
	if l, err := d.filtered(ctx, k); err != nil {
		return Likelihood{}, err
	} else if l != nil {
		return *l, nil
	}
	p, err := d.Condition(ctx, k)
	if err != nil {
		return Likelihood{}, err
	}
	return p.Likelihood(), p.Close()
}

// Posterior is a process that has seen the data. It holds their covariance and its factors, and is not safe for concurrent use.
type Posterior struct {
	data       *Data
	kernel     tqs.Kernel
	covariance *tqsio.Matrix
	// The rest follows the covariance's form: see update.
	*factored
	weights    []float64 // α = K⁻¹·y
	formError  float64   // absolute
	likelihood Likelihood
}

// Condition builds and factors the covariance of the observations under a kernel.
func (d *Data) Condition(ctx context.Context, k tqs.Kernel) (*Posterior, error) {
	return d.condition(ctx, k, d.options)
}

func (d *Data) condition(ctx context.Context, k tqs.Kernel, o Options) (*Posterior, error) {
	if err := d.checkNoise(k); err != nil {
		return nil, err
	}
	k.Lengths, k.Noise = slices.Clone(k.Lengths), slices.Clone(k.Noise) // a finer build may come much later
	covariance, err := d.covariance(ctx, k, o)
	if err != nil {
		return nil, err
	}
	p := &Posterior{data: d, kernel: k, covariance: covariance}
	err = tqsio.Refine(ctx, []*tqsio.Matrix{covariance}, func() (float64, error) {
		err := p.update(ctx)
		return p.likelihood.relativeError(), err
	})
	if err != nil {
		discard(p)
		return nil, explain(err, k)
	}
	p.warn(p.likelihood.relativeError(), covariance.RelativeError(), "the log likelihood", p.likelihood.Error)
	return p, nil
}

// update factors the covariance, unless its present form has been.
func (p *Posterior) update(ctx context.Context) error {
	if p.factored != nil && p.form == p.covariance.Real() {
		return nil
	}
	p.dropFactors()
	f, err := factor(ctx, p.covariance, p.data.y)
	if err != nil {
		return err
	}
	p.factored = f
	if err := p.measure(ctx); err != nil {
		p.dropFactors()
		return err
	}
	return nil
}

func (p *Posterior) dropFactors() {
	if p.factored != nil {
		discard(p.factors)
		p.factored = nil
	}
}

// measure finds the weights and the likelihood's error, which a trial of a fit does without.
func (p *Posterior) measure(ctx context.Context) error {
	weights, err := p.factors.SolveRootTrans(ctx, p.white)
	if err != nil {
		return err
	}
	p.weights, p.likelihood.Log = weights.RawMatrix().Data, p.logLikelihood
	if p.formError, err = p.absoluteError(ctx); err == nil {
		p.likelihood.Error, err = p.likelihoodError(ctx)
	}
	return err
}

// Likelihood returns that of the kernel, from the finest form so far.
func (p *Posterior) Likelihood() Likelihood { return p.likelihood }

// Covariance returns that of the observations, noise included. It is closed with the posterior.
func (p *Posterior) Covariance() *tqsio.Matrix { return p.covariance }

// Close frees the covariance and its factors. A posterior in this process need not be closed.
func (p *Posterior) Close() error {
	if p.factored == nil {
		return p.covariance.Close()
	}
	return errors.Join(p.factors.Close(), p.covariance.Close())
}

func (p *Posterior) warn(relativeError, formError float64, what string, absoluteError float64) {
	because := fmt.Sprintf("the covariance is so ill-conditioned that %s may be off by %.0e", what, absoluteError)
	digits.Warn(&p.covariance.Report().Warnings, relativeError, formError, because)
}
