package gp

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// The estimates are of first order in E and F, the errors of the forms of K and C. Bounds by norms alone lie two or three orders
// of magnitude above the true errors, since E and F know nothing of the data. These shares of the bounds leave
// the estimates typically 10 to 100 times the errors against dense algebra, and hardly ever below them.
const (
	meanShare     = 2 // times the alignment
	varianceShare = 0.25
	// rounding is that of an answer's own sums, relative to their terms.
	rounding = 8 * dense.Eps
)

// alignment is the share of ‖α‖ that lies along a direction that knows nothing of it: about 1/√m, if α has m entries of
// its full size. So it is 1 where one outlier is all of α.
func (f *factored) alignment() (share float64) {
	norm := floats.Norm(f.weights, 2)
	if norm == 0 {
		return 0
	}
	for _, weight := range f.weights {
		square := (weight / norm) * (weight / norm)
		share += square * square
	}
	return math.Sqrt(share)
}

// absoluteError estimates ‖E‖₂, and counts rounding as an error of one unit in the last place of ‖K‖₂.
func (f *factored) absoluteError(ctx context.Context, y []float64) (float64, error) {
	if f.form.RelativeError() >= dense.Eps {
		return f.form.AbsoluteError(ctx)
	}
	// A covariance is largest on constants or, if it oscillates, on data like its own. So one product does for the power method.
	x := mat.NewDense(len(y), 2, nil)
	x.Apply(func(i, j int, _ float64) float64 { return [2]float64{1, math.Copysign(1, y[i])}[j] }, x)
	product, err := f.form.Mul(ctx, x)
	if err != nil {
		return 0, err
	}
	return dense.Eps * mat.Norm(product, 2) / math.Sqrt(float64(len(y))), nil
}

// likelihoodError estimates ½·(αᵀ·E·α − trace(K⁻¹·E)).
func (f *factored) likelihoodError(ctx context.Context, formError float64) (float64, error) {
	logDetError, err := f.factors.LogDetError(ctx)
	norm := floats.Norm(f.weights, 2)
	return (logDetError+norm*formError*norm*f.alignment())/2 + rounding*math.Abs(f.logLikelihood), err
}

// largestGain estimates the largest ‖w‖, where the rows w of C·K⁻¹ weigh the observations in each target's mean.
func (f *factored) largestGain(ctx context.Context, cross *tqs.Matrix) (gain float64, err error) {
	const probes = 4 // which give a row's norm to a factor of about 2
	n, random := len(f.weights), rand.New(rand.NewPCG(1, 1))
	z, solved := mat.NewDense(n, probes, nil), mat.NewDense(n, probes, nil)
	z.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, z)
	if err := f.factors.SolveTo(ctx, solved, z); err != nil {
		return 0, err
	}
	image, err := cross.Mul(ctx, solved)
	if err != nil {
		return 0, err
	}
	for i := range image.RawMatrix().Rows {
		gain = max(gain, floats.Norm(image.RawRowView(i), 2))
	}
	return gain / math.Sqrt(probes), nil
}

// predictionErrors estimates the largest errors of a mean, (f − E·w)ᵀ·α, and of a variance, (E·w − 2·f)ᵀ·w, where f is a row of F.
func (p *Posterior) predictionErrors(ctx context.Context, cross *tqs.Matrix) (mean, variance float64, err error) {
	gain, err := p.largestGain(ctx, cross)
	if err != nil {
		return 0, 0, err
	}
	crossError, err := cross.AbsoluteError(ctx)
	mean = min(meanShare*p.alignment(), 1) * (crossError + p.formError*gain) * floats.Norm(p.weights, 2)
	return mean, varianceShare * (p.formError*gain + 2*crossError) * gain, err
}
