package main

import "github.com/spf13/cobra"

func denseCommand() *cobra.Command {
	r := newRun(&cobra.Command{
		Use:     "dense A [-o FILE]",
		Short:   "Write out every entry of a matrix",
		Example: `  tqs-coord dense A.tqs -o A.npy`,
	}, func(r *run, operands []string) error {
		if err := r.checkArrayOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], anySize)
		if err != nil {
			return err
		}
		stop := stopwatch(&r.report.Seconds.Apply)
		all, err := a.Dense(r.ctx)
		if stop(); err != nil {
			return about(operands[0], err)
		}
		return r.writeArray(r.report.Rows, r.report.Cols, all, false)
	})
	r.addArrayOutput()
	return r.addSharedFlags()
}
