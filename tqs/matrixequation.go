package tqs

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// matrixEquation is A·X = B, to be checked on a few vectors. Those pass through this process, so the cuts change no figure.
type matrixEquation struct {
	a, x, b *Matrix
	factors *Factors // of A
}

// solve multiplies B by an inverse. It also returns the part of the solution's error that no other inverse would lower.
func (e matrixEquation) solve(ctx context.Context, invert func(context.Context) (*Matrix, error), options []Option) (s MatrixSolution, unavoidable float64, err error) {
	inverse, err := invert(ctx)
	if err != nil {
		return s, 0, err
	}
	defer inverse.discard()
	if e.x, err = inverse.Product(ctx, e.b, options...); err != nil {
		return s, 0, err
	}
	if s, unavoidable, err = e.judge(ctx, inverse); err != nil {
		e.x.discard()
	}
	return s, unavoidable, err
}

// judge returns X with its figures.
func (e matrixEquation) judge(ctx context.Context, inverse *Matrix) (s MatrixSolution, unavoidable float64, err error) {
	// The power method comes from below, but a few steps on four vectors get within this factor.
	const vectors, margin = 4, 2
	_, cols := e.x.Dims()
	probes, err := newDense(cols, vectors)
	if err != nil {
		return s, 0, err
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range probes.Data {
		probes.Data[i] = random.NormFloat64()
	}
	normalise(probes)
	fit, err := e.residuals(ctx, probes)
	if err != nil {
		return s, 0, err
	}
	distance, solveError, err := e.distance(ctx, probes)
	if err != nil {
		return s, 0, err
	}
	inherited, err := e.inherited(ctx, inverse)
	if err != nil {
		return s, 0, err
	}
	norm, err := e.x.Norm2(ctx)
	unavoidable = compress.Relative(inherited, norm) + solveError
	relativeError := min(compress.Relative(margin*distance, norm)+unavoidable, 1)
	return MatrixSolution{e.x, fit.Residual, e.factors.figures.Cond, relativeError, fit.exactResidual, fit.exactRows}, unavoidable, err
}

// sides returns op(X)·v and op(B)·w.
func (e matrixEquation) sides(ctx context.Context, op dense.Op, v, w dense.Mat) (xv, bw dense.Mat, err error) {
	if xv, err = e.x.mul(ctx, op, v); err == nil {
		bw, err = e.b.mul(ctx, op, w)
	}
	return xv, bw, err
}

// residuals holds X·probes as a solution for B·probes.
func (e matrixEquation) residuals(ctx context.Context, probes dense.Mat) (solved, error) {
	x, b, err := e.sides(ctx, dense.NoTrans, probes, probes)
	if err != nil {
		return solved{}, err
	}
	rest, err := e.a.mul(ctx, dense.NoTrans, x)
	if err != nil {
		return solved{}, err
	}
	dense.AddScaled(rest, -1, b)
	s, sizes := solved{x: x}, columnNorms(b)
	for j, norm := range columnNorms(rest) {
		if sizes[j] > 0 {
			s.Residual = max(s.Residual, norm/sizes[j])
		}
	}
	err = e.a.input().check(ctx, e.a.location, dense.NoTrans, &s, b)
	return s, err
}

// distance estimates ‖X − A⁻¹·B‖₂ by the power method from unit vectors v, with solves for A⁻¹. It also returns their relative error.
// The transposed steps only steer, since their rounding is relative to ‖A⁻¹‖·‖B‖, which may be far above ‖X‖.
func (e matrixEquation) distance(ctx context.Context, v dense.Mat) (distance, solveError float64, err error) {
	const steps = 3
	for step := 1; ; step++ {
		gap, b, err := e.sides(ctx, dense.NoTrans, v, v)
		if err != nil {
			return 0, 0, err
		}
		s, err := e.factors.solve(ctx, dense.NoTrans, b)
		if err != nil {
			return 0, 0, err
		}
		dense.AddScaled(gap, -1, s.x)
		if distance, solveError = max(distance, slices.Max(normalise(gap))), max(solveError, s.Error); step == steps {
			return distance, solveError, nil
		}
		if s, err = e.factors.solve(ctx, dense.Trans, gap); err != nil {
			return 0, 0, err
		}
		if v, b, err = e.sides(ctx, dense.Trans, gap, s.x); err != nil {
			return 0, 0, err
		}
		dense.AddScaled(v, -1, b)
		normalise(v)
	}
}

// inherited bounds what B's error adds to that of X, in the 2-norm.
func (e matrixEquation) inherited(ctx context.Context, inverse *Matrix) (float64, error) {
	absolute, err := e.b.AbsoluteError(ctx)
	if absolute == 0 || err != nil {
		return 0, err
	}
	norm, err := inverse.Norm2(ctx)
	return norm * absolute, err
}

func columnNorms(m dense.Mat) []float64 {
	var w dense.Work
	norms := make([]float64, m.Cols)
	for j := range norms {
		norms[j] = w.Norm(m.ColView(j, 1).Clone().Data)
	}
	return norms
}

// normalise divides each column that is not 0 by its norm, and returns the norms.
func normalise(m dense.Mat) []float64 {
	norms := columnNorms(m)
	for j, norm := range norms {
		for i := 0; norm > 0 && i < m.Rows; i++ {
			m.Set(i, j, m.At(i, j)/norm)
		}
	}
	return norms
}
