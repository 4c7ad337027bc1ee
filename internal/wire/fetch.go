package wire

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/transport"
)

// Caller is a worker's way back to the coordinator during a call. It is safe for concurrent use.
type Caller struct {
	Stream *transport.Stream
	// One question is open at a time, and news may pass it.
	sending, asking sync.Mutex
}

// Report sends news of progress.
func (c *Caller) Report(stage string, nodes int) {
	c.sending.Lock()
	defer c.sending.Unlock()
	_ = Send(c.Stream, Reply{Stage: stage, Nodes: nodes}) // a broken stream ends the call's context
}

// Fetch is a job.Fetch.
func (c *Caller) Fetch(q job.Question, dst dense.Mat) error {
	c.asking.Lock()
	defer c.asking.Unlock()
	r := &reader{Stream: c.Stream, err: c.ask(q)}
	if got := get[extent](r); r.err == nil && got != (extent{dst.Rows, dst.Cols}) {
		r.err = fmt.Errorf("the coordinator sent %d×%d numbers where %d×%d were due", got[0], got[1], dst.Rows, dst.Cols)
	}
	for i := range dst.Rows {
		r.Entries(dst.Row(i))
	}
	return r.err
}

func (c *Caller) ask(q job.Question) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	w := &writer{Stream: c.Stream}
	put(w, Reply{Asks: true})
	put(w, q.Topic)
	w.Ints(q.Lists[0])
	w.Ints(q.Lists[1])
	return w.flush()
}

// Serve reads the question that follows a Reply that Asks, and answers it from the call's input.
// If that cannot be read, the error is a [SendError].
func Serve(ctx context.Context, s *transport.Stream, in job.Input) error {
	r, w := &reader{Stream: s}, &writer{Stream: s}
	q := job.Question{Topic: get[int](r), Lists: [2][]int{r.Ints(), r.Ints()}}
	server, serves := in.(job.Server)
	if r.err != nil || !serves {
		return cmp.Or(r.err, job.ErrQuestion)
	}
	answer, err := server.Serve(ctx, q)
	if err != nil {
		return &SendError{Err: err}
	}
	w.Mat(answer)
	return w.flush()
}
