// Package budget refuses allocations that would get the process killed.
package budget

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
	"github.com/pbnjay/memory"
)

const (
	// Small is the count of numbers below which an allocation is not worth a check.
	Small = 1 << 19
	// heapShare leaves the rest of a limit to stacks, the runtime, and small allocations between checks.
	heapShare = 0.85
)

// Limit is the bytes of memory that a process may use. The zero Limit is what the system allows.
type Limit int64

// Bytes returns the limit, or for the zero Limit the lesser of the machine's memory and its container's.
func (l Limit) Bytes() int64 {
	if l > 0 {
		return int64(l)
	}
	system := memory.TotalMemory()
	if system == 0 {
		system = 1 << 47 // an unknown system: the address space is the only known bound
	}
	if container, err := memlimit.FromCgroup(); err == nil && container > 0 {
		system = min(system, container)
	}
	return int64(system)
}

// Error reports work that does not fit.
type Error struct {
	What, Cure  string
	Need, Limit float64
}

func (e *Error) Error() string {
	size := func(bytes float64) string { return humanize.IBytes(uint64(math.Min(bytes, 1<<63))) }
	return fmt.Sprintf("%s would take this process to at least %s of memory, and it may use %s; %s", e.What, size(e.Need), size(e.Limit), e.Cure)
}

// Check returns an [Error] when count more float64 numbers do not fit beside all that the process holds
// now, for whichever job. The count is a float so that a product of sizes cannot overflow on the way here.
func (l Limit) Check(what string, count float64, cure string) error {
	if count < Small {
		return nil
	}
	limit := float64(l.Bytes())
	need := func() float64 { return (float64(Heap()) + 8*count) / heapShare }
	if need() > limit && 8*count < limit {
		runtime.GC()
	}
	if need := need(); need > limit {
		return &Error{what, cure, need, limit}
	}
	return nil
}

// Check is [Limit.Check] against what the system allows.
func Check(what string, count float64, cure string) error { return Limit(0).Check(what, count, cure) }

// Heap returns the bytes of the objects in this process's heap, garbage included.
func Heap() int64 { return gauge("/memory/classes/heap/objects:bytes") }

// LiveHeap returns the bytes that the last collection found in use.
func LiveHeap() int64 { return gauge("/gc/heap/live:bytes") }

func gauge(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
