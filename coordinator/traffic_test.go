package coordinator

import (
	"context"
	"maps"
	"net"
	"sync"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// meter counts the bytes on each connection, both ways, beneath gRPC. It goes by who dialled whom.
type meter struct {
	mu    sync.Mutex
	bytes map[[2]string]int
}

func (m *meter) add(pair [2]string, n int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.bytes[pair] += n
}

func (m *meter) take() map[[2]string]int {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer clear(m.bytes)
	return maps.Clone(m.bytes)
}

type meteredNetwork struct {
	transport.Network
	meter *meter
	from  string
}

func (n meteredNetwork) Dial(ctx context.Context, to string) (net.Conn, error) {
	conn, err := n.Network.Dial(ctx, to)
	return meteredConn{conn, func(bytes int) { n.meter.add([2]string{n.from, to}, bytes) }}, err
}

type meteredConn struct {
	net.Conn
	count func(bytes int)
}

func (c meteredConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.count(n)
	return n, err
}

func (c meteredConn) Write(p []byte) (int, error) {
	c.count(len(p))
	return c.Conn.Write(p)
}

func TestBytesOnEachLink(t *testing.T) {
	const (
		n, columns = 1024, 40
		// Framing: envelopes alone, then with HTTP/2's headers, acknowledgements and pings.
		envelopes, framing = 160, 700
	)
	ctx, network, wires := t.Context(), transport.InMemory(), &meter{bytes: map[[2]string]int{}}
	c := must(embed(ctx, 7, worker.Config{}, func(from string) transport.Network { return meteredNetwork{network, wires, from} }))
	defer c.Close() //nolint:errcheck // checked elsewhere
	a := must(tqs.FromDense(ctx, testkit.Cauchy(n, n), nil, c.Place()))
	must(a.Factor(ctx))

	ranks := map[[2]int]int{}
	for edge := range a.Ranks() {
		ranks[[2]int{edge.From, edge.To}] = edge.Rank
	}
	before, cuts := c.Links(), map[[2]string]int{}
	for _, link := range before {
		cuts[link.Workers]++
	}
	// The coordinator sends the matrix once, and hears of ranks. Hankel factors would add half as much again.
	coordinator := 0
	for pair, bytes := range wires.take() {
		if pair[0] == "" {
			coordinator += bytes
		} else if cuts[pair] == 0 {
			t.Errorf("%d bytes went between %v, which share no cut edge", bytes, pair)
		}
	}
	if coordinator > 8*n*n*103/100 {
		t.Errorf("the coordinator moved %d bytes to build a matrix of %d", coordinator, 8*n*n)
	}

	must(a.Mul(ctx, testkit.NewRand(0).Gaussian(n, columns)))
	states := map[[2]string]int{}
	for i, link := range c.Links() {
		want := 8 * columns * (ranks[link.Nodes] + ranks[[2]int{link.Nodes[1], link.Nodes[0]}])
		if extra := int(link.Bytes-before[i].Bytes) - want; want == 0 || extra < 0 || extra > envelopes {
			t.Errorf("edge %v: %d bytes of states and %d others", link.Nodes, want, extra)
		}
		states[link.Workers] += want
	}
	coordinator = 0
	for pair, bytes := range wires.take() {
		if pair[0] == "" {
			coordinator += bytes
		} else if extra := bytes - states[pair]; extra < 0 || extra > framing*cuts[pair] {
			t.Errorf("%v: %d bytes of states and %d others", pair, states[pair], extra)
		}
	}
	if extra := coordinator - 2*8*n*columns; extra < 0 || extra > 2*framing*(len(before)+1) {
		t.Errorf("the coordinator moved %d bytes besides the vectors", extra)
	}
}
