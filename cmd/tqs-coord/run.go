package main

import (
	"bufio"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/worker"
)

// run is one use of a command that works on matrices.
type run struct {
	command *cobra.Command
	ctx     context.Context

	place   placeFlags
	build   buildFlags
	kernel  kernelFlags
	network networkFlags
	// columnsTaken says that --columns has been used for a file already.
	columnsTaken bool
	reading      text.Options
	output       string
	json         bool

	cluster *coordinator.Cluster // nil in this process
	partner *tqs.Tree            // of the operand that the next one built must fit
	bar     *progressBar
	report  report
	recipes []*recipe
	// coarseTol is the tolerance that an input of low precision was given, or 0.
	coarseTol float64
	// whySingular is the message for a phylogeny whose covariance cannot be factored.
	whySingular string
}

// newRun gives c the flags that all such commands share, and makes it call do with its operands.
func newRun(c *cobra.Command, do func(r *run, operands []string) error) *run {
	r := &run{command: c}
	c.Flags().SortFlags = false
	c.Args = r.checkOperands
	c.RunE = func(c *cobra.Command, operands []string) error {
		start := time.Now()
		r.ctx, r.bar = c.Context(), newProgressBar(c.ErrOrStderr())
		r.reading.Stdin = bufio.NewReaderSize(c.InOrStdin(), 64<<10) // so that its kind can be told from a peek
		defer r.disconnect()
		r.reading.Memory = budget.Limit(r.memory())
		if r.kernel.Name != "" {
			operands = append([]string{r.kernel.label()}, operands...)
		}
		defer r.memory().Enforce(r.ctx, c.Name()+" of "+strings.Join(operands, " and "))()
		err := r.inTipNames(do(r, operands))
		r.bar.clear()
		if err != nil {
			return err
		}
		r.report.describeCluster(r.cluster)
		r.report.Seconds.Total = time.Since(start).Seconds()
		return r.print()
	}
	return r
}

// addSharedFlags comes last, so that help lists a command's own flags first.
func (r *run) addSharedFlags() *cobra.Command {
	c, flags := r.command, r.command.Flags()
	flags.BoolVar(&r.json, "json", false, "print the report as one JSON object")
	cli.Under("Matrix", flags, func() { r.build.addTo(c) })
	cli.Under("Kernel", flags, func() { r.kernel.addTo(c) })
	cli.Under("Network, neuron or phylogeny", flags, func() { r.network.addTo(c) })
	cli.Under("Text files", flags, func() { addReadFlags(c, &r.reading) })
	cli.Under(placeHeading, flags, func() { r.place.addTo(c) })
	return c
}

// operandNames returns the capitalised words of c.Use before any flag.
func operandNames(c *cobra.Command) (names []string) {
	for _, word := range strings.Fields(c.Use)[1:] {
		if word != strings.ToUpper(word) {
			break
		}
		names = append(names, word)
	}
	return names
}

func (r *run) checkOperands(c *cobra.Command, given []string) error {
	names := operandNames(c)
	if err := r.kernel.check(c); err != nil {
		return err
	}
	wanted := len(names)
	if r.kernel.Name != "" {
		names[0], wanted = "--kernel in place of "+names[0], wanted-1
	}
	if len(given) != wanted {
		return fmt.Errorf("%s takes %s, but was given %q", c.Name(), strings.Join(names, " and "), given)
	}
	return nil
}

// memory returns this process's limit, which covers its embedded workers.
func (r *run) memory() cli.Memory {
	if len(r.place.join) > 0 {
		return r.place.memory
	}
	return r.place.memory * cli.Memory(min(max(r.place.workers, 1), 1024))
}

// accuracy passes on only a tolerance that the user chose, since the default gives way to rounding.
func (r *run) accuracy() []tqs.Option {
	options := []tqs.Option{tqs.MaxRank(r.build.maxRank), tqs.Seed(r.build.seed)}
	if r.given("tol") {
		options = append(options, tqs.Tol(r.build.tol))
	}
	return options
}

// options connects to the cluster, if there is one, and returns what every new matrix is made with.
func (r *run) options() ([]tqs.Option, error) {
	options := append(r.accuracy(), tqs.Threads(r.place.threads), tqs.Memory(int64(r.memory())))
	if r.bar != nil {
		options = append(options, tqs.Progress(func(stage string, done, total int) { r.bar.show(stage, int64(done), int64(total)) }))
	}
	var err error
	switch {
	case r.cluster != nil:
	case len(r.place.join) > 0:
		r.bar.show("wait for workers", 0, -1)
		config := r.place.config()
		config.Logger = slog.New(slog.NewTextHandler(r.command.ErrOrStderr(), nil))
		r.cluster, err = coordinator.Connect(r.ctx, config)
	case r.place.workers > 0:
		r.cluster, err = coordinator.Embed(r.ctx, r.place.workers, worker.Config{Threads: r.place.threads, Memory: int64(r.memory())})
	case r.place.workers < 0:
		err = fault.Inputf("--workers is %d; it must be positive", r.place.workers)
	}
	if r.cluster != nil {
		options = append(options, r.cluster.Place())
	}
	return options, err
}

func (r *run) disconnect() {
	if r.cluster != nil {
		_ = r.cluster.Close() // the work is done, or has failed for a better reason
	}
}

// given reports whether the user set a flag.
func (r *run) given(flag string) bool { return r.command.Flags().Changed(flag) }

// about puts a file's name before an error that concerns its contents.
func about(path string, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), path) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
