// Command tqs-worker holds pieces of TQS matrices for tqs-coord and for Go programs.
package main

import (
	"context"
	"io"
	"log/slog"
	"net"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// options are the flags.
type options struct {
	config                            worker.Config
	secretFile, createSecret, metrics string
	memory                            cli.Memory
	check, verbose                    bool
}

func main() { cli.Main(newRoot()) }

func newRoot() *cobra.Command {
	var o options
	config := &o.config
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
			return cli.FromEnvironment(c, "listen", "advertise", "join", "threads", "memory", "data", "secret-file", "insecure", "metrics", "verbose")
		},
		RunE: func(c *cobra.Command, _ []string) error {
			if o.check {
				return check(c.Context(), config.Listen)
			}
			return o.serve(c.Context(), c.ErrOrStderr())
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&config.Listen, "listen", transport.DefaultAddress, "`HOST:PORT` to listen on, for TCP and UDP; port 0 picks a free one")
	flags.StringVar(&config.Advertise, "advertise", "", "`HOST:PORT` at which others reach it, behind NAT or a published port (default that of --listen)")
	flags.StringSliceVar(&config.Join, "join", nil, "`HOST:PORT,...` of workers to join; they need not be up yet")
	flags.IntVar(&config.Threads, "threads", 0, "cores to use (default all)")
	flags.Var(&o.memory, "memory", cli.MemoryUsage)
	flags.StringVar(&config.Data, "data", "", "`DIR` under which to read dense .npy input itself, instead of being sent it")
	cli.Under("Security", flags, func() {
		flags.StringVar(&o.secretFile, "secret-file", "", cli.SecretFileUsage)
		flags.StringVar(&o.createSecret, "create-secret", "", "write a random secret to --secret-file, with the octal `MODE`, unless that exists")
		flags.Lookup("create-secret").NoOptDefVal = "0600"
		flags.BoolVar(&config.Insecure, "insecure", false, "allow listening beyond loopback, with no authentication")
	})
	cli.Under("Health and logs", flags, func() {
		flags.StringVar(&o.metrics, "metrics", "", "serve Prometheus metrics and pprof over HTTP at `HOST:PORT`")
		flags.BoolVar(&o.check, "check", false, "start nothing; exit with 0 if the worker at --listen is healthy")
		flags.BoolVar(&o.verbose, "verbose", false, "also log gossip and failed jobs")
	})
	cli.Complete(command, map[string]cobra.CompletionFunc{"data": cli.Folders(), "secret-file": cli.Files()})
	return command
}

// giveMemoryBack collects twice, since what lies in a sync.Pool outlives one collection.
func giveMemoryBack() {
	runtime.GC()
	debug.FreeOSMemory()
}

// serve runs a worker until ctx ends.
func (o *options) serve(ctx context.Context, log io.Writer) (err error) {
	if o.createSecret != "" {
		if err := createSecret(o.secretFile, o.createSecret); err != nil {
			return err
		}
	}
	if o.config.Secret, err = cli.Secret(o.secretFile); err != nil {
		return err
	}
	level := slog.LevelInfo
	if o.verbose {
		level = slog.LevelDebug
	}
	o.config.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: level}))
	var metrics net.Listener
	if o.metrics != "" {
		if metrics, err = listenForMetrics(o.metrics, o.config.Insecure); err != nil {
			return err
		}
		defer metrics.Close() //nolint:errcheck // its server may have closed it
	}
	o.config.Memory = int64(o.memory)
	o.memory.LimitCollector()
	cli.ExpectSignal(ctx)
	o.config.Idle = giveMemoryBack
	w, err := worker.Start(o.config)
	if err != nil {
		return err
	}
	if metrics != nil {
		server := metricsServer(w)
		go server.Serve(metrics) //nolint:errcheck // fails only when closed
		defer server.Close()     //nolint:errcheck // nothing to save
		o.config.Logger.Info("serving metrics", "url", "http://"+metrics.Addr().String()+"/metrics")
	}
	<-ctx.Done()
	return w.Close()
}
