package sweep

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Link carries a piece's messages over its cut edges, in order on each.
// An edge has the position of its lower node. Different edges are used at the same time.
type Link interface {
	Send(edge int, message dense.Mat) error
	Receive(edge int) (dense.Mat, error)
}

// Run is one operation on one piece.
type Run struct {
	Ctx  context.Context
	Pool *Pool
	// Link may be nil when the piece has no cut edge.
	Link Link
	// Progress, if set, hears from any goroutine that a sweep passed some more nodes.
	Progress func(stage string, nodes int)

	seen rankTallies
}

// Pool bounds how many nodes are worked on at once, and lends each thread its scratch memory.
// The pieces on a worker share one.
type Pool struct {
	idle   chan *Scratch
	memory budget.Limit
}

// NewPool returns a pool of so many threads, all cores if that is not positive, whose work keeps the process within a limit.
func NewPool(threads int, memory budget.Limit) *Pool {
	threads = tree.ThreadCount(threads)
	p := &Pool{make(chan *Scratch, threads), memory}
	for range threads {
		p.idle <- &Scratch{memory: memory}
	}
	return p
}

// Memory returns the pool's limit.
func (p *Pool) Memory() budget.Limit { return p.memory }

// Threads returns the size of the pool.
func (p *Pool) Threads() int { return cap(p.idle) }
