package budget

import (
	"context"
	"sync/atomic"
	"time"
)

// brakeTime is how long a job has to stop. It finishes the node at hand, and may overshoot the limit meanwhile.
const brakeTime = time.Second

// Brake lets a watch stop the job at hand, which can say more of its need than the watch can. It holds one job at a time.
type Brake struct{ job atomic.Pointer[braked] }

type braked struct {
	stop  context.CancelCauseFunc
	ended chan struct{}
}

type brakeKey struct{}

// WithBrake returns a context whose jobs can be stopped by the brake.
func WithBrake(ctx context.Context) (context.Context, *Brake) {
	b := new(Brake)
	return context.WithValue(ctx, brakeKey{}, b), b
}

// Braked returns a job's context, which a brake ends with the refusal as its cause. The job calls release when it has stopped.
func Braked(ctx context.Context) (_ context.Context, release func()) {
	b, ok := ctx.Value(brakeKey{}).(*Brake)
	if !ok {
		return ctx, func() {}
	}
	ctx, stop := context.WithCancelCause(ctx)
	job := &braked{stop, make(chan struct{})}
	b.job.CompareAndSwap(nil, job)
	return ctx, func() {
		b.job.CompareAndSwap(job, nil)
		stop(nil)
		close(job.ended)
	}
}

// Pull stops the job at hand. It reports false if there is none, or if that does not stop in time.
func (b *Brake) Pull(refusal error) bool {
	job := b.job.Load()
	if job == nil {
		return false
	}
	job.stop(refusal)
	select {
	case <-job.ended:
		return true
	case <-time.After(brakeTime):
		return false
	}
}
