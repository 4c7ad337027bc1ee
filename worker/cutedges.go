package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// cutEdges is the core.Link of one call. Each edge has a stream of its own for the one job,
// so a slow reader holds up only that edge, and no message can stray into a later job.
type cutEdges struct {
	ctx    context.Context
	worker *Worker
	hello  wire.Hello
	call   wire.Call
	// below ends the streams from the pieces below.
	below    context.Context
	endBelow context.CancelFunc

	mu      sync.Mutex
	streams map[int]*transport.Stream
	// answered says that a message came from above after the last one was sent there, which was therefore delivered.
	answered    bool
	topMessages int64
}

func newCutEdges(ctx context.Context, w *Worker, hello wire.Hello, call wire.Call) *cutEdges {
	e := &cutEdges{ctx: ctx, worker: w, hello: hello, call: call, streams: map[int]*transport.Stream{}}
	e.below, e.endBelow = context.WithCancel(ctx)
	return e
}

// Send implements core.Link.
func (e *cutEdges) Send(edge int, message dense.Mat) error {
	s, err := e.stream(edge, false)
	if err == nil {
		err = wire.SendMessage(s, message)
	}
	return e.explain(edge, err)
}

// Receive implements core.Link.
func (e *cutEdges) Receive(edge int) (message dense.Mat, err error) {
	s, err := e.stream(edge, true)
	if err == nil {
		message, err = wire.ReceiveMessage(s, e.worker.host.Memory)
	}
	return message, e.explain(edge, err)
}

// stream connects an edge on first use. A sweep uses an edge from one goroutine at a time.
func (e *cutEdges) stream(edge int, receiving bool) (s *transport.Stream, err error) {
	e.mu.Lock()
	if s = e.streams[edge]; edge == e.call.TopEdge {
		e.topMessages, e.answered = e.topMessages+1, receiving
	}
	e.mu.Unlock()
	if s != nil {
		return s, nil
	}
	if edge == e.call.TopEdge {
		hello := wire.Hello{Kind: wire.KindLink, Session: e.call.AboveSession, Job: e.hello.Job, Edge: edge}
		if s, err = wire.Open(e.ctx, e.worker.client, e.call.Above, hello); err == nil {
			err = s.Flush()
		}
	} else {
		s, err = e.worker.links.claim(e.below, linkKey{e.hello.Session, e.hello.Job, edge})
	}
	if err != nil {
		return nil, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.streams[edge] = s
	return s, nil
}

// finish lets the pieces below go, then waits for the one above if it must, so that no two wait for each other.
// It returns what crossed the top edge.
func (e *cutEdges) finish() (bytes, messages int64, err error) {
	e.endBelow()
	s := e.streams[e.call.TopEdge]
	if s == nil {
		return 0, 0, nil
	}
	if !e.answered {
		err = s.Finish()
	}
	return s.Bytes(), e.topMessages, e.explain(e.call.TopEdge, err)
}

func (e *cutEdges) explain(edge int, err error) error {
	switch _, isBudget := errors.AsType[*budget.Error](err); {
	case err == nil || isBudget:
		return err
	case edge == e.call.TopEdge:
		return fmt.Errorf("%w, the worker at %s: %w", wire.ErrLink, e.call.Above, err)
	default:
		return fmt.Errorf("%w: %w", wire.ErrLink, err)
	}
}
