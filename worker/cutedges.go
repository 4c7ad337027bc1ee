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

// cutEdges is the core.Link of the calls on one stream, and lasts as long as that does.
// Each edge has a stream of its own, so a slow reader holds up only that edge.
type cutEdges struct {
	ctx    context.Context
	worker *Worker
	hello  wire.Hello
	// The call under way, and its number, which every message carries.
	call    wire.Call
	attempt wire.Attempt

	mu      sync.Mutex
	streams map[int]*transport.Stream
	// topMessages have crossed the top edge in this call, and earlierBytes before it.
	topMessages, earlierBytes int64
}

// Send implements core.Link.
func (e *cutEdges) Send(edge int, message dense.Mat) error {
	s, opened, err := e.stream(edge)
	if err == nil {
		err = wire.SendMessage(s, e.attempt, message)
	}
	if err == nil && opened {
		err = awaitClaim(s) // only now, so that the first message takes no longer than the rest
	}
	return e.explain(edge, err)
}

// Receive implements core.Link.
func (e *cutEdges) Receive(edge int) (message dense.Mat, err error) {
	s, opened, err := e.stream(edge)
	if err == nil && opened {
		err = awaitClaim(s)
	}
	if err == nil {
		message, err = wire.ReceiveMessage(s, e.attempt, e.worker.host.Memory)
	}
	return message, e.explain(edge, err)
}

// stream connects an edge on first use, and says if it has just opened the top one. A sweep uses an edge from one goroutine at a time.
func (e *cutEdges) stream(edge int) (s *transport.Stream, opened bool, err error) {
	e.mu.Lock()
	if s = e.streams[edge]; edge == e.call.TopEdge {
		e.topMessages++
	}
	e.mu.Unlock()
	if s != nil {
		return s, false, nil
	}
	if opened = edge == e.call.TopEdge; opened {
		s, err = e.openTop()
	} else {
		s, err = e.worker.links.claim(e.ctx, linkKey{e.hello.Session, e.hello.Job, edge})
	}
	if err != nil {
		return nil, false, err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.streams[edge] = s
	return s, opened, nil
}

func (e *cutEdges) openTop() (*transport.Stream, error) {
	address := e.call.Above
	if e.call.AboveSession == e.hello.Session {
		address = e.worker.server.LocalAddress()
	}
	return wire.Open(e.ctx, e.worker.client, address, wire.Hello{Kind: wire.KindLink, Session: e.call.AboveSession, Job: e.hello.Job, Edge: e.call.TopEdge})
}

func awaitClaim(s *transport.Stream) error {
	_ = s.Flush() // the read has the reason
	_, err := transport.Read[wire.Taken](s)
	return err
}

// traffic ends a call, and returns what crossed the top edge in it.
func (e *cutEdges) traffic() (bytes, messages int64) {
	if s := e.streams[e.call.TopEdge]; s != nil {
		bytes = s.Bytes() - e.earlierBytes
	}
	messages, e.topMessages, e.earlierBytes = e.topMessages, 0, e.earlierBytes+bytes
	return bytes, messages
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
