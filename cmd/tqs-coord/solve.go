package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

func solveCommand() *cobra.Command {
	var transpose bool
	r := newRun(&cobra.Command{
		Use:   "solve A B [-o X]",
		Short: "Solve A·X = B for one or many right-hand sides",
		Long: `Solve A·X = B for one or many right-hand sides.

The factorisation is orthogonal, so A need not be definite or have a nonzero diagonal.
Every solution is checked. A singular matrix ends the command with status 3.`,
		Example: `  tqs-coord solve A.mtx b.csv -o x.csv
  tqs-coord solve A.tqs B.npy -o X.npy --join 127.0.0.1:7946 --json`,
	}, func(r *run, operands []string) error { return r.solve(operands[0], operands[1], transpose) })
	r.addArrayOutput()
	r.command.Flags().BoolVar(&transpose, "transpose", false, "solve with the transpose of A")
	return r.addSharedFlags()
}

func (r *run) solve(aPath, bPath string, transpose bool) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	b, err := r.readVectors(bPath)
	if err != nil {
		return err
	}
	a, err := r.matrix(aPath, func(rows, cols int) error {
		if rows != cols {
			return fault.Inputf("%s is %d×%d, and solve needs a square matrix", aPath, rows, cols)
		}
		return b.mustHave(rows, "rows", aPath)
	})
	if err != nil {
		return err
	}
	stop := stopwatch(&r.report.Seconds.Factor)
	factors, err := a.Factor(r.ctx)
	if stop(); err != nil {
		return about(aPath, err)
	}
	solve := factors.Solve
	if transpose {
		solve = factors.SolveTrans
	}
	stop = stopwatch(&r.report.Seconds.Apply)
	solution, err := solve(r.ctx, entriesOf(b.Array))
	if stop(); err != nil {
		return err
	}
	r.report.Residual = &solution.Residual
	return r.writeArray(b.Rows, b.Cols, solution.X, b.Vector)
}
