package worker

import (
	"sync/atomic"
	"time"
)

// Metrics is a worker's state, and its totals since it started. A call is one piece's part of a job.
type Metrics struct {
	Threads, Members, Pieces int
	// Running counts the calls under way, Calls those that have ended, and Failed those of them that failed or were cancelled.
	Running, Calls, Failed int64
	// CallTime is the sum of the ended calls' durations.
	CallTime time.Duration
	// CutBytes passed between the worker's pieces and those above them.
	CutBytes int64
}

// Metrics returns the figures of the moment.
func (w *Worker) Metrics() Metrics {
	c := &w.counters
	pieces, _ := w.sessions.held()
	return Metrics{
		Threads: w.pool.Threads(), Members: len(w.server.Members()), Pieces: pieces,
		Running: c.running.Load(), Calls: c.calls.Load(), Failed: c.failed.Load(), CallTime: time.Duration(c.nanoseconds.Load()),
		CutBytes: c.cutBytes.Load(),
	}
}

type counters struct {
	running, calls, failed, nanoseconds, cutBytes atomic.Int64
}

// begin counts a call as running until end is called.
func (c *counters) begin() (end func(cutBytes int64, err error)) {
	start := time.Now()
	c.running.Add(1)
	return func(cutBytes int64, err error) {
		c.running.Add(-1)
		c.calls.Add(1)
		c.nanoseconds.Add(int64(time.Since(start)))
		c.cutBytes.Add(cutBytes)
		if err != nil {
			c.failed.Add(1)
		}
	}
}
