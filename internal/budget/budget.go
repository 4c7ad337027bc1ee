// Package budget refuses allocations that would get the process killed, and watches for growth that no check foresaw.
package budget

import (
	"fmt"
	"math"
	"runtime/metrics"

	"github.com/dustin/go-humanize"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// Small is the count of numbers below which an allocation is not worth a check.
	Small = 1 << 19
	// heapShare leaves the rest of a limit to stacks, the runtime, and small allocations between checks.
	heapShare = 0.85
	// codeBytes is the part of the program's file that comes to be resident, which Go does not count.
	codeBytes = 16 << 20
	// runtimeBytes is what Go needs beside even a small heap.
	runtimeBytes = 6 << 20
)

// Limit is the bytes of memory that a process may use. The zero Limit is what the system allows.
type Limit int64

// Bytes returns the limit, or for the zero Limit the lesser of the machine's memory and its container's.
// Neither may exceed what a limit on the address space leaves.
func (l Limit) Bytes() int64 {
	if l > 0 {
		return min(int64(l), addressRoom())
	}
	return min(systemMemory(), addressRoom())
}

// Error reports work that does not fit.
type Error struct {
	What, Cure  string
	Need, Limit float64
	// Job and Workers are 0 until package tqs, which knows the whole tree, has estimated them.
	Job     float64
	Workers int
}

// As lets errors.As see a tqs.MemoryError.
func (e *Error) As(target any) bool { return fault.AsTwin(e, target) }

func (e *Error) Error() string {
	need, limit, bound := Size(e.Need), Size(e.Limit), "at least"
	if need == limit {
		bound = "just over"
	}
	return fmt.Sprintf("%s would take this process to %s %s of memory, and it may use %s; %s", e.What, bound, need, limit, e.Cure)
}

// Size writes a count of bytes for a message.
func Size(bytes float64) string { return humanize.IBytes(uint64(math.Min(bytes, 1<<63))) }

// Check returns an [Error] when count more float64 numbers do not fit beside all that the process holds
// now, for whichever job. The count is a float so that a product of sizes cannot overflow on the way here.
func (l Limit) Check(what string, count float64, cure string) error {
	if count < Small {
		return nil
	}
	held := Heap()
	if l.holds(8*count) && !l.holds(float64(held)+8*count) {
		if collect() {
			held = Heap()
		} else { // garbage must not count, and only the last collection can tell it
			held = min(held, LiveHeap())
		}
	}
	if heap := float64(held) + 8*count; !l.holds(heap) {
		return l.refusal(what, heap, cure)
	}
	return nil
}

// Check is [Limit.Check] against what the system allows.
func Check(what string, count float64, cure string) error { return Limit(0).Check(what, count, cure) }

// CheckGrowth returns an [Error] when there is no room to copy all that came to be in use since [Heap]
// was start, as lists and maps do when they grow. It forces no collection, so it may be called often.
func (l Limit) CheckGrowth(what string, start int64, cure string) error {
	live := LiveHeap()
	if growth := live - start; growth >= 8*Small && !l.holds(float64(live+growth)) {
		return l.refusal(what, float64(live+growth), cure)
	}
	return nil
}

// ProcessBytes returns the size of a process with such a heap.
func ProcessBytes(heap float64) float64 { return max(heap/heapShare, heap+codeBytes+runtimeBytes) }

// HeapBytes is the inverse of ProcessBytes.
func HeapBytes(process float64) float64 {
	return min(process*heapShare, process-codeBytes-runtimeBytes)
}

func (l Limit) holds(heap float64) bool { return ProcessBytes(heap) <= float64(l.Bytes()) }

func (l Limit) refusal(what string, heap float64, cure string) *Error {
	if l.Bytes() == addressRoom() {
		cure = AddressCure + ", or " + cure
	}
	return &Error{What: what, Cure: cure, Need: ProcessBytes(heap), Limit: float64(l.Bytes())}
}

// Heap returns the bytes of the objects in this process's heap, garbage included.
func Heap() int64 { return gauge("/memory/classes/heap/objects:bytes") }

// LiveHeap returns the bytes that the last collection found in use.
func LiveHeap() int64 { return gauge("/gc/heap/live:bytes") }

func gauge(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
