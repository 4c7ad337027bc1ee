package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/picture"
	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func plotCommand() *cobra.Command {
	r := newRun(&cobra.Command{
		Use:   "plot A -o FILE.png|svg",
		Short: "Draw a matrix's tree and its ranks",
		Long: `Draw a matrix's tree, with ranks as the widths of its edges, beside the ranks by depth.
On a cluster, colours show the workers and the cut edges are marked.`,
		Example: `  tqs-coord plot A.tqs -o tree.png --workers 4`,
	}, func(r *run, operands []string) error {
		if err := checkPicture(r.output); err != nil {
			return err
		}
		a, err := r.matrix(operands[0], anySize)
		if err != nil {
			return err
		}
		worker, err := r.workerOf(a.Tree())
		if err != nil {
			return err
		}
		r.report.Output = r.output
		return picture.Tree(r.ctx, r.output, a, worker)
	})
	r.command.Flags().StringVarP(&r.output, "output", "o", "", "the .png or .svg `FILE` to write")
	cobra.CheckErr(r.command.MarkFlagRequired("output"))
	return r.addSharedFlags()
}

func checkPicture(path string) error {
	if err := picture.CheckOutput(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// workerOf returns nil in one process.
func (r *run) workerOf(tree *tqs.Tree) (func(node int) int, error) {
	if r.cluster == nil {
		return nil, nil
	}
	plan, err := partition.Split(tree, len(r.cluster.Workers()), nil)
	workers := make([]int, tree.Len())
	for _, piece := range plan.Pieces {
		for _, node := range piece.Nodes {
			if node < len(workers) {
				workers[node] = piece.Worker
			}
		}
	}
	return func(node int) int { return workers[node] }, err
}
