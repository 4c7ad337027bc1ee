package cli

import (
	"context"
	"errors"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// leastMemory is about what the runtime and the network need before any work.
const leastMemory = 32 << 20

// Memory is the flag --memory, in bytes; 0 means what the system allows.
type Memory int64

// MemoryUsage is the flag's help.
const MemoryUsage = "most memory for each worker, such as 8GiB (default what the machine, container or ulimit allows)"

// Set implements pflag.Value.
func (m *Memory) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < leastMemory || bytes > 1<<50 {
		return errors.New("write a size of at least 32MiB, such as 500MB or 8GiB")
	}
	*m = Memory(bytes)
	return nil
}

// Type implements pflag.Value.
func (m *Memory) Type() string { return "size" }

func (m *Memory) String() string {
	if *m == 0 {
		return ""
	}
	return humanize.IBytes(uint64(*m))
}

// LimitCollector has Go collect garbage, and give pages back, before the process reaches the limit.
// It also lets the libraries ask for a collection, so that their checks count no garbage.
func (m Memory) LimitCollector() {
	budget.SetCollector(runtime.GC)
	limit := budget.Limit(m).CollectorLimit()
	if os.Getenv("GOMEMLIMIT") == "" || limit < debug.SetMemoryLimit(-1) {
		debug.SetMemoryLimit(limit)
	}
}

// Enforce limits the collector, and ends a process of [Main] as soon as it outgrows the limit, whatever
// it is doing. what names the work for the message. The watch lasts until stop is called.
func (m Memory) Enforce(ctx context.Context, what string) (stop func()) {
	m.LimitCollector()
	ctx, stop = context.WithCancel(ctx)
	if p := processOf(ctx); p != nil {
		go func() {
			if err := budget.Limit(m).Watch(ctx, what, "allow more memory, or use a smaller problem"); err != nil {
				p.abort(err.Error())
			}
		}()
	}
	return stop
}
