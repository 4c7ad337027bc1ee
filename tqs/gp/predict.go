package gp

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// Prediction is the distribution of mean + f at some targets.
type Prediction struct {
	// Mean and Variance have an entry for each target. The variance is without the noise, and is never negative.
	Mean, Variance []float64
	// MeanError and VarianceError estimate the largest absolute error of each. They lean high.
	MeanError, VarianceError float64
}

// Array returns the two columns that the command writes: the means and the variances.
func (p *Prediction) Array() *tqsio.Array {
	both := &tqsio.Array{Rows: len(p.Mean), Cols: 2, Labels: []string{"mean", "variance"}, Real: make([]float64, 0, 2*len(p.Mean))}
	for i, mean := range p.Mean {
		both.Real = append(both.Real, mean, p.Variance[i])
	}
	return both
}

// Predict takes a row of coordinates for each target. With C their covariance with the observations, the means
// are mean + C·K⁻¹·y, and the variances k(0) − diag(C·K⁻¹·Cᵀ).
//
// It aims at six digits of the observations' standard deviation in the means, and of k(0) in the variances.
func (p *Posterior) Predict(ctx context.Context, targets mat.Matrix) (*Prediction, error) {
	held, err := p.data.copyTargets(ctx, targets)
	if err != nil {
		return nil, err
	}
	return p.predict(ctx, held, digits.Aim)
}

func (d *Data) copyTargets(ctx context.Context, targets mat.Matrix) (*mat.Dense, error) {
	held, err := copyPoints(ctx, targets, "the list of targets")
	if err != nil {
		return nil, err
	}
	if given, dims := held.RawMatrix().Cols, d.points.RawMatrix().Cols; given != dims {
		return nil, fault.Inputf("the targets have %d coordinates and the points %d; give both the same", given, dims)
	}
	return held, nil
}

// predict aims at a relative error of its own.
func (p *Posterior) predict(ctx context.Context, targets *mat.Dense, aim float64) (*Prediction, error) {
	prior, err := p.kernel.Variance()
	if err != nil {
		return nil, err
	}
	cross, err := p.data.crossCovariance(ctx, p.kernel, targets)
	if err != nil {
		return nil, err
	}
	defer discard(cross)
	var (
		out                      *Prediction
		meanError, varianceError float64 // relative
	)
	err = tqsio.Refine(ctx, []*tqsio.Matrix{p.covariance, cross}, func() (_ float64, err error) {
		if out, err = p.predictBy(ctx, cross.Real(), prior); err != nil {
			return 0, err
		}
		meanError, varianceError = ratio(out.MeanError, p.data.spread), ratio(out.VarianceError, prior)
		return max(meanError, varianceError) * digits.Aim / aim, nil
	})
	if err != nil {
		return nil, explain(err, p.kernel)
	}
	formError := max(p.covariance.RelativeError(), cross.RelativeError())
	if meanError > aim {
		p.warn(meanError, formError, "the predicted means", out.MeanError)
	}
	if varianceError > aim {
		p.warn(varianceError, formError, "the predicted variances", out.VarianceError)
	}
	return out, nil
}

// predictBy works with the present forms.
func (p *Posterior) predictBy(ctx context.Context, cross *tqs.Matrix, prior float64) (out *Prediction, err error) {
	if err := p.update(ctx); err != nil {
		return nil, err
	}
	out = new(Prediction)
	if out.Mean, err = cross.MulVec(ctx, p.weights); err != nil {
		return nil, err
	}
	floats.AddConst(p.data.options.Mean, out.Mean)
	if out.Variance, err = p.factors.QuadraticForms(ctx, cross); err != nil {
		return nil, err
	}
	if out.MeanError, out.VarianceError, err = p.predictionErrors(ctx, cross, prior); err != nil {
		return nil, err
	}
	deficit := floats.Max(out.Variance) - prior
	if err := checkDeficit(deficit, out.VarianceError, prior); err != nil {
		return nil, err
	}
	out.VarianceError = max(out.VarianceError, deficit) + rounding*prior
	for i, explained := range out.Variance {
		out.Variance[i] = max(prior-explained, 0)
	}
	return out, nil
}

// ratio takes no error for no relative error, even of nothing.
func ratio(absoluteError, size float64) float64 {
	if absoluteError == 0 {
		return 0
	}
	return absoluteError / size
}
