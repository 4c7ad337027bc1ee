package worker

import (
	"context"
	"sync"

	"github.com/tqscluster/tqs-cluster/transport"
)

type linkKey struct {
	session string
	job     uint64
	edge    int
}

// rendezvous hands a link that arrives from below to the call that needs it. Either may come first.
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
		return <-h.stream, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
