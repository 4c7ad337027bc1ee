package tree

import (
	"runtime"
	"sync"
)

// LeastShared is the count of numbers whose pass repays starting another thread.
const LeastShared = 1 << 17

// ThreadCount resolves a user's count, in which 0 means all cores.
func ThreadCount(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

// eachHalf calls work for 0 and 1, each with its share of the threads. Small work stays on the caller's.
func eachHalf(threads, size int, work func(half, threads int)) {
	if threads < 2 || size < LeastShared {
		work(0, 1)
		work(1, 1)
		return
	}
	var other sync.WaitGroup
	other.Go(func() { work(1, threads/2) })
	work(0, threads-threads/2)
	other.Wait()
}
