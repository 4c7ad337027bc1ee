package worker

import (
	"context"
	"errors"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// errStrayLink answers a link of a session that the worker does not have, which no call would ever claim.
var errStrayLink = errors.New("the worker that answers at this address is not in the job: it has restarted, or the address leads elsewhere " +
	"from that machine, as loopback does; give each worker a --listen or --advertise address that all the others can reach")

type linkKey struct {
	session string
	job     uint64
	edge    int
}

// rendezvous hands a link that arrives from below to the call that needs it. Either may come first.
//
// Both waits have a cause to end. The piece below does not go on until it hears that its link was claimed. So if the link
// goes astray or breaks before then, that piece fails, and the coordinator ends the calls and links of the whole job.
type rendezvous struct {
	mu      sync.Mutex
	waiting map[linkKey]chan handover
}

// handover is a call's request for a link, which it uses until done is closed.
type handover struct {
	stream chan *transport.Stream
	done   <-chan struct{}
}

// meet returns the key's meeting place, and the function by which to leave it.
func (r *rendezvous) meet(key linkKey) (place chan handover, leave func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.waiting == nil {
		r.waiting = map[linkKey]chan handover{}
	}
	if r.waiting[key] == nil {
		r.waiting[key] = make(chan handover)
	}
	return r.waiting[key], func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.waiting, key)
	}
}

// offer returns when the stream is no longer needed, which is what ends it.
func (r *rendezvous) offer(key linkKey, s *transport.Stream) error {
	place, leave := r.meet(key)
	defer leave()
	select {
	case h := <-place:
		h.stream <- s
		<-h.done
		return nil
	case <-s.Context().Done():
		return s.Context().Err()
	}
}

// claim returns a stream that lasts until ctx ends.
func (r *rendezvous) claim(ctx context.Context, key linkKey) (*transport.Stream, error) {
	place, leave := r.meet(key)
	defer leave()
	h := handover{make(chan *transport.Stream), ctx.Done()}
	select {
	case place <- h:
		s := <-h.stream
		return s, wire.Send(s, wire.Taken{})
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
