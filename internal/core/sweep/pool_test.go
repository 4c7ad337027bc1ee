package sweep

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

func TestLimitedPoolsShareTheThreadsOfTheWhole(t *testing.T) {
	for _, c := range []struct{ pools, threads, want int }{{1, 2, 2}, {3, 2, 3}, {2, 1, 2}, {5, 1, 3}} {
		synctest.Test(t, func(t *testing.T) {
			whole, done := NewPool(3, 0), make(chan struct{})
			var working atomic.Int32
			for range c.pools {
				r := &Run{Ctx: t.Context(), Pool: whole.AtMost(c.threads)}
				for range 2 {
					go r.EachRange(100, 100*tree.LeastShared, func(tree.Span) {
						working.Add(1)
						<-done
					})
				}
			}
			if synctest.Wait(); int(working.Load()) != c.want {
				t.Errorf("%+v: %d threads are at work", c, working.Load())
			}
			close(done)
		})
	}
}

func TestAWaitThatIsGivenUpKeepsNoTurn(t *testing.T) {
	whole := NewPool(2, 0)
	limited, held := whole.AtMost(1), []*Scratch{<-whole.idle, <-whole.idle}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for range 20 {
		if _, err := limited.borrow(cancelled); err == nil || len(limited.turns) > 0 {
			t.Fatalf("with %d threads out: %v, and %d turns taken", len(held), err, len(limited.turns))
		}
	}
}
