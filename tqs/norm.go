package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FrobeniusNorm returns the root of the sum of the squared entries.
func (a *Matrix) FrobeniusNorm(ctx context.Context) (float64, error) {
	res, err := a.location.do(ctx, job.Request{Op: job.FrobeniusNorm}, nil, a.handle)
	return res.Norm, err
}

// AbsoluteError estimates ‖A − T‖₂ for the matrix T that A was made from. A product A·x is off by at most about that times ‖x‖.
func (a *Matrix) AbsoluteError(ctx context.Context) (float64, error) {
	if a.estimate == 0 {
		return 0, nil
	}
	res, err := a.location.do(ctx, job.Request{Op: job.AbsoluteError}, nil, a.handle)
	return res.Error, err
}

// Norm2 estimates the largest singular value from below, usually to a few per cent.
func (a *Matrix) Norm2(ctx context.Context) (float64, error) {
	res, err := a.location.do(ctx, job.Request{Op: job.Norm2}, nil, a.handle)
	return res.Norm, err
}
