package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/plot"
)

func plotCommand() *cobra.Command {
	r := newRun(&cobra.Command{
		Use:   "plot A -o FILE.png|svg",
		Short: "Draw a matrix's tree and its ranks",
		Long: `Draw a matrix's tree, with ranks as the widths of its edges, beside the ranks by depth.
On a cluster, colours show the workers and the cut edges are marked.`,
		Example: `  tqs-coord plot A.tqs -o tree.png --workers 4`,
	}, func(r *run, operands []string) error {
		if err := plot.CheckOutput(r.output); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], nil)
		if err != nil {
			return err
		}
		var o plot.TreeOptions
		if r.cluster != nil {
			o.Workers = len(r.cluster.Workers())
		}
		r.report.Output = r.output
		return plot.Tree(r.ctx, r.output, a, o)
	})
	r.command.Flags().StringVarP(&r.output, "output", "o", "", "the .png or .svg `FILE` to write")
	cobra.CheckErr(r.command.MarkFlagRequired("output"))
	return r.addSharedFlags()
}
