package core

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/tqscluster/tqs-cluster/internal/budget"
)

// rule is an algorithm's step at node k. It reads k's own data and the messages that
// reached k, and writes the messages that leave it. It knows nothing of cuts or threads.
type rule func(w *scratch, k int) error

// runRule is a rule for consecutive nodes, which it takes in the sweep's direction. Scalar nodes cannot afford a call each.
type runRule func(w *scratch, nodes Span) error

// quiet is the stage of a sweep too quick to be worth reporting.
const quiet = ""

const (
	// progressSteps is about how often a sweep reports.
	progressSteps = 200
	// sendYields is enough turns for the network's writer to gather a message and flush it.
	sendYields = 3
	// mostAtOnce bounds the nodes between looks at whether another task has failed.
	mostAtOnce = 1 << 14
)

// sweep is one pass over a piece.
type sweep struct {
	*Run
	shape  *Shape
	stage  string
	upward bool
	box    mailbox // nil when nothing travels
	visit  runRule
}

// up visits children before parents. The visit to k leaves the message for its parent at edge k of box.
func (r *Run) up(s *Shape, stage string, box mailbox, visit rule) error {
	return r.upRuns(s, stage, box, func(w *scratch, nodes Span) error { return r.visitEach(w, nodes.Lo, nodes.Hi, 1, visit) })
}

func (r *Run) upRuns(s *Shape, stage string, box mailbox, visit runRule) error {
	sw := sweep{r, s, stage, true, box, visit}
	if err := sw.runTasks(); err != nil || s.HasRoot() {
		return err
	}
	return sw.send(s.Top())
}

// down visits parents before children. The visit to k leaves the message for each child c at edge c of box.
func (r *Run) down(s *Shape, stage string, box mailbox, visit rule) error {
	return r.downRuns(s, stage, box, func(w *scratch, nodes Span) error { return r.visitEach(w, nodes.Hi-1, nodes.Lo-1, -1, visit) })
}

func (r *Run) visitEach(w *scratch, from, until, step int, visit rule) error {
	for k := from; k != until; k += step {
		if err := r.Ctx.Err(); err != nil {
			return err
		}
		w.reset()
		if err := visit(w, k); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) downRuns(s *Shape, stage string, box mailbox, visit runRule) error {
	sw := sweep{r, s, stage, false, box, visit}
	if !s.HasRoot() {
		if err := sw.receive(s.Top()); err != nil {
			return err
		}
	}
	return sw.runTasks()
}

// each visits every node of the piece, and sends nothing.
func (r *Run) each(s *Shape, visit rule) error { return r.up(s, quiet, nil, visit) }

func (sw sweep) send(edge int) error {
	if sw.box == nil {
		return nil
	}
	err := sw.Link.Send(sw.shape.Position(edge), sw.box.get(edge))
	// The message leaves by other goroutines. With every core at work they would wait 10 ms for a turn, and so would the neighbour.
	for range sendYields {
		runtime.Gosched()
	}
	return err
}

func (sw sweep) receive(edge int) error {
	if sw.box == nil {
		return nil
	}
	message, err := sw.Link.Receive(sw.shape.Position(edge))
	if err != nil {
		return err
	}
	return sw.box.put(edge, message)
}

func (sw sweep) runTask(ctx context.Context, nodes Span) (err error) {
	defer Recover(&err)
	switch {
	case !sw.shape.ghost[nodes.Lo]:
	case sw.upward:
		return sw.receive(nodes.Lo)
	default:
		return sw.send(nodes.Lo)
	}
	select {
	case w := <-sw.Pool.idle:
		defer func() {
			w.shed()
			sw.Pool.idle <- w
		}()
		return sw.visitAll(ctx, w, nodes)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (sw sweep) visitAll(ctx context.Context, w *scratch, nodes Span) error {
	size := mostAtOnce
	if sw.Progress != nil {
		size = 1 + sw.shape.allNodes/progressSteps
	}
	for nodes.Len() > 0 {
		batch := nodes
		if n := min(size, nodes.Len()); sw.upward {
			batch.Hi, nodes.Lo = nodes.Lo+n, nodes.Lo+n
		} else {
			batch.Lo, nodes.Hi = nodes.Hi-n, nodes.Hi-n
		}
		if err := cmp.Or(ctx.Err(), sw.visit(w, batch)); err != nil {
			return err
		}
		if sw.Progress != nil && sw.stage != quiet {
			sw.Progress(sw.stage, batch.Len())
		}
	}
	return nil
}

// Recover turns a panic into an error when it is deferred, so that a fault fails one job and not its process.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *budget.Error:
		*err = cause
	default:
		*err = fmt.Errorf("internal fault, please report it: %v\n%s", cause, debug.Stack())
	}
}
