package cli

import (
	"context"
	"os"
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

// KeepLean holds a process of [Main] close to its live heap from now on, unless the user has tuned the collector. It suits a coordinator
// whose workers do the arithmetic. Only a memory limit has Go give free pages back at once, and large lists leave many that no later one fits.
func KeepLean(ctx context.Context) {
	if processOf(ctx) != nil && os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		followHeap(debug.SetMemoryLimit(-1))
	}
}

// followHeap sets the memory limit a little above the live heap and at most to ceiling, now and after every collection.
func followHeap(ceiling int64) {
	// Slack in proportion to the heap keeps the collections of a growing one to linear time.
	const leastSlack, slackShare = 24 << 20, 8
	live := budget.LiveHeap()
	debug.SetMemoryLimit(min(budget.Overhead()+live+max(leastSlack, live/slackShare), ceiling))
	runtime.AddCleanup(new(*byte), followHeap, ceiling)
}
