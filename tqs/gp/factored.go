package gp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// factored is what follows from one form of the covariance K.
type factored struct {
	form    *tqs.Matrix
	factors *tqs.Factors
	// white is W⁻¹·y, where K = W·Wᵀ.
	white *mat.Dense
	// logLikelihood is −½·(‖white‖² + log det K + n·log 2π).
	logLikelihood float64
}

// factor works on k's present form. The caller closes the factors.
func factor(ctx context.Context, k *tqsio.Matrix, y []float64) (_ *factored, err error) {
	f := &factored{form: k.Real()}
	if f.factors, err = k.Cholesky(ctx); err != nil {
		return nil, err
	}
	if err := f.solve(ctx, y); err != nil {
		discard(f.factors)
		return nil, err
	}
	return f, nil
}

func (f *factored) solve(ctx context.Context, y []float64) (err error) {
	if f.white, err = f.factors.SolveRoot(ctx, mat.NewVecDense(len(y), y)); err != nil {
		return err
	}
	white := f.white.RawMatrix().Data
	logDet, _, err := f.factors.LogDet(ctx)
	f.logLikelihood = -(floats.Dot(white, white) + logDet + float64(len(y))*math.Log(2*math.Pi)) / 2
	if err == nil && !dense.Finite(f.logLikelihood) {
		return fault.Overflow("the log likelihood")
	}
	return err
}
