package cli

import (
	"errors"
	"os"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// leastMemory is about what the runtime and the network need before any work.
const leastMemory = 32 << 20

// Memory is the flag --memory, in bytes; 0 means what the system allows.
type Memory int64

// MemoryUsage is the flag's help.
const MemoryUsage = "most memory for each worker, such as 8GiB (default what the machine or container allows)"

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
func (m Memory) LimitCollector() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(budget.Limit(m).Bytes() / 10 * 9)
	}
}
