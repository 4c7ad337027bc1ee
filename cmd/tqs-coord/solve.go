package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func solveCommand() *cobra.Command {
	var o orientation
	r := newRun(&cobra.Command{
		Use:   "solve A B [-o X]",
		Short: "Solve A·X = B for one or many right-hand sides",
		Long: `Solve A·X = B for one or many right-hand sides.

The factorisation is orthogonal, so A need not be definite or have a nonzero diagonal.
Every solution is checked. A singular matrix ends the command with status 3, and one
that leaves few correct digits gets a warning.`,
		Example: `  tqs-coord solve A.mtx b.csv -o x.csv
  tqs-coord solve A.tqs B.npy -o X.npy --join 127.0.0.1:7946 --json`,
	}, func(r *run, operands []string) error {
		return r.solve(operands[0], operands[1], o.turned(), r.square(operands[0]), func(a matrix) (solver, error) {
			switch f, err := r.factor(a); f := f.(type) {
			case *tqs.Factors:
				return solver{real: oriented(o, f.Solve, f.SolveTrans, f.SolveTrans)}, err
			case *tqs.CFactors:
				return solver{complex: oriented(o, f.Solve, f.SolveTrans, f.SolveConjTrans)}, err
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
	s, err := prepare(a)
	if err != nil {
		return about(aPath, err)
	}
	return r.writeImage(aPath, a, b, !turned, func() (*format.Array, error) {
		if s.complex != nil {
			return b.throughComplex(r.report.Cols, func(b mat.CMatrix) (*mat.CDense, error) {
				solution, err := s.complex(r.ctx, b)
				r.report.describeSolution(solution.Residual, solution.Cond)
				return solution.X, err
			})
		}
		return b.throughReal(r.report.Cols, func(b mat.Matrix) (*mat.Dense, error) {
			solution, err := s.real(r.ctx, b)
			r.report.describeSolution(solution.Residual, solution.Cond)
			return solution.X, err
		})
	})
}

// fewDigits is the relative error above which a result comes with a warning.
const fewDigits = 1e-5

func (p *report) describeSolution(residual, cond float64) {
	p.Residual, p.Cond = &residual, &cond
	if loss := cond * max(p.Error, 0x1p-52); loss > fewDigits {
		cause := "rounding"
		if p.Error > 1e-14 {
			cause = "the TQS form's error, which a smaller --tol lowers,"
		}
		p.warn("the condition number is about %.1e, so %s may leave only %d correct digits", cond, cause, int(max(-math.Log10(loss), 0)))
	}
}
