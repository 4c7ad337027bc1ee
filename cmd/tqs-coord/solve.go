package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func solveCommand() *cobra.Command {
	var o orientation
	r := newRun(&cobra.Command{
		Use:   "solve A B [-o X]",
		Short: "Solve A·X = B for one or many right-hand sides",
		Long: `Solve A·X = B for one or many right-hand sides.

The factorisation is orthogonal, so A need not be definite or have a nonzero diagonal.
Every solution is checked, against A's own entries where they are at hand. Without --tol,
A is built as finely as six correct digits need. A singular matrix ends the command with
status 3, and one that leaves fewer digits gets a warning.`,
		Example: `  tqs-coord solve A.mtx b.csv -o x.csv
  tqs-coord solve A.tqs B.npy -o X.npy --join 127.0.0.1:7946 --json`,
	}, func(r *run, operands []string) error {
		return r.solve(operands[0], operands[1], o.turned(), r.square(operands[0]), func(a matrix) (solver, error) {
			switch f, err := r.factor(a); f := f.(type) {
			case *tqs.Factors:
				return solver{real: oriented(o, f.Solve, f.SolveTrans, f.SolveTrans), factors: f}, err
			case *tqs.CFactors:
				return solver{complex: oriented(o, f.Solve, f.SolveTrans, f.SolveConjTrans), factors: f}, err
			default:
				return solver{}, err
			}
		})
	})
	r.addArrayOutput()
	o.addTo(r.command)
	return r.addSharedFlags()
}

func lstsqCommand() *cobra.Command {
	var ridge float64
	r := newRun(&cobra.Command{
		Use:   "lstsq A B [-o X]",
		Short: "Minimise ‖A·X − B‖² + ridge·‖X‖²",
		Long: `Minimise ‖A·X − B‖² + ridge·‖X‖².

For a wide A and no ridge, X is the shortest solution of A·X = B. A matrix without
full rank needs a ridge.`,
		Example: `  tqs-coord lstsq A.npy b.csv -o x.csv
  tqs-coord lstsq A.tqs B.npy -o X.npy --ridge 1e-3`,
	}, func(r *run, operands []string) error {
		return r.solve(operands[0], operands[1], false, anySize, func(a matrix) (solver, error) {
			if a, ok := a.(*tqs.CMatrix); ok {
				return solver{complex: func(ctx context.Context, b mat.CMatrix) (tqs.CSolution, error) { return a.LeastSquares(ctx, b, ridge) }}, nil
			}
			return solver{real: func(ctx context.Context, b mat.Matrix) (tqs.Solution, error) {
				return a.(*tqs.Matrix).LeastSquares(ctx, b, ridge)
			}}, nil
		})
	})
	r.addArrayOutput()
	r.command.Flags().Float64Var(&ridge, "ridge", 0, "weight of ‖X‖²")
	return r.addSharedFlags()
}

// factors is a *tqs.Factors or a *tqs.CFactors.
type factors interface {
	Cond(ctx context.Context) (float64, error)
	LogDetError(ctx context.Context) (float64, error)
	io.Closer
}

func (r *run) factor(a matrix) (f factors, err error) {
	defer stopwatch(&r.report.Seconds.Factor)()
	if c, ok := a.(*tqs.CMatrix); ok {
		f, err = c.Factor(r.ctx)
	} else {
		f, err = a.(*tqs.Matrix).Factor(r.ctx)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// solver has one of its two functions set.
type solver struct {
	real    func(context.Context, mat.Matrix) (tqs.Solution, error)
	complex func(context.Context, mat.CMatrix) (tqs.CSolution, error)
	factors factors // nil for least squares
}

// quality is what a real or a complex solution says of itself.
type quality struct {
	residual, cond, loss, exactResidual float64
	exactRows                           int
}

// apply solves for a result of so many rows, and frees the factors.
func (s solver) apply(ctx context.Context, b vectors, rows int) (x *array.Array, q quality, err error) {
	if s.factors != nil {
		defer s.factors.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
	}
	if s.complex != nil {
		x, err = b.throughComplex(rows, func(b mat.CMatrix) (*mat.CDense, error) {
			got, err := s.complex(ctx, b)
			q = quality{got.Residual, got.Cond, got.Error, got.ExactResidual, got.ExactRows}
			return got.X, err
		})
	} else {
		x, err = b.throughReal(rows, func(b mat.Matrix) (*mat.Dense, error) {
			got, err := s.real(ctx, b)
			q = quality{got.Residual, got.Cond, got.Error, got.ExactResidual, got.ExactRows}
			return got.X, err
		})
	}
	return x, q, err
}

func (r *run) solve(aPath, bPath string, turned bool, check sizeCheck, prepare func(matrix) (solver, error)) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	b, err := r.readVectors(bPath)
	if err != nil {
		return err
	}
	a, err := r.matrix(aPath, func(rows, cols int) error {
		if err := check(rows, cols); err != nil {
			return err
		}
		return b.mustHave(rows, "rows", aPath)
	})
	if err != nil {
		return err
	}
	return r.writeImage(aPath, a, b, !turned, func() (*array.Array, error) { return r.solution(a, b, prepare) })
}

// solution aims at the answer, and describes it in the report.
func (r *run) solution(a matrix, b vectors, prepare func(matrix) (solver, error)) (x *array.Array, err error) {
	var q quality
	operands := []matrix{a}
	err = r.aim(operands, func() (float64, error) {
		s, err := prepare(operands[0])
		if err == nil {
			x, q, err = s.apply(r.ctx, b, r.report.Cols)
		}
		return q.loss, err
	})
	if err != nil {
		return nil, err
	}
	p := &r.report
	if p.Residual, p.Cond, p.AnswerError = &q.residual, &q.cond, &q.loss; q.exactRows > 0 {
		p.ExactResidual = &q.exactResidual
	}
	if q.loss > 100*q.cond*max(p.Error, epsilon) {
		p.warnOfLoss(q.loss, "the answer is small beside the numbers that it comes from")
	} else {
		p.warnOfLoss(q.loss, "the condition number is about %.1e", q.cond)
	}
	return x, nil
}
