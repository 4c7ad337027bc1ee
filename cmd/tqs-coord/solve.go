package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func solveCommand() *cobra.Command {
	var o orientation
	r := newRun(&cobra.Command{
		Use:   "solve A B [-o X]",
		Short: "Solve A·X = B for one or many right-hand sides",
		Long: `Solve A·X = B for one or many right-hand sides.

A need not be definite or have a nonzero diagonal. A sparse A is eliminated, or solved by
iteration if its graph would fill in too much; --solver overrides that choice.
Every solution is checked, against A's own entries where they are at hand. Without --tol,
A is built as finely as six correct digits need. A singular matrix ends the command with
status 3, and one that leaves fewer digits gets a warning.

If X is a .tqs file, B is taken as a matrix on A's tree, and X is formed in TQS form and
compressed to --tol. Otherwise a B in TQS form is written out, and solved column by column.`,
		Example: `  tqs-coord solve A.mtx b.csv -o x.csv
  tqs-coord solve A.tqs B.npy -o X.npy --join 127.0.0.1:7946 --json
  tqs-coord solve A.tqs B.tqs -o X.tqs`,
	}, func(r *run, operands []string) error {
		switch {
		case hasTQSExtension(r.output) && tqs.Solver(r.solver) == tqs.Iterative:
			return fault.Inputf("an iteration gives columns, and %s is to be in TQS form; drop --solver, or write a .npy", r.output)
		case hasTQSExtension(r.output):
			return r.solveMatrix(operands, o.value())
		case tqsio.IsTQS(operands[1]):
			return r.solveColumns(operands, o.value())
		}
		return r.solve(operands, o.value())
	})
	r.addArrayOutput()
	r.command.Flags().Lookup("output").Usage += ", or .tqs for a solution in TQS form"
	o.addTo(r.command)
	r.addSolverFlag()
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
		a, b, err := r.openEquations(operands, nil, func(path string) (b vectors, err error) {
			b.held, err = r.readVectors(path)
			return b, err
		})
		if err != nil {
			return err
		}
		return r.writeSolution(func() (*tqsio.Solution, error) { return a.LeastSquares(r.ctx, b.held, ridge) })
	})
	r.addArrayOutput()
	r.command.Flags().Float64Var(&ridge, "ridge", 0, "weight of ‖X‖²")
	return r.addSharedFlags()
}

func (r *run) solve(paths []string, o tqsio.Orientation) error {
	a, b, err := r.openEquations(paths, r.square, r.openVectors)
	switch {
	case err != nil:
		return err
	case b.held != nil:
		return r.writeSolution(func() (*tqsio.Solution, error) { return a.Solve(r.ctx, b.held, o) })
	}
	return r.writeFile(func() error {
		s, err := a.SolveFile(r.ctx, b.onDisk, r.output, o)
		if err == nil {
			r.report.describeSolution(s)
		}
		return err
	})
}

// openEquations opens the right-hand sides first, so that a fault in them does not wait for a build.
func (r *run) openEquations(paths []string, check sizeCheck, open func(path string) (vectors, error)) (a *tqsio.Matrix, b vectors, err error) {
	if err := r.checkArrayOutput(); err != nil {
		return nil, b, err
	}
	if b, err = open(paths[1]); err != nil {
		return nil, b, err
	}
	a, err = r.matrix(paths[0], func(name string, rows, cols int) error {
		if check != nil {
			if err := check(name, rows, cols); err != nil {
				return err
			}
		}
		return b.checkRows(name, rows, "rows")
	})
	return a, b, err
}

func (r *run) writeSolution(solve func() (*tqsio.Solution, error)) error {
	return r.writeArray(func() (*tqsio.Array, error) {
		s, err := solve()
		if err != nil {
			return nil, err
		}
		r.report.describeSolution(s)
		return s.X, nil
	})
}
