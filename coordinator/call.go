package coordinator

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

const (
	// causeGrace is how long to wait, after a piece lost a link, for the piece across it to say why.
	causeGrace     = 2 * time.Second
	releaseTimeout = 5 * time.Second
)

// handle stands for the values that one job left on the workers.
type handle struct {
	placement *placement
	job       uint64
}

// Close implements job.Handle.
func (h handle) Close() error {
	c := h.placement.cluster
	ctx, cancel := context.WithTimeout(c.open, releaseTimeout)
	defer cancel()
	err := eachAddress(h.placement.addresses(), func(_ int, address string) error {
		s, err := wire.Open(ctx, c.client, address, wire.Hello{Kind: wire.KindRelease, Session: c.session, Job: h.job})
		if err != nil {
			return err
		}
		return s.Finish()
	})
	if c.open.Err() != nil {
		return nil // closing the cluster freed them
	}
	return err
}

// Do implements job.Placement. The first failure of any piece ends the job on all.
func (p *placement) Do(ctx context.Context, call job.Call) (job.Handle, error) {
	result := handle{p, p.cluster.lastJob.Add(1)}
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var (
		pieces sync.WaitGroup
		kept   atomic.Bool
	)
	for piece := range p.shapes {
		pieces.Go(func() {
			reply, err := p.callPiece(running, result.job, call, piece)
			switch {
			case errors.Is(err, wire.ErrLink):
				select {
				case <-running.Done():
				case <-time.After(causeGrace):
					stop(err)
				}
			case err != nil:
				stop(err)
			case reply.Kept:
				kept.Store(true)
			}
		})
	}
	pieces.Wait()
	switch err := context.Cause(running); {
	case err != nil && p.cluster.open.Err() != nil:
		return nil, job.ErrClosed
	case err != nil:
		go result.Close() //nolint:errcheck // some pieces may have finished; the session's end frees what this cannot
		return nil, err
	case kept.Load():
		return result, nil
	default:
		return nil, nil
	}
}

func (p *placement) callPiece(ctx context.Context, id uint64, call job.Call, piece int) (wire.Reply, error) {
	in, err := call.InputOf(piece)
	if err != nil {
		return wire.Reply{}, err
	}
	shape, link := p.shapes[piece], p.links[piece]
	request := wire.Call{
		Request: call.Request, Piece: piece, Progress: call.Progress != nil,
		TopEdge: shape.Position(shape.Top()), Above: link.Workers[1],
	}
	for _, operand := range call.Operands {
		request.Operands = append(request.Operands, operand.(handle).job)
	}
	lost := func(err error) (wire.Reply, error) {
		return wire.Reply{}, fmt.Errorf("lost the worker at %s: %w", link.Workers[0], err)
	}
	s, err := wire.Open(ctx, p.cluster.client, link.Workers[0], wire.Hello{Kind: wire.KindCall, Session: p.cluster.session, Job: id})
	if err != nil {
		return lost(err)
	}
	// After any other failure to send, the worker's reply has the reason.
	if failed, ok := errors.AsType[*wire.SendError](wire.SendCall(s, request, in)); ok {
		if failed.Failure != nil {
			return wire.Reply{}, failed.Failure.Err(link.Workers[0])
		}
		return wire.Reply{}, failed.Err
	}
	reply, err := transport.Read[wire.Reply](s)
	for ; err == nil && reply.Nodes > 0; reply, err = transport.Read[wire.Reply](s) {
		call.Progress(reply.Stage, reply.Nodes)
	}
	if err != nil {
		return lost(err)
	}
	if reply.Failure != nil {
		return reply, reply.Failure.Err(link.Workers[0])
	}
	out, err := wire.ReceiveOutput(s, shape)
	if err != nil {
		return lost(err)
	}
	p.cluster.count(link, reply.LinkBytes)
	call.Output(piece, out)
	return reply, nil
}
