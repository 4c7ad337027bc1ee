// Command tqs-worker holds pieces of TQS matrices for tqs-coord and for Go programs.
package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

func main() {
	var (
		config     worker.Config
		verbose    bool
		secretFile string
	)
	command := &cobra.Command{
		Use:   "tqs-worker",
		Short: "Hold pieces of TQS matrices as one worker of a cluster",
		Long: `Hold pieces of TQS matrices as one worker of a cluster.

Start one worker, then others that join it. They find each other from there, and
'tqs-coord --join' may name any of them. Each flag can also be set in the
environment, as TQS_LISTEN, TQS_JOIN and so on.`,
		Example: `  tqs-worker &
  tqs-worker --listen 127.0.0.1:7947 --join 127.0.0.1:7946 &
  tqs-coord solve A.mtx b.csv -o x.csv --join 127.0.0.1:7946 --workers 2`,
		Args: cobra.NoArgs,
		PreRunE: func(c *cobra.Command, _ []string) error {
			return cli.FromEnvironment(c, "listen", "join", "threads", "secret-file", "insecure", "verbose")
		},
		RunE: func(c *cobra.Command, _ []string) (err error) {
			if config.Secret, err = cli.Secret(secretFile); err != nil {
				return err
			}
			level := slog.LevelInfo
			if verbose {
				level = slog.LevelDebug
			}
			config.Logger = slog.New(slog.NewTextHandler(c.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
			w, err := worker.Start(config)
			if err != nil {
				return err
			}
			<-c.Context().Done()
			return w.Close()
		},
	}
	flags := command.Flags()
	flags.StringVar(&config.Listen, "listen", transport.DefaultAddress, "`HOST:PORT` to listen on, for TCP and UDP; port 0 picks a free one")
	flags.StringSliceVar(&config.Join, "join", nil, "`HOST:PORT,…` of workers to join; they need not be up yet")
	flags.IntVar(&config.Threads, "threads", 0, "cores to use (default all)")
	flags.StringVar(&secretFile, "secret-file", "", cli.SecretFileUsage)
	flags.BoolVar(&config.Insecure, "insecure", false, "allow listening beyond loopback, with no authentication")
	flags.BoolVar(&verbose, "verbose", false, "also log gossip and failed jobs")
	cli.Main(command)
}
