package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func sampleCommand() *cobra.Command {
	var count int
	r := newRun(&cobra.Command{
		Use:   "sample A --count K [-o FILE]",
		Short: "Draw K columns from the normal distribution N(0, A)",
		Long: `Draw K columns from the normal distribution N(0, A).

A must be real, symmetric and positive definite. The same --seed gives the same columns,
on any number of workers. A smooth kernel needs a small --nugget.`,
		Example: `  tqs-coord sample --kernel 'matern32(2)' --points x.csv --count 5 -o paths.csv
  tqs-coord sample species.nwk --count 100 --seed 7 -o traits.csv`,
	}, func(r *run, operands []string) error {
		if count < 1 {
			return fault.Inputf("--count is %d; it must be positive", count)
		}
		if err := r.checkArrayOutput(); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], r.square)
		if err != nil {
			return err
		}
		return r.writeArray(func() (*tqsio.Array, error) { return a.Sample(r.ctx, count, r.build.seed) })
	})
	r.command.Flags().IntVar(&count, "count", 1, "draw `K` samples")
	r.addArrayOutput()
	c := r.addSharedFlags()
	c.Flags().Lookup("seed").Usage = "seed of the samples, and of the random vectors that check a build"
	return c
}
