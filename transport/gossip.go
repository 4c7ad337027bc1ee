package transport

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/tqscluster/tqs-cluster/internal/version"
)

// leaveTimeout is a few rounds of gossip.
const leaveTimeout = time.Second

// gossip keeps the list of a cluster's members.
type gossip struct {
	list   *memberlist.Memberlist
	self   greeting
	secret *Secret
	logger *slog.Logger

	staying context.Context
	leave   context.CancelFunc
	joining sync.WaitGroup

	mu        sync.Mutex
	addresses map[string]string // by member's name; memberlist's own nodes change under a lock that we cannot take
	lost      map[member]time.Time
}

type member struct{ name, address string }

func startGossip(port memberlist.Transport, config Config) (*gossip, error) {
	g := &gossip{
		// A name for each start: memberlist misses a quick restart under the old one, or refuses it.
		self:   greeting{Protocol: config.Protocol, Name: rand.Text(), Build: version.Own()},
		secret: config.Secret, logger: config.Logger, addresses: map[string]string{}, lost: map[member]time.Time{},
	}
	settings := memberlist.DefaultLANConfig()
	settings.Name, settings.Label = g.self.Name, fmt.Sprintf("tqs%d", config.Protocol)
	settings.Transport, settings.Events, settings.TCPTimeout = port, g, connectTimeout
	settings.Logger = slog.NewLogLogger(g.logger.Handler(), slog.LevelDebug)
	if g.secret != nil {
		settings.SecretKey = g.secret.gossipKey
	}
	g.staying, g.leave = context.WithCancel(context.Background())
	var err error
	if g.list, err = memberlist.Create(settings); err != nil {
		g.leave()
		return nil, err
	}
	for _, seed := range config.Join {
		g.joining.Go(func() { g.keepJoining(g.staying, seed) })
	}
	g.joining.Go(func() { g.keepRejoining(g.staying) })
	return g, nil
}

func (g *gossip) members() []string {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Compact(slices.Sorted(maps.Values(g.addresses)))
}

func (g *gossip) knows(name string) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.addresses[name] != ""
}

func (g *gossip) lostMembers() []member {
	g.mu.Lock()
	defer g.mu.Unlock()
	maps.DeleteFunc(g.lost, func(_ member, since time.Time) bool { return time.Since(since) > lostMemory })
	return slices.Collect(maps.Keys(g.lost))
}

func (g *gossip) forget(lost member) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.lost, lost)
}

func (g *gossip) stop() error {
	g.leave()
	_ = g.list.Leave(leaveTimeout) // those who miss the word find out by probing
	err := g.list.Shutdown()
	g.joining.Wait()
	return err
}

// NotifyJoin implements memberlist.EventDelegate.
func (g *gossip) NotifyJoin(node *memberlist.Node) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.announce("a worker joined", node)
	g.addresses[node.Name] = node.Address()
	delete(g.lost, member{node.Name, node.Address()})
}

// NotifyLeave implements memberlist.EventDelegate, which does not tell a farewell from a death.
func (g *gossip) NotifyLeave(node *memberlist.Node) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.addresses, node.Name)
	g.lost[member{node.Name, node.Address()}] = time.Now()
	g.announce("a worker left", node)
}

// NotifyUpdate implements memberlist.EventDelegate. Members have no metadata to update.
func (g *gossip) NotifyUpdate(*memberlist.Node) {}

// announce passes over a member that shares its address with another, which is the same worker before or after a restart.
func (g *gossip) announce(news string, node *memberlist.Node) {
	if node.Name != g.self.Name && g.staying.Err() == nil && !slices.Contains(slices.Collect(maps.Values(g.addresses)), node.Address()) {
		g.logger.Info(news, "address", node.Address())
	}
}
