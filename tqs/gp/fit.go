package gp

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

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
	// farFromMean is, in standard deviations, an offset of the values that takes over the fitted variance.
	farFromMean = 100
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

	// idle holds those of the kernel's numbers on which the likelihood did not depend.
	idle []float64
}

// Fit maximises the likelihood over a kernel's [tqs.Kernel.Numbers] and its nugget, by BFGS on their logarithms. The maximum is
// a local one, near the start; a period in particular must start close enough to keep its phase across the data.
//
// A nugget of 0 starts at a tenth of the values' variance, unless the kernel has Noise: it then stays 0. For values that show no noise it ends
// just above what rounding allows, with a note.
func (d *Data) Fit(ctx context.Context, start tqs.Kernel) (Fit, error) {
	if d.spread == 0 {
		return Fit{}, fault.Inputf("every value equals the mean, so the likelihood has no maximum; there is nothing to fit, so check the values")
	}
	if start.Nugget == 0 && len(start.Noise) == 0 {
		start.Nugget = firstNoiseShare * d.spread * d.spread
	}
	defer d.series.Release()
	start, err := d.inDataUnits(ctx, start)
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Kernel: start}
	var sound Fit // the last start of a climb, whose kernel has been built as an answer is and not only as a trial
	for round := 0; round < mostRounds && !fit.Converged; round++ {
		if err := d.improve(ctx, &fit, &sound); round > 0 && isIndefinite(err) {
			fit.Kernel, fit.LogLikelihood = sound.Kernel, sound.LogLikelihood
			break
		} else if err != nil {
			return Fit{}, err
		}
	}
	d.remark(fit)
	return fit, nil
}

// inDataUnits returns the likeliest of a start and its copies with a variance or a nugget that suits the values.
// Where either is far off the likelihood is flat in it, and a climb would leave it there.
func (d *Data) inDataUnits(ctx context.Context, start tqs.Kernel) (best tqs.Kernel, err error) {
	const tooSmall = 0.01
	variance, starts := d.spread*d.spread, []tqs.Kernel{d.withLeastNugget(start)}
	if prior, err := start.Variance(); err == nil && 0 < prior && min(prior/variance, variance/prior) < tooSmall {
		scaled := start
		scaled.Scale = cmp.Or(start.Scale, 1) * variance / prior
		starts = append(starts, d.withLeastNugget(scaled))
	}
	for _, noisier := range starts {
		if noisier.Nugget = firstNoiseShare * variance; 0 < start.Nugget && start.Nugget < tooSmall*tooSmall*noisier.Nugget {
			starts = append(starts, d.withLeastNugget(noisier))
		}
	}
	trials, highest := *d, math.Inf(-1)
	trials.options.Report, trials.options.Progress, best = new(tqsio.Report), nil, starts[0]
	for i := 0; len(starts) > 1 && i < len(starts) && err == nil; i++ {
		var height float64
		if height, err = trials.trial(ctx, starts[i]); height > highest {
			best, highest = starts[i], height
		}
	}
	return best, err
}

func (d *Data) remark(fit Fit) {
	report := d.Report()
	if nugget := fit.Kernel.Nugget; nugget > 0 && nugget <= d.leastNugget(fit.Kernel) {
		note := "the values show no noise, so the fitted nugget is the least that rounding allows"
		if math.Abs(stat.Mean(d.y, nil)) > farFromMean*d.spread {
			note = "the values lie far from their mean, so the fitted variance is huge and rounding holds the nugget up; give --mean average"
		}
		report.Notes = append(report.Notes, note)
	}
	if fit.Converged && len(fit.idle) > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("the likelihood hardly depends on the kernel's numbers %.3g, so the fit has not settled them; "+
			"start a length between the points' spacing and their extent, or leave the term out", fit.idle))
	}
	if !fit.Converged {
		report.Warnings = append(report.Warnings, fmt.Sprintf("the fit did not converge in %d trials, so its kernel may not be the likeliest; "+
			"start again from it, or from other numbers, or with fewer terms", fit.Trials))
	}
}

// leastNugget keeps the condition number, at most n·k(0)/nugget, within reach. Data without noise would drive it beyond.
func (d *Data) leastNugget(k tqs.Kernel) float64 {
	// Seldom are more than crowd points all close together, so a long series may have little noise too.
	const largestCond, crowd = 1e12, 1e4
	// A bound by k(0) alone would reward the search for shrinking it. That of a user's own kernel is not known.
	variance := d.spread * d.spread
	if prior, err := k.Variance(); err == nil {
		variance = max(variance, prior)
	}
	return min(float64(len(d.y)), crowd) * variance / largestCond
}

func (d *Data) withLeastNugget(k tqs.Kernel) tqs.Kernel {
	if k.Nugget > 0 {
		k.Nugget = max(k.Nugget, d.leastNugget(k))
	}
	return k
}

// improve climbs once from the fit's kernel, which it keeps in start with its score.
func (d *Data) improve(ctx context.Context, fit, start *Fit) error {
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
	start.Kernel, start.LogLikelihood = from, p.likelihood.Log
	trials := d.forTrials(o, p.covariance)
	numbers, err := from.Numbers()
	if err != nil {
		return err
	}
	own := len(numbers)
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
		k, err := d.scaled(from, numbers, logs)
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
	fit.idle = nil
	for j, number := range numbers[:own] {
		if c.isFlat(j) {
			fit.idle = append(fit.idle, number*math.Exp(top.place[j]))
		}
	}
	fit.Kernel, err = d.scaled(from, numbers, top.place)
	return err
}

// scaled returns k with each of its numbers, and then its nugget if that is among them, multiplied by e^log.
func (d *Data) scaled(k tqs.Kernel, numbers, logs []float64) (tqs.Kernel, error) {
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
	return d.withLeastNugget(k), err
}
