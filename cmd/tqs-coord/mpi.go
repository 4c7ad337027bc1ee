package main

import (
	"context"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/launch"
)

// teamKey finds rank 0's *launch.Team in a command's context.
type teamKey struct{}

func addMPIFlags(flags *pflag.FlagSet, config *launch.Config) (mpi *bool) {
	flags.StringVar(&config.Folder, "mpi-dir", "", "`FOLDER` that all ranks share, where they meet (default the working folder)")
	flags.StringVar(&config.Interface, "mpi-interface", "", "network interface between the ranks' machines, by `NAME`, such as ib0")
	return flags.Bool("mpi", false, "run on the ranks of mpirun, mpiexec or srun: rank 0 coordinates and every rank works")
}

// withMPI returns root, or under --mpi the command of one rank. The ranks meet before root sees
// its arguments, so that only rank 0 ever prints, and all end with it even when the usage is wrong.
func withMPI(root *cobra.Command, args []string) *cobra.Command {
	cli.Under(placeHeading, root.PersistentFlags(), func() { addMPIFlags(root.PersistentFlags(), new(launch.Config)) })
	cli.Complete(root, map[string]cobra.CompletionFunc{"mpi-dir": cli.Folders()})
	var config launch.Config
	rank := &cobra.Command{Use: root.Use, DisableFlagParsing: true}
	flags := rank.Flags()
	mpi := addMPIFlags(flags, &config)
	flags.IntVar(&config.Threads, "threads", 0, "")
	flags.Var((*cli.Memory)(&config.Memory), "memory", "")
	flags.DurationVar(&config.Wait, "wait", launch.DefaultWait, "")
	flags.String("join", "", "")
	flags.String("workers", "", "")
	flags.BoolP("help", "h", false, "")
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	// Whatever is wrong with the arguments, root says so.
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error {
		if flags.Set(flag.Name, value) != nil {
			_ = flag.Value.Set(flag.DefValue)
		}
		return nil
	})
	for _, name := range []string{"mpi", "mpi-dir", "mpi-interface", "threads", "memory", "wait"} {
		_ = cli.FromEnvironment(rank, name)
	}
	if !*mpi {
		return root
	}
	config.Threads, config.Wait = max(config.Threads, 0), max(config.Wait, time.Second)
	rank.SetArgs([]string{})
	rank.RunE = func(c *cobra.Command, _ []string) error { return runRank(c, root, config) }
	return rank
}

func runRank(rank, root *cobra.Command, config launch.Config) (err error) {
	ctx := rank.Context()
	if config.Rank, err = launch.Detect(os.Getenv); err != nil {
		return err
	}
	if config.Rank.Index > 0 {
		cli.Memory(config.MemoryLimit()).LimitCollector()
		cli.ExpectSignal(ctx)
		return launch.Follow(ctx, config)
	}
	team, err := launch.Lead(ctx, config)
	if err != nil {
		return err
	}
	if rank.Flags().Changed("join") || rank.Flags().Changed("workers") {
		_ = team.Close() // the usage is the news
		return fault.Inputf("under --mpi the ranks are the workers; leave out --join and --workers")
	}
	code := cli.Run(context.WithValue(ctx, teamKey{}, team), root)
	_ = team.Close() // the command has had its say
	os.Exit(code)
	return nil
}

// findWorkers reads the secret, or under --mpi makes the ranks the cluster to join.
func (f *placeFlags) findWorkers(ctx context.Context) (err error) {
	if team, launched := ctx.Value(teamKey{}).(*launch.Team); launched {
		f.join, f.workers, f.secret, f.memory = team.Addresses, len(team.Addresses), team.Secret, cli.Memory(team.Memory)
		return nil
	}
	f.secret, err = cli.Secret(f.secretFile)
	return err
}
