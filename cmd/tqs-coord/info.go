package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type edgeRank struct {
	From string `json:"from"`
	To   string `json:"to"`
	Rank int    `json:"rank"`
}

func infoCommand() *cobra.Command {
	var ranks bool
	r := newRun(&cobra.Command{
		Use:   "info A",
		Short: "Describe a matrix, and check its file",
		Example: `  tqs-coord info A.tqs
  tqs-coord info A.tqs --ranks > ranks.csv`,
	}, func(r *run, operands []string) error {
		a, err := r.matrix(operands[0], nil)
		if err != nil || !ranks {
			return err
		}
		r.report.Ranks = namedRanks(a)
		r.report.data = func(out io.Writer) error { return tqsio.WriteRanks(out, a) }
		return nil
	})
	r.command.Flags().BoolVar(&ranks, "ranks", false, "print CSV from,to,rank with a row for each directed edge")
	return r.addSharedFlags()
}

func namedRanks(a *tqsio.Matrix) []edgeRank {
	tree := a.Tree()
	ranks := make([]edgeRank, 0, 2*tree.Len())
	for edge := range a.Ranks() {
		ranks = append(ranks, edgeRank{tree.Node(edge.From).Name, tree.Node(edge.To).Name, edge.Rank})
	}
	return ranks
}
