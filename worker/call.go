package worker

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// serveCalls runs one piece's part of job after job, and answers each with its output. A failure is the last answer.
func (w *Worker) serveCalls(s *transport.Stream, hello wire.Hello) (err error) {
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	edges := &cutEdges{ctx: ctx, worker: w, hello: hello, streams: map[int]*transport.Stream{}}
	for err == nil {
		if edges.attempt, err = transport.Read[wire.Attempt](s); err != nil {
			break
		}
		end := w.counters.begin()
		reply, out, failure := w.runCall(ctx, s, edges)
		if end(reply.LinkBytes, failure); failure != nil {
			w.logger.Debug("a job failed", "job", edges.attempt, "error", failure)
			return wire.Send(s, wire.Reply{Failure: wire.NewFailure(failure)})
		}
		err = wire.SendResult(s, reply, out)
	}
	return err
}

func (w *Worker) runCall(ctx context.Context, s *transport.Stream, edges *cutEdges) (reply wire.Reply, out job.Output, err error) {
	host, caller := w.host, &wire.Caller{Stream: s}
	host.Fetch = caller.Fetch
	defer host.Close()
	call, in, err := wire.ReceiveCall(s, &host)
	if err != nil {
		return reply, out, err
	}
	operands, pool, err := w.sessions.operands(edges.hello.Session, call.Operands, call.Piece)
	if err != nil {
		return reply, out, err
	}
	edges.call = call
	run := &sweep.Run{Ctx: ctx, Pool: pool, Link: edges}
	if call.Progress {
		run.Progress = caller.Report
	}
	kept, out, err := job.Execute(run, call.Request, operands, in)
	if err != nil {
		return reply, out, err
	}
	reply.Kept = kept != job.Value{}
	if reply.LinkBytes, reply.LinkMessages = edges.traffic(); reply.Kept {
		err = w.sessions.keep(ctx, edges.hello.Session, call.Result, call.Piece, kept)
	}
	return reply, out, err
}
