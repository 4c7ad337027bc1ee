package transport

import (
	"context"
	"crypto/rand"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	// firstRetry and lastRetry bound the wait between attempts to join: soon at first, since workers
	// are often started together, and then for ever, since memberlist never heals a partition itself.
	firstRetry = 50 * time.Millisecond
	lastRetry  = 5 * time.Second
	// leaveTimeout is a few rounds of gossip.
	leaveTimeout = time.Second
)

// gossip keeps the list of a cluster's members.
type gossip struct {
	list    *memberlist.Memberlist
	logger  *slog.Logger
	joining sync.WaitGroup

	mu        sync.Mutex
	addresses map[string]string // by member's name; memberlist's own nodes change under a lock that we cannot take
}

func startGossip(port *sharedPort, seeds []string, logger *slog.Logger) (*gossip, error) {
	g := &gossip{logger: logger, addresses: map[string]string{}}
	config := memberlist.DefaultLANConfig()
	// A name for each start: memberlist misses a quick restart under the old one, or refuses it.
	config.Name = rand.Text()
	config.Transport, config.Events = port, g
	config.Logger = slog.NewLogLogger(logger.Handler(), slog.LevelDebug)
	var err error
	if g.list, err = memberlist.Create(config); err != nil {
		return nil, err
	}
	for _, seed := range seeds {
		g.joining.Go(func() { g.keepJoining(port.open, seed) })
	}
	return g, nil
}

func (g *gossip) keepJoining(ctx context.Context, seed string) {
	for wait, warned := firstRetry, false; ; wait = min(wait*3/2, lastRetry) {
		if !slices.Contains(g.members(), seed) {
			_, err := g.list.Join([]string{seed})
			switch {
			case err == nil:
				wait, warned = lastRetry, false
			case !warned && wait > time.Second && ctx.Err() == nil:
				g.logger.Warn("no answer from the worker to join; still trying", "address", seed)
				warned = true
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

func (g *gossip) members() []string {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Compact(slices.Sorted(maps.Values(g.addresses)))
}

func (g *gossip) stop() error {
	_ = g.list.Leave(leaveTimeout) // those who miss the word find out by probing
	err := g.list.Shutdown()
	g.joining.Wait()
	return err
}

// NotifyJoin implements memberlist.EventDelegate.
func (g *gossip) NotifyJoin(node *memberlist.Node) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.addresses[node.Name] = node.Address(); len(g.addresses) > 1 {
		g.logger.Info("a worker joined", "address", node.Address())
	}
}

// NotifyLeave implements memberlist.EventDelegate.
func (g *gossip) NotifyLeave(node *memberlist.Node) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.addresses, node.Name)
	g.logger.Info("a worker left", "address", node.Address())
}

// NotifyUpdate implements memberlist.EventDelegate. Members have no metadata to update.
func (g *gossip) NotifyUpdate(*memberlist.Node) {}
