package core

import (
	"runtime"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// leastShared is the count of numbers whose pass repays starting another thread.
const leastShared = 1 << 17

// threadCount resolves a user's count, in which 0 means all cores.
func threadCount(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

// eachHalf calls work for 0 and 1, each with its share of the threads. Small work stays on the caller's.
func eachHalf(threads, size int, work func(half, threads int)) {
	if threads < 2 || size < leastShared {
		work(0, 1)
		work(1, 1)
		return
	}
	var other sync.WaitGroup
	other.Go(func() { work(1, threads/2) })
	work(0, threads-threads/2)
	other.Wait()
}

// eachPart cuts the rows of x among the pool's threads, for a pass that needs no tree. The cuts must not change its result.
func (r *Run) eachPart(x dense.Mat, pass func(part dense.Mat)) {
	threads := min(r.Pool.Threads(), 2*x.Rows*x.Cols/leastShared)
	if threads < 2 {
		pass(x)
		return
	}
	var passes sync.WaitGroup
	for _, rows := range (Span{0, x.Rows}).Chunks(1 + x.Rows/threads) {
		passes.Go(func() {
			w := <-r.Pool.idle
			defer func() { r.Pool.idle <- w }()
			pass(x.RowView(rows.Lo, rows.Len()))
		})
	}
	passes.Wait()
}
