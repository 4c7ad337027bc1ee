package sweep

import (
	"context"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Relay is a sweep in which a whole piece is one node, for data that only passes through the nodes between its cut edges.
// rise gets the message of each ghost, and returns the one for the piece above. fall gets that piece's answer, which
// is empty at the root, and returns a message for each ghost.
func (r *Run) Relay(s *tree.Shape, rise func(below []dense.Mat) dense.Mat, fall func(above dense.Mat) []dense.Mat) (err error) {
	below := make([]dense.Mat, len(s.Ghosts))
	for i, ghost := range s.Ghosts {
		if below[i], err = r.Link.Receive(s.Position(ghost)); err != nil {
			return err
		}
	}
	var above dense.Mat
	if message := rise(below); !s.HasRoot() {
		if err := r.Link.Send(s.Position(s.Top()), message); err != nil {
			return err
		}
		if above, err = r.Link.Receive(s.Position(s.Top())); err != nil {
			return err
		}
	}
	for i, message := range fall(above) {
		if err := r.Link.Send(s.Position(s.Ghosts[i]), message); err != nil {
			return err
		}
	}
	return r.Ctx.Err()
}

// EachRange cuts a count of rows among the pool's threads, for a pass over so many numbers that needs no tree. The cuts must not change its result.
// A rule must not call it, since that has a thread already.
func (r *Run) EachRange(rows, numbers int, pass func(rows tree.Span)) {
	threads := 2 * numbers / tree.LeastShared
	if threads < 2 { // too brief to wait for a thread
		pass(tree.Span{Hi: rows})
		return
	}
	onThread := func(part tree.Span) {
		w, _ := r.Pool.borrow(context.Background()) // every row must be passed, so the wait is not given up
		defer r.Pool.giveBack(w)
		pass(part)
	}
	if threads = min(threads, r.Pool.Threads()); threads == 1 {
		onThread(tree.Span{Hi: rows})
		return
	}
	var passes sync.WaitGroup
	for _, part := range (tree.Span{Hi: rows}).Chunks(1 + rows/threads) {
		passes.Go(func() { onThread(part) })
	}
	passes.Wait()
}
