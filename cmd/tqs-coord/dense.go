package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// arrayCommand makes c write an array that it takes from one matrix.
func arrayCommand(c *cobra.Command, take func(*tqsio.Matrix, context.Context) (*tqsio.Array, error)) *cobra.Command {
	r := newRun(c, func(r *run, operands []string) error {
		if err := r.checkArrayOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], nil)
		if err != nil {
			return err
		}
		return r.writeArray(func() (*tqsio.Array, error) { return take(a, r.ctx) })
	})
	r.addArrayOutput()
	return r.addSharedFlags()
}

func denseCommand() *cobra.Command {
	return arrayCommand(&cobra.Command{
		Use:     "dense A [-o FILE]",
		Short:   "Write out every entry of a matrix",
		Example: `  tqs-coord dense A.tqs -o A.npy`,
	}, (*tqsio.Matrix).Dense)
}

func diagCommand() *cobra.Command {
	return arrayCommand(&cobra.Command{
		Use:     "diag A [-o FILE]",
		Short:   "Write out the diagonal of a matrix",
		Example: `  tqs-coord diag inverse.tqs -o variances.csv`,
	}, (*tqsio.Matrix).Diag)
}
