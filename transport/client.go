package transport

import (
	"context"
	"errors"
	"net"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
)

const (
	serviceName = "tqs.Cluster"
	// exchangeMethod carries the streams of a server's handler.
	exchangeMethod = "Exchange"
	// greetMethod is answered by a greeting.
	greetMethod = "Greet"
)

// Client opens streams, over one connection for each address. It is safe for concurrent use.
type Client struct {
	network Network
	secret  *Secret
	mu      sync.Mutex
	peers   map[string]*peer // nil once closed
}

// NewClient returns a client on a network, or on TCP if that is nil. Its secret must be that of the servers.
func NewClient(network Network, secret *Secret) *Client {
	return &Client{network: network, secret: secret, peers: map[string]*peer{}}
}

// Open starts a stream to the server at an address. The stream lasts until ctx ends or the server finishes it.
// Connecting takes at most 5 s, and a server that then falls silent for 16 s counts as lost.
// Time for which this process is itself stopped does not count.
func (c *Client) Open(ctx context.Context, address string) (*Stream, error) {
	return c.open(ctx, address, exchangeMethod)
}

func (c *Client) open(ctx context.Context, address, method string) (*Stream, error) {
	p, err := c.peer(address)
	if err != nil {
		return nil, err
	}
	explain := func(err error) error { return p.fromStatus(ctx, err) }
	stream, err := p.conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true},
		"/"+serviceName+"/"+method, grpc.ForceCodecV2(chunkCodec{}))
	if err != nil {
		return nil, explain(err)
	}
	return &Stream{grpc: stream, closeSend: stream.CloseSend, explain: explain}, nil
}

func (c *Client) peer(address string) (*peer, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.peers == nil {
		return nil, net.ErrClosed
	}
	if p := c.peers[address]; p != nil && p.conn.GetState() != connectivity.TransientFailure {
		return p, nil
	}
	// gRPC would sit out a back-off of up to two minutes, though the server may be back,
	// and would go on dialling for ever those that are gone.
	for other, p := range c.peers {
		if p.conn.GetState() == connectivity.TransientFailure {
			_ = p.conn.Close()
			delete(c.peers, other)
		}
	}
	p, err := newPeer(address, c.network, c.secret)
	if err == nil {
		c.peers[address] = p
	}
	return p, err
}

// Close ends every stream and connection.
func (c *Client) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var errs []error
	for _, p := range c.peers {
		errs = append(errs, p.conn.Close())
	}
	c.peers = nil
	return errors.Join(errs...)
}
