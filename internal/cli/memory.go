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

// Enforce limits the collector, and ends a process of [Main] as soon as it outgrows the limit, whatever it is doing.
// A build under the returned context fails instead, with its whole need. what names the work for the message.
// The watch lasts until stop is called.
func (m Memory) Enforce(ctx context.Context, what string) (_ context.Context, stop func()) {
	m.LimitCollector()
	p := processOf(ctx)
	if p == nil {
		return ctx, func() {}
	}
	ctx, brake := budget.WithBrake(ctx)
	watching, stop := context.WithCancel(ctx)
	go func() {
		for {
			err := budget.Limit(m).Watch(watching, what, "allow more memory, or use a smaller problem")
			if err == nil {
				return
			}
			if !brake.Pull(err) {
				p.abort(err.Error())
			}
			debug.FreeOSMemory()
		}
	}()
	return ctx, stop
}
