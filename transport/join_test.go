package transport

import (
	"log/slog"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// severablePort sends no gossip while cut is set.
type severablePort struct {
	*sharedPort
	cut *atomic.Bool
}

func (p severablePort) WriteTo(packet []byte, address string) (time.Time, error) {
	if p.cut.Load() {
		return time.Now(), nil
	}
	return p.sharedPort.WriteTo(packet, address)
}

func (p severablePort) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	if p.cut.Load() {
		return nil, errNoAnswer
	}
	return p.sharedPort.DialTimeout(address, timeout)
}

func severableMember(t *testing.T, cut *atomic.Bool) *Server {
	config := Config{Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}
	port := testkit.Must(openPort(config))
	s := newServer(port.advertised.String())
	s.gossip, s.entries[s.grpc] = testkit.Must(startGossip(severablePort{port, cut}, config)), streamListener{port, port.plain}
	s.Serve(idle)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestAPartitionHealsWithNoSeed(t *testing.T) {
	t.Parallel()
	var cut atomic.Bool
	a, b := severableMember(t, &cut), severableMember(t, &cut)
	testkit.Must(a.gossip.list.Join([]string{b.Address()}))
	eachKnows := func(count int) func() bool {
		return func() bool { return len(a.Members()) == count && len(b.Members()) == count }
	}
	testkit.Eventually(t, "they have met", eachKnows(2))
	cut.Store(true)
	testkit.Eventually(t, "each has given up the other", eachKnows(1))
	cut.Store(false)
	testkit.Eventually(t, "they have met again", eachKnows(2))
}

func TestAStrangerAtALostAddressIsLeftAlone(t *testing.T) {
	t.Parallel()
	first := serve(t, idle)
	second := serve(t, idle, first.Address())
	testkit.Eventually(t, "they have met", func() bool { return len(first.Members()) == 2 && len(second.Members()) == 2 })
	_ = second.Close()
	testkit.Eventually(t, "the second is missed", func() bool { return len(first.gossip.lostMembers()) == 1 })
	stranger := serveWith(t, Config{Listen: second.Address()}, idle)
	testkit.Eventually(t, "the second is forgotten", func() bool { return len(first.gossip.lostMembers()) == 0 })
	if len(stranger.Members()) != 1 {
		t.Error("the stranger was drawn in")
	}
}

func TestASeedMayBeANameAndStartLate(t *testing.T) {
	t.Parallel()
	early := serve(t, idle)
	_ = early.Close()
	_, port, _ := net.SplitHostPort(early.Address())
	var log logBook
	joiner := serveWith(t, Config{Join: []string{"localhost:" + port}, Logger: log.logger()}, idle)
	testkit.Eventually(t, "it warns", func() bool { return log.has("no answer from the worker to join") })
	seed := serveWith(t, Config{Listen: early.Address()}, idle)
	testkit.Eventually(t, "it has joined", func() bool { return len(seed.Members()) == 2 })
	if _ = joiner.Close(); log.has("left") {
		t.Error("a member that stops logs a departure")
	}
}
