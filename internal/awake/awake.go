// Package awake times waits by the time for which this process has been running.
//
// A process that is stopped, as by Ctrl-Z or Slurm's suspend, wakes to find every ordinary timeout over, and would
// blame peers that had no chance to be heard. Here a wait is a row of short timers, each started when the last
// has fired, so a pause of any length uses up only one of them.
package awake

import (
	"context"
	"errors"
	"sync"
	"time"
)

// Steps is the number of timers in a wait.
const Steps = 16

// AfterFunc calls f in a goroutine of its own once the process has run for d, unless stop comes first.
func AfterFunc(d time.Duration, f func()) (stop func()) {
	var (
		mu    sync.Mutex
		timer *time.Timer
		left  = Steps
	)
	mu.Lock()
	defer mu.Unlock()
	timer = time.AfterFunc(d/Steps, func() {
		mu.Lock()
		left--
		due := left == 0
		if left > 0 {
			timer.Reset(d / Steps)
		}
		mu.Unlock()
		if due {
			f()
		}
	})
	return func() {
		mu.Lock()
		defer mu.Unlock()
		left = 0
		timer.Stop()
	}
}

// WithTimeout is [context.WithTimeout] by the running time. The context has no Deadline, which gRPC would pass on to the peer.
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	stop := AfterFunc(d, func() { cancel(context.DeadlineExceeded) })
	return timedContext{ctx}, func() {
		stop()
		cancel(nil)
	}
}

// timedContext tells the end of its time from a cancellation.
type timedContext struct{ context.Context }

func (c timedContext) Err() error {
	err := c.Context.Err()
	if err != nil && errors.Is(context.Cause(c.Context), context.DeadlineExceeded) {
		return context.DeadlineExceeded
	}
	return err
}

// Sleep reports whether ctx outlasted d of running time.
func Sleep(ctx context.Context, d time.Duration) bool {
	waiting, cancel := WithTimeout(ctx, d)
	defer cancel()
	<-waiting.Done()
	return ctx.Err() == nil
}
