package coordinator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

const (
	// causeGrace is how long to wait, after a piece lost a link, for the piece across it to say why.
	causeGrace = 2 * time.Second
	// mostLosses is how many attempts of one job may end in a loss. A job that kills workers must not get through them all.
	mostLosses = 4
	// mostServed is how many of a job's questions are answered at once. Each answer takes some megabytes here.
	mostServed = 4
)

// task is a call on a cluster.
type task struct {
	job.Call
	result   *value
	operands []*value
	// These belong to one attempt.
	number  wire.Attempt
	serving chan struct{}
	bytes   atomic.Int64
}

// Do implements job.Placement. After a loss it moves the lost pieces, restores the operands, and tries again.
func (p *placement) Do(ctx context.Context, call job.Call) (job.Handle, error) {
	result := &value{id: p.cluster.lastID.Add(1), placement: p, holders: make([][]*member, len(p.shapes)), users: 1}
	made := &recipe{call: job.Call{Request: call.Request, Input: call.Input, Progress: call.Progress}}
	for _, operand := range call.Operands {
		h := operand.(*handle)
		if h.closed.Load() {
			return nil, job.ErrClosed
		}
		h.value.pin()
		defer h.value.unpin()
		made.operands = append(made.operands, h.value)
	}
	deliver := call.Output
	call.Output = func(piece int, out job.Output) {
		if deliver(piece, out); piece == 0 {
			made.figures = out.Figures
		}
	}
	for losses := 1; ; losses++ {
		kept := false
		at, err := p.assignment(ctx)
		if err == nil {
			err = restore(ctx, made.operands, at)
		}
		if err == nil {
			t, start := &task{Call: call, result: result, operands: made.operands}, time.Now()
			kept, err = p.attempt(ctx, t, at, p.allPieces())
			made.bytes, made.time = t.bytes.Load(), time.Since(start)
		}
		switch _, lost := errors.AsType[*lossError](err); {
		case kept:
			result.recipe.Store(made)
			return &handle{value: result}, nil
		case err == nil:
			return nil, nil
		case p.cluster.open.Err() != nil:
			return nil, job.ErrClosed
		case lost && losses < mostLosses:
			continue
		case lost:
			err = fmt.Errorf("gave up after losing workers %d times in one job; the last time: %v", losses, err) //nolint:errorlint // no longer a loss to retry
		}
		go result.unpin() // some pieces may have finished
		return nil, err
	}
}

// attempt runs a call once on some pieces, and reports whether they kept a value. The first failure ends it on all.
func (p *placement) attempt(ctx context.Context, t *task, at []*member, pieces []int) (bool, error) {
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	t.number, t.serving = wire.Attempt(p.cluster.lastID.Add(1)), make(chan struct{}, mostServed)
	var (
		lane  = p.takeLane(at)
		spare = context.AfterFunc(running, lane.close)
		calls sync.WaitGroup
		kept  atomic.Bool
	)
	for i, piece := range pieces {
		m := at[piece]
		defer context.AfterFunc(m.alive, func() { stop(context.Cause(m.alive)) })()
		t.result.note(piece, m, false)
		run := func() {
			reply, err := p.callPiece(running, lane, t, piece)
			switch {
			case errors.Is(err, wire.ErrLink):
				if awake.Sleep(running, causeGrace) {
					stop(p.cluster.blame(running, p.across(at, piece), err))
				}
			case err != nil:
				stop(err)
			case reply.Kept:
				kept.Store(true)
			}
		}
		if i < len(pieces)-1 {
			calls.Go(run)
		} else {
			run()
		}
	}
	calls.Wait()
	if err := context.Cause(running); err != nil {
		return false, err
	}
	if spare() {
		p.leaveLane(lane)
	}
	for _, piece := range pieces {
		t.result.note(piece, at[piece], true)
	}
	return kept.Load(), nil
}

func (p *placement) callPiece(ctx context.Context, lane *lane, t *task, piece int) (wire.Reply, error) {
	in, err := t.InputOf(piece)
	if err != nil {
		return wire.Reply{}, err
	}
	c, at, m, shape, cut := p.cluster, lane.at, lane.at[piece], p.shapes[piece], p.cuts[piece]
	request := wire.Call{
		Request: t.Request, Piece: piece, Result: t.result.id, Progress: t.Progress != nil, TopEdge: shape.Position(shape.Top()),
	}
	if cut.above >= 0 {
		request.Above, request.AboveSession = at[cut.above].Address, at[cut.above].session
	}
	for _, operand := range t.operands {
		request.Operands = append(request.Operands, operand.id)
	}
	s, err := lane.stream(c.client, piece)
	if err == nil {
		err = transport.Write(s, &t.number)
	}
	if err != nil {
		return wire.Reply{}, c.explain(ctx, m, err)
	}
	before := s.Bytes()
	reply, err := t.converse(ctx, s, request, in)
	if failed, ok := errors.AsType[*wire.SendError](err); ok {
		if reply.Failure, err = failed.Failure, nil; failed.Err != nil {
			return reply, failed.Err
		}
	}
	switch {
	case err != nil:
		return reply, c.explain(ctx, m, err)
	case reply.Failure != nil && reply.Failure.NoSession:
		return reply, c.lose(m, wire.ErrNoSession)
	case reply.Failure != nil:
		return reply, reply.Failure.Err(m.Address)
	}
	out, err := wire.ReceiveOutput(s, shape)
	if err != nil {
		return reply, c.explain(ctx, m, err)
	}
	if cut.above >= 0 {
		c.counters.addLink(Link{Nodes: cut.nodes, Workers: [2]string{m.Address, request.Above}}, reply.LinkBytes, reply.LinkMessages)
	}
	t.bytes.Add(s.Bytes() - before)
	c.counters.addCall(Traffic{m.Address, s.Bytes() - before, out.Points})
	t.Output(piece, out)
	return reply, nil
}

// converse sends a call, and attends to its news and questions until its last reply.
func (t *task) converse(ctx context.Context, s *transport.Stream, request wire.Call, in job.Input) (wire.Reply, error) {
	for err := wire.SendCall(s, request, in); ; {
		// After any other failure to send, the worker's reply has the reason.
		if _, failed := errors.AsType[*wire.SendError](err); failed || errors.Is(err, job.ErrQuestion) {
			return wire.Reply{}, err
		}
		var reply wire.Reply
		switch reply, err = transport.Read[wire.Reply](s); {
		case err == nil && reply.Asks:
			t.serving <- struct{}{} // a failure closes every stream, which frees the places
			err = wire.Serve(ctx, s, in)
			<-t.serving
		case err == nil && reply.Nodes > 0:
			t.Progress(reply.Stage, reply.Nodes)
		default:
			return reply, err
		}
	}
}

// explain tells a lost worker from one that refused a stream, and from a job that was ended for another reason.
func (c *Cluster) explain(ctx context.Context, m *member, err error) error {
	if ctx.Err() == nil && errors.Is(err, transport.ErrUnreachable) {
		return c.lose(m, err)
	}
	return fmt.Errorf("worker %s: %w", m.Address, err)
}
