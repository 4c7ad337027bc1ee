package atomicfile

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"sync"
)

// Ledger lists the temporary files being written, so that a process that cannot wait for its writers leaves none behind.
type Ledger struct {
	// Journal, if set, hears of each file, for [RemoveLeftovers] in another process.
	Journal io.Writer

	mu        sync.Mutex
	files     map[*os.File]func() // with what unlocks each
	abandoned bool
}

type ledgerKey struct{}

// WithLedger returns a context under which [Write] lists its temporary file in l.
func WithLedger(ctx context.Context, l *Ledger) context.Context {
	return context.WithValue(ctx, ledgerKey{}, l)
}

func ledgerOf(ctx context.Context) *Ledger {
	if l, ok := ctx.Value(ledgerKey{}).(*Ledger); ok {
		return l
	}
	return new(Ledger)
}

// Abandon removes the temporary files. The writes under way then fail, and so do later ones.
func (l *Ledger) Abandon() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.abandoned = true
	for file := range l.files {
		discard(file)
	}
}

// discard closes first, since Windows does not remove an open file.
func discard(temp *os.File) {
	_ = temp.Close()
	_ = os.Remove(temp.Name())
}

// journalLine holds a file's name, and whether it now exists.
const journalLine = "%q %t\n"

// createTemp returns a file that no other write takes for a leftover, until forget.
func (l *Ledger) createTemp(dest destination) (*os.File, error) {
	removeStale(folderOf(dest.path))
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.abandoned {
		return nil, context.Canceled
	}
	temp, unlock, err := createLocked(dest)
	if err != nil {
		return nil, err
	}
	if l.files == nil {
		l.files = map[*os.File]func(){}
	}
	l.files[temp] = unlock
	l.record(temp, true)
	return temp, nil
}

// forget takes a file that was renamed or removed off the list.
func (l *Ledger) forget(temp *os.File) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if unlock := l.files[temp]; unlock != nil {
		unlock()
	}
	delete(l.files, temp)
	l.record(temp, false)
}

func (l *Ledger) record(temp *os.File, exists bool) {
	if l.Journal != nil {
		fmt.Fprintf(l.Journal, journalLine, temp.Name(), exists)
	}
}

// RemoveLeftovers reads a [Ledger]'s journal to its end, and removes the files that were then still being written.
func RemoveLeftovers(journal io.Reader) {
	left := map[string]bool{}
	for in := bufio.NewReader(journal); ; {
		var name string
		var exists bool
		if _, err := fmt.Fscanf(in, journalLine, &name, &exists); err != nil {
			break
		}
		if exists {
			left[name] = true
		} else {
			delete(left, name)
		}
	}
	for name := range left {
		_ = os.Remove(name) // it may have been renamed at the last moment
	}
}
