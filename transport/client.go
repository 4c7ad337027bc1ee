package transport

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
)

const (
	serviceName = "tqs.Cluster"
	methodName  = "Exchange"
	// pingAfter is the least idle time that gRPC allows. With pingTimeout it bounds how long a frozen peer goes unnoticed.
	pingAfter   = 10 * time.Second
	pingTimeout = 8 * time.Second
)

// Client opens streams, over one connection for each address. It is safe for concurrent use.
type Client struct {
	network Network
	mu      sync.Mutex
	conns   map[string]*grpc.ClientConn // nil once closed
}

// NewClient returns a client on a network, or on TCP if that is nil.
func NewClient(network Network) *Client {
	return &Client{network: network, conns: map[string]*grpc.ClientConn{}}
}

// Open starts a stream to the server at an address. The stream lasts until ctx ends or the server finishes it.
func (c *Client) Open(ctx context.Context, address string) (*Stream, error) {
	conn, err := c.connection(address)
	if err != nil {
		return nil, err
	}
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, "/"+serviceName+"/"+methodName)
	if err != nil {
		return nil, plain(err)
	}
	return &Stream{grpc: stream, closeSend: stream.CloseSend}, nil
}

func (c *Client) connection(address string) (*grpc.ClientConn, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conns == nil {
		return nil, net.ErrClosed
	}
	if conn := c.conns[address]; conn != nil {
		if conn.GetState() != connectivity.TransientFailure {
			return conn, nil
		}
		// gRPC would sit out a back-off of up to two minutes, though the server may be back.
		_ = conn.Close()
	}
	options := []grpc.DialOption{
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(),
		grpc.WithDisableRetry(),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(chunkCodec{})),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingTimeout}),
	}
	if c.network != nil {
		options = append(options, grpc.WithContextDialer(c.network.Dial))
	}
	conn, err := grpc.NewClient("passthrough:///"+address, options...)
	if err != nil {
		delete(c.conns, address)
		return nil, err
	}
	c.conns[address] = conn
	return conn, nil
}

// Close ends every stream and connection.
func (c *Client) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var errs []error
	for _, conn := range c.conns {
		errs = append(errs, conn.Close())
	}
	c.conns = nil
	return errors.Join(errs...)
}
