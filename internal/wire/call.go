package wire

import (
	"cmp"

	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/transport"
)

// SendCall sends a call and its input.
func SendCall(s *transport.Stream, call Call, in job.Input) error {
	w := &writer{Stream: s}
	put(w, call)
	job.SendInput(w, in)
	return w.flush()
}

// ReceiveCall is the other end of SendCall.
func ReceiveCall(s *transport.Stream, host *job.Host) (Call, job.Input, error) {
	r := &reader{Stream: s, memory: host.Memory}
	call := get[Call](r)
	in := job.ReceiveInput(r, host)
	return call, in, r.err
}

// SendError is a failure of SendCall that reading the stream would not explain: the input could
// not be read, or the worker's Failure came already.
type SendError struct {
	Err     error
	Failure *Failure
}

func (e *SendError) Error() string { return "a call could not be sent" }

// Ask takes the worker's yes or no as a Reply, so that a failure can come instead.
func (w *writer) Ask() bool {
	r := &reader{Stream: w.Stream, err: w.flush()}
	reply := get[Reply](r)
	if w.err = r.err; reply.Failure != nil {
		w.err = &SendError{Failure: reply.Failure}
	}
	return reply.Yes
}

func (r *reader) Answer(yes bool) {
	if r.err == nil {
		r.err = Send(r.Stream, Reply{Yes: yes})
	}
}

func (w *writer) Fail(err error) {
	if w.err == nil && err != nil && w.Context().Err() == nil {
		w.err = &SendError{Err: err}
	}
}

func (r *reader) Fail(err error) { r.err = cmp.Or(r.err, err) }
