package worker

import (
	"context"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// serveCall runs one piece's part of a job, and answers with its output or its failure.
func (w *Worker) serveCall(s *transport.Stream, hello wire.Hello) error {
	end := w.counters.begin()
	reply, out, err := w.runCall(s, hello)
	end(reply.LinkBytes, err)
	if err != nil {
		w.logger.Debug("a job failed", "job", hello.Job, "error", err)
		return wire.Send(s, wire.Reply{Failure: wire.NewFailure(err)})
	}
	return wire.SendResult(s, reply, out)
}

func (w *Worker) runCall(s *transport.Stream, hello wire.Hello) (reply wire.Reply, out job.Output, err error) {
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	host := w.host
	defer host.Close()
	call, in, err := wire.ReceiveCall(s, &host)
	if err != nil {
		return reply, out, err
	}
	operands, pool, err := w.sessions.operands(hello.Session, call.Operands, call.Piece)
	if err != nil {
		return reply, out, err
	}
	edges := newCutEdges(ctx, w, hello, call)
	run := &core.Run{Ctx: ctx, Pool: pool, Link: edges}
	if call.Progress {
		var sending sync.Mutex
		run.Progress = func(stage string, nodes int) {
			sending.Lock()
			defer sending.Unlock()
			_ = wire.Send(s, wire.Reply{Stage: stage, Nodes: nodes}) // a broken stream ends ctx
		}
	}
	kept, out, err := job.Execute(run, call.Request, operands, in)
	if err != nil {
		return reply, out, err
	}
	reply.Kept = kept != job.Value{}
	if reply.LinkBytes, reply.LinkMessages, err = edges.finish(); err == nil && reply.Kept {
		err = w.sessions.keep(ctx, hello.Session, call.Result, call.Piece, kept)
	}
	return reply, out, err
}
