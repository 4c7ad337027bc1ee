package tqsio

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Solution is the result of a solve or of a least-squares problem, with the figures that [tqs.Solution] describes.
type Solution struct {
	// X has names if the right-hand side had.
	X *Array
	// Residual is the largest ‖A·x − b‖/‖b‖ of any column, where A is the TQS form.
	Residual float64
	// Cond is a rough estimate of the condition number.
	Cond float64
	// Error estimates the largest relative error of any column. It leans high.
	Error float64
	// ExactResidual is Residual against the matrix's own entries, from ExactRows of its rows. Those are 0 if they are not at hand.
	ExactResidual float64
	ExactRows     int
	// Method is how it was solved; empty for least squares. Iterations is the most that any column took.
	Method     tqs.FactorMethod
	Iterations int
}

// Solve solves A·X = B, with A oriented by o. Each call factors anew, so pass all right-hand sides at once, or keep the factors of [Matrix.Real].
func (a *Matrix) Solve(ctx context.Context, b *Array, o Orientation) (*Solution, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	return a.solution(ctx, b, o == Plain, func(b *Array) (*Solution, error) {
		f, err := a.factor(ctx, tqs.Plan{Solver: a.config.Solver, Solves: b.Cols})
		if err != nil {
			return nil, err
		}
		defer discard(f)
		return f.solve(ctx, b, o)
	})
}

// LeastSquares returns the X that minimises ‖A·X − B‖² + ridge·‖X‖², as [tqs.Matrix.LeastSquares] does.
func (a *Matrix) LeastSquares(ctx context.Context, b *Array, ridge float64) (*Solution, error) {
	return a.solution(ctx, b, true, func(b *Array) (*Solution, error) { return a.form.leastSquares(ctx, b, ridge) })
}

func (a *Matrix) solution(ctx context.Context, b *Array, byRows bool, solve func(b *Array) (*Solution, error)) (*Solution, error) {
	in, err := a.operand(b, byRows)
	if err != nil {
		return nil, err
	}
	s, err := a.refinedSolution(ctx, func() (*Solution, error) { return solve(in.Array) })
	if err == nil {
		in.label(s.X)
	}
	return s, err
}

// refinedSolution solves, again after each finer build, and warns if the last has few digits.
func (a *Matrix) refinedSolution(ctx context.Context, solve func() (*Solution, error)) (s *Solution, err error) {
	// An error this many times what the condition number explains comes from cancellation.
	const unexplained = 100
	err = Refine(ctx, []*Matrix{a}, func() (_ float64, err error) {
		if s, err = solve(); err != nil {
			return 0, err
		}
		return s.Error, nil
	})
	if err != nil {
		return nil, a.explain(err)
	}
	if s.Error > unexplained*s.Cond*max(a.RelativeError(), dense.Eps) {
		a.warn(s.Error, "the answer is small beside the numbers that it comes from")
	} else {
		a.warn(s.Error, "the condition number is about %.1e", s.Cond)
	}
	return s, nil
}

func (a *Matrix) factor(ctx context.Context, plan tqs.Plan) (factors, error) {
	defer stopwatch(&a.Report().Factor)()
	return a.form.factor(ctx, plan)
}
