package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
	"github.com/tqscluster/tqs-cluster/worker"
)

// run is one use of a command that works on matrices.
type run struct {
	solver  solverFlag
	command *cobra.Command
	ctx     context.Context

	place   placeFlags
	build   buildFlags
	kernel  kernelFlags
	network networkFlags
	text    tqsio.TextOptions
	output  string
	json    bool

	stdin io.Reader
	// columnsTaken says that --columns has been used for a file already.
	columnsTaken bool
	// columns counts those of the vectors that the matrix is to meet.
	columns int
	cluster *coordinator.Cluster // nil in this process
	bar     *progressBar
	// The report is made of the library's log and of the subject, as that stands at the end.
	report  report
	log     tqsio.Report
	subject *tqsio.Matrix
}

// newRun gives c the flags that all such commands share, and makes it call do with its operands.
func newRun(c *cobra.Command, do func(r *run, operands []string) error) *run {
	r := &run{command: c}
	c.Flags().SortFlags = false
	c.Args = r.checkOperands
	c.RunE = func(c *cobra.Command, operands []string) error {
		start := time.Now()
		r.ctx, r.stdin, r.bar = c.Context(), c.InOrStdin(), newProgressBar(c.ErrOrStderr())
		defer r.disconnect()
		if r.kernel.Name != "" {
			operands = append([]string{r.kernel.String()}, operands...)
		}
		var stopWatch func()
		r.ctx, stopWatch = r.memory().Enforce(r.ctx, c.Name()+" of "+strings.Join(operands, " and "))
		defer stopWatch()
		err := do(r, operands)
		r.bar.clear()
		if err != nil {
			return err
		}
		r.report.describeCluster(r.cluster)
		r.report.describeMatrix(r.subject)
		r.report.describeWork(&r.log, time.Since(start))
		return r.print()
	}
	return r
}

// addSharedFlags comes last, so that help lists a command's own flags first.
func (r *run) addSharedFlags() *cobra.Command { return r.addFlagGroups(true) }

func (r *run) addFlagGroups(readsMatrices bool) *cobra.Command {
	c, flags := r.command, r.command.Flags()
	flags.BoolVar(&r.json, "json", false, "print the report as one JSON object")
	cli.Under("Matrix", flags, func() { r.build.addTo(c) })
	cli.Under("Kernel", flags, func() { r.kernel.addTo(c) })
	if readsMatrices {
		cli.Under("Network, neuron or phylogeny", flags, func() { r.network.addTo(c) })
	}
	cli.Under("Text files", flags, func() { addReadFlags(c, &r.text) })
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

// applying times the work until stop is called, but for the reading, building and factoring on the way.
func (r *run) applying() (stop func()) {
	aside := func() time.Duration { return r.log.Load + r.log.Build + r.log.Factor }
	start, before := time.Now(), aside()
	return func() { r.report.Seconds.Apply += (time.Since(start) - (aside() - before)).Seconds() }
}

// connect takes hold of the cluster, if there is one, and returns the option that puts a matrix there.
func (r *run) connect(ctx context.Context) (place tqs.Option, err error) {
	switch {
	case r.cluster != nil:
	case len(r.place.join) > 0:
		r.bar.show("wait for workers", 0, -1)
		config := r.place.config()
		config.Logger = slog.New(slog.NewTextHandler(r.command.ErrOrStderr(), nil))
		r.cluster, err = coordinator.Connect(ctx, config)
	case r.place.workers > 0:
		r.cluster, err = coordinator.Embed(ctx, r.place.workers, worker.Config{Threads: r.place.threads, Memory: int64(r.memory())})
	case r.place.workers < 0:
		err = fault.Inputf("--workers is %d; it must be positive", r.place.workers)
	}
	if r.cluster != nil {
		place = r.cluster.Place()
	}
	return place, err
}

func (r *run) disconnect() {
	if r.cluster != nil {
		_ = r.cluster.Close() // the work is done, or has failed for a better reason
	}
}

// given reports whether the user set a flag.
func (r *run) given(flag string) bool { return r.command.Flags().Changed(flag) }
