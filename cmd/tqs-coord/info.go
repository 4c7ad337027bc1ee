package main

import (
	"bufio"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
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
		a, err := r.matrix(operands[0], anySize)
		if err != nil || !ranks {
			return err
		}
		r.report.Ranks = namedRanks(a)
		r.report.data = func(out io.Writer) error { return printRanks(out, r.report.Ranks) }
		return nil
	})
	r.command.Flags().BoolVar(&ranks, "ranks", false, "print CSV from,to,rank with a row for each directed edge")
	return r.addSharedFlags()
}

func namedRanks(a matrix) []edgeRank {
	tree := a.Tree()
	ranks := make([]edgeRank, 0, 2*tree.Len())
	for edge := range a.Ranks() {
		ranks = append(ranks, edgeRank{tree.Node(edge.From).Name, tree.Node(edge.To).Name, edge.Rank})
	}
	return ranks
}

func printRanks(out io.Writer, ranks []edgeRank) error {
	buffered := bufio.NewWriter(out)
	fmt.Fprintln(buffered, "from,to,rank")
	for _, edge := range ranks {
		fmt.Fprintf(buffered, "%s,%s,%d\n", text.NameCell(edge.From), text.NameCell(edge.To), edge.Rank)
	}
	return buffered.Flush()
}
