package core

import (
	"context"
	"runtime"

	"github.com/tqscluster/tqs-cluster/internal/budget"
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
}

// Pool bounds how many nodes are worked on at once, and lends each thread its scratch memory.
// The pieces on a worker share one.
type Pool struct {
	idle   chan *scratch
	memory budget.Limit
}

// NewPool returns a pool of so many threads, all cores if that is not positive, whose work keeps the process within a limit.
func NewPool(threads int, memory budget.Limit) *Pool {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	p := &Pool{make(chan *scratch, threads), memory}
	for range threads {
		p.idle <- &scratch{memory: memory}
	}
	return p
}

// Memory returns the pool's limit.
func (p *Pool) Memory() budget.Limit { return p.memory }

// Threads returns the size of the pool.
func (p *Pool) Threads() int { return cap(p.idle) }

// scratch is the memory of one thread.
type scratch struct {
	dense.Work
	memory    budget.Limit
	unchecked int // numbers allocated since the limit was last checked
	sampler   sampler
	near      [][2]float64
	spinner   spinner
	operands  [2]spinner // for rules that read some spinners and write another
	floats    []float64  // temporaries of the node being visited
	used      int
	ints      []int
	usedInts  int
	slab      []float64 // the unused rest of the block that lasting small matrices are cut from
}

// temp returns a matrix of stale numbers that lasts until the next node.
func (w *scratch) temp(rows, cols int) dense.Mat {
	n := rows * cols
	if w.used+n > len(w.floats) {
		w.floats, w.used = w.allocate(max(min(2*len(w.floats), len(w.floats)+budget.Small), w.used+n, 256)), 0
	}
	w.used += n
	return dense.Wrap(rows, cols, w.floats[w.used-n:w.used:w.used])
}

// zeroInts returns zeros that last until the next node.
func (w *scratch) zeroInts(n int) []int {
	if w.usedInts+n > len(w.ints) {
		w.ints, w.usedInts = make([]int, 2*(w.usedInts+n)), 0
	}
	w.usedInts += n
	ints := w.ints[w.usedInts-n : w.usedInts : w.usedInts]
	clear(ints)
	return ints
}

// shed drops temporaries that grew large, so that an idle worker does not sit on them.
func (w *scratch) shed() {
	const kept = 1 << 21
	if len(w.floats) > kept {
		w.floats = nil
	}
	w.spinner, w.operands, w.sampler.cells = w.spinner.forgotten(), [2]spinner{w.operands[0].forgotten(), w.operands[1].forgotten()}, nil
}

// reset frees the temporaries.
func (w *scratch) reset() { w.used, w.usedInts = 0, 0 }

// lasting returns a zeroed matrix that outlives the visit, without an allocation for each tiny one.
func (w *scratch) lasting(rows, cols int) dense.Mat {
	const slabSize = 2048
	n := rows * cols
	if n > slabSize/16 {
		return dense.Wrap(rows, cols, w.allocate(n))
	}
	if n > len(w.slab) {
		w.slab = w.allocate(slabSize)
	}
	m := dense.Wrap(rows, cols, w.slab[:n:n])
	w.slab = w.slab[n:]
	return m
}
