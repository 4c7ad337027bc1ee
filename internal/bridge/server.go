package bridge

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync"
	"time"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// grace is how long cancelled calls and clusters have to end once the input has.
const grace = 300 * time.Millisecond

// Config says what the process may use.
type Config struct {
	// Arena is the descriptor of the shared memory, or 0 if there is none.
	Arena int
	// Threads and Memory are as the options of package tqs.
	Threads int
	Memory  int64
}

type server struct {
	Config
	objects *objects
	// turn holds a token while a call computes. That call alone may touch report, which all matrices share.
	turn   chan struct{}
	report tqsio.Report

	writing sync.Mutex
	out     io.Writer

	running sync.WaitGroup
	mu      sync.Mutex
	calls   map[handle]*call
}

// Serve answers the requests on in, until that or ctx ends. It then cancels all work, and may return before that has stopped.
func Serve(ctx context.Context, in io.Reader, out io.Writer, config Config) error {
	s := &server{Config: config, objects: newObjects(), turn: make(chan struct{}, 1), out: out, calls: map[handle]*call{}}
	ctx, stop := context.WithCancelCause(ctx)
	go func() { stop(s.read(ctx, newFrameReader(in, config))) }()
	<-ctx.Done()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		s.mu.Lock() // no call starts after this
		s.objects.releaseAll()
		s.mu.Unlock()
		s.running.Wait()
		s.objects.closing.Wait()
	}()
	select {
	case <-ended:
	case <-time.After(grace):
	}
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	return nil
}

func (s *server) read(ctx context.Context, frames frameReader) error {
	for {
		f, err := frames.read()
		if err != nil {
			return err
		}
		s.dispatch(ctx, f)
		// A blocking read holds its core until the runtime takes that away, which a small call should not wait for.
		runtime.Gosched()
	}
}

// dispatch never waits for a call, so that one can always be cancelled.
func (s *server) dispatch(ctx context.Context, f frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch c := s.calls[f.ID]; {
	case f.Op == "release":
		if c != nil {
			c.cancel(nil)
		}
		s.objects.release(f.ID)
	case f.Op == "answer":
		if c != nil && len(c.answers) == 0 {
			c.answers <- f
		}
	case ctx.Err() == nil:
		c = s.newCall(ctx, f)
		s.calls[f.ID] = c
		s.running.Go(c.run)
	}
}

// finish keeps what a call has made, unless the call has been given up.
func (s *server) finish(c *call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.calls, c.request.ID)
	if c.made != nil {
		s.objects.add(c.request.ID, c.made)
		if c.ctx.Err() != nil {
			s.objects.release(c.request.ID)
		}
	}
	for _, o := range c.uses {
		s.objects.drop(o)
	}
	if c.reply.Failure != nil { // it may have left half a matrix
		s.objects.collect.Reset(quiet)
	}
}

func (s *server) send(h header, arrays ...*tqsio.Array) {
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = writeFrame(s.out, h, arrays) // if the parent is gone, the input ends too
}
