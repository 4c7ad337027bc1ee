package awake

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestATimeoutLastsItsTimeAndSaysWhyItEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		ctx, cancel := WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if <-ctx.Done(); time.Since(start) != time.Minute || !errors.Is(ctx.Err(), context.DeadlineExceeded) {
			t.Errorf("%v after %v", ctx.Err(), time.Since(start))
		}
		ctx, cancel = WithTimeout(t.Context(), time.Minute)
		if cancel(); !errors.Is(ctx.Err(), context.Canceled) || Sleep(ctx, time.Hour) || !Sleep(t.Context(), time.Hour) {
			t.Errorf("cancelling gave %v, or Sleep mistook it", ctx.Err())
		}
	})
}

func TestAStoppedWaitCallsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stop := AfterFunc(time.Minute, func() { t.Error("it was called") })
		time.Sleep(time.Minute / 2)
		stop()
		time.Sleep(time.Hour)
	})
}
