package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
)

const (
	// grace is how long a signalled command has to end by itself. It holds two rounds of a worker's farewell gossip,
	// and leaves the rest of a second for the system to take the memory back.
	grace = 500 * time.Millisecond
	// lastWordsTimeout gives up on a standard error that nobody reads.
	lastWordsTimeout = 100 * time.Millisecond
)

// process can end a program whose command is deep in work that looks at no context.
type process struct {
	name        string
	temporaries atomicfile.Ledger
	// failure keeps a command that fails while the process is being ended from adding a second message.
	failure       sync.Once
	expectsSignal atomic.Bool
}

type processKey struct{}

// processOf returns nil for a command that was not started by [Main].
func processOf(ctx context.Context) *process {
	p, _ := ctx.Value(processKey{}).(*process)
	return p
}

// Main runs a program's command until it is done or signalled, and exits.
func Main(root *cobra.Command) {
	p := &process{name: root.Name()}
	ctx := atomicfile.WithLedger(context.WithValue(context.Background(), processKey{}, p), &p.temporaries)
	p.supervise()
	if os.Getenv("GOGC") == "" {
		paceCollector(struct{}{})
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		if p.expectsSignal.Load() {
			p.temporaries.Abandon()
			os.Exit(0)
		}
		p.abort(interrupted)
	})
	code := Run(ctx, root)
	stop()
	os.Exit(code)
}

// ExpectSignal says that a signal is the command's normal end, with status 0 even if a job has to be cut short.
func ExpectSignal(ctx context.Context) {
	if p := processOf(ctx); p != nil {
		p.expectsSignal.Store(true)
	}
}

// RemoveTemporaries is for a command that returns while work that it has given up on may still be writing files.
func RemoveTemporaries(ctx context.Context) {
	if p := processOf(ctx); p != nil {
		p.temporaries.Abandon()
	}
}

// abort ends the process now, and leaves no temporary file.
func (p *process) abort(message string) {
	p.temporaries.Abandon()
	time.AfterFunc(lastWordsTimeout, func() { os.Exit(exitOther) })
	p.failure.Do(func() {
		if IsTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
			fmt.Fprint(os.Stderr, "\r\x1b[K") // a progress bar may be on the line
		}
		printFailure(os.Stderr, p.name, message)
	})
	os.Exit(exitOther)
}

// fail prints why a command failed, unless its process has said so.
func fail(ctx context.Context, root *cobra.Command, message string) {
	once := new(sync.Once)
	if p := processOf(ctx); p != nil {
		once = &p.failure
	}
	once.Do(func() { printFailure(root.ErrOrStderr(), root.Name(), message) })
}

func printFailure(out io.Writer, program, message string) {
	fmt.Fprintf(Printable(out), "%s: %s\n", program, message)
}
