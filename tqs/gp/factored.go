package gp

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// factored is what follows from one form of the covariance K.
type factored struct {
	form    *tqs.Matrix
	factors *tqs.Factors
	// weights is α = K⁻¹·y.
	weights []float64
	// logLikelihood is −½·(yᵀ·α + log det K + n·log 2π).
	logLikelihood float64
}

// factor works on k's present form. The caller closes the factors.
func factor(ctx context.Context, k *tqsio.Matrix, y []float64) (_ *factored, err error) {
	f, start := &factored{form: k.Real()}, time.Now()
	f.factors, err = f.form.Cholesky(ctx)
	if k.Report().Factor += time.Since(start); err != nil {
		return nil, err
	}
	if err := f.solve(ctx, y); err != nil {
		discard(f.factors)
		return nil, err
	}
	return f, nil
}

func (f *factored) solve(ctx context.Context, y []float64) (err error) {
	if f.weights, err = f.factors.SolveVec(ctx, y); err != nil {
		return err
	}
	logDet, _, err := f.factors.LogDet(ctx)
	f.logLikelihood = -(floats.Dot(y, f.weights) + logDet + float64(len(y))*math.Log(2*math.Pi)) / 2
	if err == nil && !dense.Finite(f.logLikelihood) {
		return fault.Overflow("the log likelihood")
	}
	return err
}
