package main

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/bridge"
	"github.com/tqscluster/tqs-cluster/internal/cli"
)

// pythonCommand is the child of the Python package.
func pythonCommand() *cobra.Command {
	var (
		config bridge.Config
		memory cli.Memory
	)
	c := &cobra.Command{
		Use: "python", Short: "Serve the Python package on standard input and output", Hidden: true, Args: cobra.NoArgs,
		Example: "  tqs-coord python --threads 2    # the package starts it; you need not",
		RunE: func(c *cobra.Command, _ []string) error {
			if err := cli.FromEnvironment(c, "threads", "memory"); err != nil {
				return err
			}
			memory.LimitCollector()
			config.Memory = int64(memory)
			// A reply to a parent that has died must not end the process before it has cleaned up.
			signal.Ignore(syscall.SIGPIPE)
			defer cli.RemoveTemporaries(c.Context())
			return bridge.Serve(c.Context(), c.InOrStdin(), c.OutOrStdout(), config)
		},
	}
	c.Flags().IntVar(&config.Arena, "arena", 0, "descriptor of the shared memory")
	c.Flags().IntVar(&config.Threads, "threads", 0, "most cores to use")
	c.Flags().Var(&memory, "memory", "most memory to use")
	return c
}
