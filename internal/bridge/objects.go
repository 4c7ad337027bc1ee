package bridge

import (
	"io"
	"runtime/debug"
	"sync"
	"time"
)

// quiet is how long after the last release its memory goes back to the system. A loop that makes and drops matrices keeps its pages.
const quiet = 250 * time.Millisecond

// handle names a call, and then the object that it has left. 0 is none.
type handle int64

// object is a value that is closed when its handle, the calls that use it and the objects that need it have all let go.
type object struct {
	value   io.Closer
	holders int
	// needs is nil, or an object that must outlive this one.
	needs *object
}

type objects struct {
	mu       sync.Mutex
	byHandle map[handle]*object
	closing  sync.WaitGroup
	collect  *time.Timer
}

func newObjects() *objects {
	t := &objects{byHandle: map[handle]*object{}, collect: time.AfterFunc(quiet, debug.FreeOSMemory)}
	t.collect.Stop()
	return t
}

func (t *objects) add(h handle, o *object) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byHandle[h], o.holders = o, 1; o.needs != nil {
		o.needs.holders++
	}
}

// hold returns those of the objects that exist. Each must be dropped.
func (t *objects) hold(handles []handle) map[handle]*object {
	t.mu.Lock()
	defer t.mu.Unlock()
	held := make(map[handle]*object, len(handles))
	for _, h := range handles {
		if o := t.byHandle[h]; o != nil && held[h] == nil {
			held[h] = o
			o.holders++
		}
	}
	return held
}

func (t *objects) release(h handle) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if o := t.byHandle[h]; o != nil {
		delete(t.byHandle, h)
		t.dropLocked(o)
	}
}

func (t *objects) releaseAll() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, o := range t.byHandle {
		t.dropLocked(o)
	}
	clear(t.byHandle)
}

func (t *objects) drop(o *object) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.dropLocked(o)
}

// dropLocked closes in the background, since that may wait for workers.
func (t *objects) dropLocked(o *object) {
	if o.holders--; o.holders > 0 {
		return
	}
	t.closing.Go(func() {
		if discard(o.value); o.needs != nil {
			t.drop(o.needs)
		}
		t.collect.Reset(quiet)
	})
}

// discard frees a value. A cluster that cannot be told has lost it already.
func discard(c io.Closer) { _ = c.Close() }
