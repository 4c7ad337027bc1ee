package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Rule is an algorithm's step at node k. It reads k's own data and the messages that
// reached k, and writes the messages that leave it. It knows nothing of cuts or threads.
type Rule func(w *Scratch, k int) error

// RunRule is a rule for consecutive nodes, which it takes in the sweep's direction. Scalar nodes cannot afford a call each.
type RunRule func(w *Scratch, nodes tree.Span) error

// Quiet is the stage of a sweep too quick to be worth reporting.
const Quiet = ""

const (
	// progressSteps is about how often a sweep reports.
	progressSteps = 200
	// sendYields is enough turns for the network's writer to gather a message and flush it.
	sendYields = 3
	// mostAtOnce bounds the nodes between looks at whether another task has failed.
	mostAtOnce = 1 << 14
)

// pass is one pass over a piece.
type pass struct {
	*Run
	shape  *tree.Shape
	stage  string
	upward bool
	box    Mailbox // nil when nothing travels
	visit  RunRule
}

// Up visits children before parents. The visit to k leaves the message for its parent at edge k of box.
func (r *Run) Up(s *tree.Shape, stage string, box Mailbox, visit Rule) error {
	return r.UpRuns(s, stage, box, func(w *Scratch, nodes tree.Span) error { return r.visitEach(w, nodes.Lo, nodes.Hi, 1, visit) })
}

// UpRuns is Up for a rule that takes consecutive nodes.
func (r *Run) UpRuns(s *tree.Shape, stage string, box Mailbox, visit RunRule) error {
	sw := pass{r, s, stage, true, box, visit}
	if err := sw.runTasks(); err != nil || s.HasRoot() {
		return err
	}
	return sw.send(s.Top())
}

// Down visits parents before children. The visit to k leaves the message for each child c at edge c of box.
func (r *Run) Down(s *tree.Shape, stage string, box Mailbox, visit Rule) error {
	return r.DownRuns(s, stage, box, func(w *Scratch, nodes tree.Span) error { return r.visitEach(w, nodes.Hi-1, nodes.Lo-1, -1, visit) })
}

func (r *Run) visitEach(w *Scratch, from, until, step int, visit Rule) error {
	for k := from; k != until; k += step {
		if err := r.Ctx.Err(); err != nil {
			return err
		}
		w.Reset()
		if err := visit(w, k); err != nil {
			return err
		}
	}
	return nil
}

// DownRuns is Down for a rule that takes consecutive nodes.
func (r *Run) DownRuns(s *tree.Shape, stage string, box Mailbox, visit RunRule) error {
	sw := pass{r, s, stage, false, box, visit}
	if !s.HasRoot() {
		if err := sw.receive(s.Top()); err != nil {
			return err
		}
	}
	return sw.runTasks()
}

// Each visits every node of the piece, and sends nothing.
func (r *Run) Each(s *tree.Shape, visit Rule) error { return r.Up(s, Quiet, nil, visit) }

func (sw pass) send(edge int) error {
	if sw.box == nil {
		return nil
	}
	err := sw.Link.Send(sw.shape.Position(edge), sw.box.Get(edge))
	// The message leaves by other goroutines. With every core at work they would wait 10 ms for a turn, and so would the neighbour.
	for range sendYields {
		runtime.Gosched()
	}
	return err
}

func (sw pass) receive(edge int) error {
	if sw.box == nil {
		return nil
	}
	message, err := sw.Link.Receive(sw.shape.Position(edge))
	if err != nil {
		return err
	}
	return sw.box.Put(edge, message)
}

func (sw pass) runTask(ctx context.Context, nodes tree.Span) (err error) {
	defer Recover(&err)
	switch {
	case !sw.shape.IsGhost[nodes.Lo]:
	case sw.upward:
		return sw.receive(nodes.Lo)
	default:
		return sw.send(nodes.Lo)
	}
	w, err := sw.Pool.borrow(ctx)
	if err != nil {
		return err
	}
	defer func() {
		w.shed()
		sw.Pool.giveBack(w)
	}()
	return sw.visitAll(ctx, w, nodes)
}

func (sw pass) visitAll(ctx context.Context, w *Scratch, nodes tree.Span) error {
	size := mostAtOnce
	if sw.Progress != nil {
		size = 1 + sw.shape.AllNodes/progressSteps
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
		if sw.Progress != nil && sw.stage != Quiet {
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
		*err = fmt.Errorf("internal fault, please report it unless it lies in a kernel or entries of your own: %v\n%s", cause, debug.Stack())
	}
}
