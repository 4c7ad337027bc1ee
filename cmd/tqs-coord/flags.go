package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
	"github.com/tqscluster/tqs-cluster/transport"
)

const placeHeading = "Where it runs"

// placeFlags say where a command runs.
type placeFlags struct {
	join             []string
	workers, threads int
	memory           cli.Memory
	wait             time.Duration
	secretFile       string
	secret           *transport.Secret
}

func (f *placeFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.StringSliceVar(&f.join, "join", nil, "run on the cluster of the workers at `HOST:PORT,...`")
	flags.IntVar(&f.workers, "workers", 0, "run on `N` workers: embedded in this process, or with --join, waited for")
	flags.DurationVar(&f.wait, "wait", coordinator.DefaultWait, "how long --join waits for workers")
	flags.IntVar(&f.threads, "threads", 0, "cores for each worker (default all)")
	flags.StringVar(&f.secretFile, "secret-file", "", cli.SecretFileUsage)
	flags.Var(&f.memory, "memory", cli.MemoryUsage)
	c.PreRunE = func(c *cobra.Command, _ []string) error {
		if err := cli.FromEnvironment(c, "join", "workers", "wait", "threads", "memory", "secret-file"); err != nil {
			return err
		}
		return f.findWorkers(c.Context())
	}
}

func (f *placeFlags) config() coordinator.Config {
	// The library takes a zero wait for its default; here it means one try.
	wait := f.wait
	if wait == 0 {
		wait = time.Nanosecond
	}
	return coordinator.Config{Join: f.join, Workers: f.workers, Wait: wait, Threads: f.threads, Secret: f.secret}
}

// buildFlags say how a matrix that is not yet a .tqs is built.
type buildFlags struct {
	tree          string
	leaf, maxRank int
	tol           float64
	seed          uint64
}

func (f *buildFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.tree, "tree", "auto", "auto, hss, sss, a tree `FILE`, or a .tqs whose tree to use; auto is the matrix's graph if sparse, a split of the points for a kernel, else hss")
	flags.IntVar(&f.leaf, "leaf", 0, fmt.Sprintf("most rows of a leaf (default %d, or %d for a kernel)", tqs.DefaultLeaf, tqs.DefaultPointLeaf))
	flags.Float64Var(&f.tol, "tol", tqs.DefaultTol, "largest error, relative to the matrix's 2-norm; sparse input is exact")
	flags.IntVar(&f.maxRank, "max-rank", 0, "fail rather than use a rank above `R`")
	flags.Uint64Var(&f.seed, "seed", 0, "seed of the random vectors that check a build")
}

// addReadFlags adds the flags that settle what a text file leaves open.
func addReadFlags(c *cobra.Command, options *tqsio.TextOptions) {
	flags := c.Flags()
	flags.StringSliceVar(&options.Columns, "columns", nil, "`NAME,...` or numbers from 1 of the columns to read: of the points, else of the vectors, else of an edge list")
	flags.BoolVar(&options.DropMissing, "drop-missing", false, "leave out a table's rows that lack a value")
	flags.StringVar(&options.DateOrder, "date-order", "", "dmy or mdy, where dates could have either")
	flags.StringVar(&options.Encoding, "encoding", "", "code page of text that is not Unicode, such as windows-1252")
	flags.StringVar(&options.Decimal, "decimal", "", "point or comma, where a table could have either")
	flags.StringVar(&options.Header, "header", "", "yes or no: whether a table's first row is labels, where that is unclear")
	flags.StringVar(&options.Index, "index", "", "yes or no: whether a table's first column is labels, where that is unclear")
}
