package cli

import (
	"runtime"
	"runtime/debug"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

const (
	// gcPercent trades a little time for a lower peak. The heap is mostly arrays of numbers, which cost nothing to scan.
	gcPercent = 30
	// A small heap may grow by leastGarbage bytes, or mostPercent. Otherwise it would be collected every few small jobs.
	leastGarbage, mostPercent = 16 << 20, 400
)

// paceCollector sets how far the heap may grow, now and after every collection.
func paceCollector(struct{}) {
	debug.SetGCPercent(int(min(max(100*leastGarbage/(budget.LiveHeap()+1), gcPercent), mostPercent)))
	runtime.AddCleanup(new(*byte), paceCollector, struct{}{})
}
