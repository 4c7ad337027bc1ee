package main

import "github.com/spf13/cobra"

func mulCommand() *cobra.Command {
	var transpose bool
	r := newRun(&cobra.Command{
		Use:   "mul A X [-o Y]",
		Short: "Multiply a matrix by one or many vectors",
		Example: `  tqs-coord mul A.tqs x.csv
  tqs-coord mul A.tqs X.npy -o Y.npy --transpose`,
	}, func(r *run, operands []string) error { return r.mul(operands[0], operands[1], transpose) })
	r.addArrayOutput()
	r.command.Flags().BoolVar(&transpose, "transpose", false, "multiply by the transpose of A")
	return r.addSharedFlags()
}

func (r *run) mul(aPath, xPath string, transpose bool) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	x, err := r.readVectors(xPath)
	if err != nil {
		return err
	}
	a, err := r.matrix(aPath, func(rows, cols int) error {
		if transpose {
			return x.mustHave(rows, "rows", aPath)
		}
		return x.mustHave(cols, "columns", aPath)
	})
	if err != nil {
		return err
	}
	multiply, rows := a.Mul, r.report.Rows
	if transpose {
		multiply, rows = a.MulTrans, r.report.Cols
	}
	stop := stopwatch(&r.report.Seconds.Apply)
	y, err := multiply(r.ctx, entriesOf(x.Array))
	if stop(); err != nil {
		return err
	}
	return r.writeArray(rows, x.Cols, y, x.Vector)
}
