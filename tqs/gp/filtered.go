package gp

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/series"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// filtered returns the likelihood of a kernel that is exact on a line, from one pass over the points.
// It returns nil for any other kernel, and where six digits are in doubt.
func (d *Data) filtered(ctx context.Context, k tqs.Kernel) (*Likelihood, error) {
	if _, dims := d.points.Dims(); !series.Suits(k, dims) {
		return nil, nil
	}
	if err := checkVariances(k); err != nil {
		return nil, err
	}
	options := d.options.Build
	if d.options.Place != nil {
		place, err := d.options.Place(ctx)
		if err != nil {
			return nil, err
		}
		options = append(slices.Clip(options), place)
	}
	start := time.Now()
	t, err := d.series.Filter(ctx, k, options)
	if d.Report().Factor += time.Since(start); t == nil {
		return nil, err
	}
	constant := float64(len(d.y)) * math.Log(2*math.Pi)
	l := Likelihood{Log: -(t.Quadratic + t.LogDet + constant) / 2, Error: (t.QuadraticError + t.LogDetError + rounding*constant) / 2}
	if !(l.relativeError() <= digits.Aim) {
		return nil, nil
	}
	return &l, nil
}

// roughness estimates the error of trials near a kernel, given its likelihood from the factors. The filter's own estimate leans too high to steer by.
func (d *Data) roughness(ctx context.Context, k tqs.Kernel, factored Likelihood) (float64, error) {
	l, err := d.filtered(ctx, k)
	if l == nil {
		return factored.Error, err
	}
	return factored.Error + math.Abs(l.Log-factored.Log), nil
}
