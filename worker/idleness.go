package worker

import "sync"

// idleness tells when the memory of a coordinator that has left is garbage: one that
// is killed in mid-job loses its session first, and its calls end some time later.
type idleness struct {
	notify func() // may be nil

	mu    sync.Mutex
	calls int // streams of them
	owed  bool
}

func (i *idleness) callsBegan()   { i.update(1, false) }
func (i *idleness) callsEnded()   { i.update(-1, false) }
func (i *idleness) sessionEnded() { i.update(0, true) }

func (i *idleness) update(calls int, left bool) {
	i.mu.Lock()
	i.calls, i.owed = i.calls+calls, i.owed || left
	due := i.owed && i.calls == 0
	i.owed = i.owed && !due
	i.mu.Unlock()
	if due && i.notify != nil {
		i.notify()
	}
}
