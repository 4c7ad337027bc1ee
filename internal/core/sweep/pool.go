package sweep

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Pool bounds how many nodes are worked on at once, and lends each thread its scratch memory.
// The pieces on a worker share one.
type Pool struct {
	idle chan *Scratch
	// turns has an entry for each thread in use, if the pool may use only some of idle's. Otherwise it is nil.
	turns  chan struct{}
	memory budget.Limit
}

// NewPool returns a pool of so many threads, all cores if that is not positive, whose work keeps the process within a limit.
func NewPool(threads int, memory budget.Limit) *Pool {
	threads = tree.ThreadCount(threads)
	p := &Pool{idle: make(chan *Scratch, threads), memory: memory}
	for range threads {
		p.idle <- &Scratch{memory: memory}
	}
	return p
}

// AtMost returns a pool that uses at most so many of p's threads at once, or p itself if that is no limit.
func (p *Pool) AtMost(threads int) *Pool {
	if threads <= 0 || threads >= p.Threads() {
		return p
	}
	return &Pool{p.idle, make(chan struct{}, threads), p.memory}
}

// Memory returns the pool's limit.
func (p *Pool) Memory() budget.Limit { return p.memory }

// Threads returns the size of the pool.
func (p *Pool) Threads() int {
	if p.turns != nil {
		return cap(p.turns)
	}
	return cap(p.idle)
}

// borrow waits for a thread, which the caller must give back.
func (p *Pool) borrow(ctx context.Context) (*Scratch, error) {
	if p.turns != nil {
		select {
		case p.turns <- struct{}{}:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	select {
	case w := <-p.idle:
		return w, nil
	case <-ctx.Done():
		p.endTurn()
		return nil, ctx.Err()
	}
}

func (p *Pool) giveBack(w *Scratch) {
	p.idle <- w
	p.endTurn()
}

func (p *Pool) endTurn() {
	if p.turns != nil {
		<-p.turns
	}
}
