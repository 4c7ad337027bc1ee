package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FrobeniusNorm returns the root of the sum of the squared entries.
func (a *Matrix) FrobeniusNorm(ctx context.Context) (float64, error) {
	res, err := a.home.do(ctx, job.Request{Op: job.FrobeniusNorm}, nil, a.handle)
	return res.Norm, err
}

// Norm2 estimates the largest singular value from below, usually to a few per cent.
func (a *Matrix) Norm2(ctx context.Context) (float64, error) {
	res, err := a.home.do(ctx, job.Request{Op: job.Norm2}, nil, a.handle)
	return res.Norm, err
}
