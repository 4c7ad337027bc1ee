package main

import (
	"encoding/json"
	"fmt"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/transport"
)

type statusReport struct {
	Workers  int                        `json:"workers"`
	Members  []coordinator.WorkerStatus `json:"members"`
	Warnings []string                   `json:"warnings,omitempty"`
}

func statusCommand() *cobra.Command {
	var (
		place  placeFlags
		asJSON bool
	)
	c := &cobra.Command{
		Use:   "status",
		Short: "List the workers of a cluster",
		Long:  "List the workers of a cluster. With no --join it asks " + transport.DefaultAddress + ".",
		Example: `  tqs-coord status
  tqs-coord status --join 127.0.0.1:7947 --workers 3 --wait 30s`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			if len(place.join) == 0 {
				place.join = []string{transport.DefaultAddress}
			}
			if place.workers == 0 && !c.Flags().Changed("wait") {
				place.wait = 0 // a plain look has nothing to wait for
			}
			workers, err := coordinator.Status(c.Context(), place.config())
			if err != nil {
				return err
			}
			warnings := coordinator.Warnings(workers)
			for _, warning := range warnings {
				fmt.Fprintln(c.ErrOrStderr(), "warning:", warning)
			}
			if asJSON {
				return json.NewEncoder(c.OutOrStdout()).Encode(statusReport{len(workers), workers, warnings})
			}
			table := tabwriter.NewWriter(c.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "ADDRESS\tTHREADS\tKERNELS\tPIECES\tMEMORY\tVERSION\tSOURCES\tARITHMETIC")
			for _, w := range workers {
				fmt.Fprintf(table, "%s\t%d\t%s\t%d\t%s of %s\t%s\t%s\t%s\n", w.Address, w.Threads, w.Kernels, w.Pieces,
					humanize.IBytes(uint64(w.Memory)), humanize.IBytes(uint64(w.MemoryLimit)), w.Version, w.Sources, w.Arithmetic)
			}
			return table.Flush()
		},
	}
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	c.Flags().SortFlags = false
	cli.Under(placeHeading, c.Flags(), func() { place.addTo(c) })
	return c
}
