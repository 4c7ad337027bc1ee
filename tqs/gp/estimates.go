package gp

import (
	"cmp"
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
func (p *Posterior) alignment() (share float64) {
	norm := floats.Norm(p.weights, 2)
	if norm == 0 {
		return 0
	}
	for _, weight := range p.weights {
		square := (weight / norm) * (weight / norm)
		share += square * square
	}
	return math.Sqrt(share)
}

// absoluteError estimates ‖E‖₂. For an exact form that is the rounding of its entries or, if more, of its factors.
func (p *Posterior) absoluteError(ctx context.Context) (float64, error) {
	if p.form.RelativeError() >= dense.Eps {
		return p.form.AbsoluteError(ctx)
	}
	norm, err := p.form.Norm2(ctx)
	if err != nil {
		return 0, err
	}
	y, err := p.form.MulVec(ctx, p.weights) // which is off by E·α
	if err != nil {
		return 0, err
	}
	return max(dense.Eps*norm, ratio(floats.Distance(y, p.data.y, 2), floats.Norm(p.weights, 2)*p.alignment())), nil
}

// likelihoodError estimates ½·(αᵀ·E·α − trace(K⁻¹·E)).
func (p *Posterior) likelihoodError(ctx context.Context) (float64, error) {
	logDetError, err := p.factors.LogDetError(ctx)
	norm := floats.Norm(p.weights, 2)
	return (logDetError+norm*p.formError*norm*p.alignment())/2 + rounding*math.Abs(p.logLikelihood), err
}

// largestGain estimates the largest ‖w‖, where the rows w of C·K⁻¹ weigh the observations in each target's mean.
// It also returns how far W⁻¹ stretches a random vector.
func (p *Posterior) largestGain(ctx context.Context, cross *tqs.Matrix) (gain, stretch float64, err error) {
	const probes = 4 // which give a row's norm to a factor of about 2
	n, random := len(p.weights), rand.New(rand.NewPCG(1, 1))
	z := mat.NewDense(n, probes, nil)
	z.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, z)
	for _, apply := range []func(context.Context, mat.Matrix) (*mat.Dense, error){p.factors.SolveRoot, p.factors.SolveRootTrans, cross.Mul} {
		if z, err = apply(ctx, z); err != nil {
			return 0, 0, err
		}
		stretch = cmp.Or(stretch, mat.Norm(z, 2)/math.Sqrt(float64(n*probes)))
	}
	for i := range z.RawMatrix().Rows {
		gain = max(gain, floats.Norm(z.RawRowView(i), 2))
	}
	return gain / math.Sqrt(probes), stretch, nil
}

// predictionErrors estimates the largest errors of a mean, (f − E·w)ᵀ·α, and of a variance, (E·w − 2·f)ᵀ·w, where f is a row of F.
// A variance also has the rounding of W⁻¹·c, for a row c of C whose entries are at most the prior variance.
func (p *Posterior) predictionErrors(ctx context.Context, cross *tqs.Matrix, prior float64) (mean, variance float64, err error) {
	gain, stretch, err := p.largestGain(ctx, cross)
	if err != nil {
		return 0, 0, err
	}
	crossError, err := cross.AbsoluteError(ctx)
	mean = min(meanShare*p.alignment(), 1) * (crossError + p.formError*gain) * floats.Norm(p.weights, 2)
	whitening := rounding * stretch * prior * math.Sqrt(prior*float64(len(p.weights)))
	return mean, varianceShare*(p.formError*gain+2*crossError)*gain + whitening, err
}
