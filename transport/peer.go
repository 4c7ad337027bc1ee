package transport

import (
	"cmp"
	"context"
	"net"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"

	"github.com/tqscluster/tqs-cluster/internal/awake"
)

// Pings are answered beside the handlers, so a busy process is heard from as often as an idle one.
const (
	// connectTimeout covers the connection, the TLS handshake and the opening of HTTP/2 together.
	connectTimeout = 5 * time.Second
	// silenceLimit is how long a peer may send nothing before it counts as frozen or cut off.
	silenceLimit = 16 * time.Second
	// serverPingAfter is short, so that a peer may stall for most of silenceLimit and live.
	serverPingAfter = 2 * time.Second
	// clientPingAfter is the least that gRPC allows. It matters when only the client has something to send.
	clientPingAfter = 10 * time.Second
)

// The bytes that may be under way. Windows that grow would answer each small message with a ping of their own.
const (
	// streamWindow fills 10 Gbit/s at 3 ms a round trip, and is the most that an unread stream holds.
	streamWindow = 4 << 20
	// connectionWindow lets a few unread streams stand without stopping the others.
	connectionWindow = 4 * streamWindow
)

// socketBatch is the most bytes in one system call.
const socketBatch = 128 << 10

const errNoAnswer unreachableError = "cannot connect: no answer"

// peer is a client's connection to one address.
type peer struct {
	conn *grpc.ClientConn
	// failure is why the last connection failed, since gRPC passes on only a text.
	failure atomic.Pointer[error]
}

func newPeer(address string, network Network, secret *Secret) (*peer, error) {
	p := new(peer)
	dial := func(ctx context.Context, address string) (net.Conn, error) {
		return p.dial(ctx, address, network, secret)
	}
	var err error
	p.conn, err = grpc.NewClient("passthrough:///"+address,
		grpc.WithContextDialer(dial),
		grpc.WithTransportCredentials(insecure.NewCredentials()), // dial has done the handshake
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: never}), // dial keeps the time
		grpc.WithNoProxy(),
		grpc.WithWriteBufferSize(socketBatch),
		grpc.WithReadBufferSize(socketBatch),
		grpc.WithStaticStreamWindowSize(streamWindow),
		grpc.WithStaticConnWindowSize(connectionWindow),
		grpc.WithDisableRetry(),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: clientPingAfter, Timeout: silenceLimit}),
	)
	return p, err
}

// dial connects, and closes the connection again unless the server answers within connectTimeout.
func (p *peer) dial(ctx context.Context, address string, network Network, secret *Secret) (conn net.Conn, err error) {
	p.fail(errNoAnswer)
	opening, cancel := awake.WithTimeout(ctx, connectTimeout)
	if network != nil {
		conn, err = network.Dial(opening, address)
	} else {
		conn, err = dialTCP(opening, address)
	}
	if err == nil {
		conn, err = secret.handshake(opening, watchedConn{conn, silenceLimit, p.fail})
	}
	if err != nil {
		p.fail(dialFailure(cmp.Or(opening.Err(), err)))
		cancel()
		return nil, err
	}
	context.AfterFunc(ctx, cancel)
	keep := context.AfterFunc(opening, func() { _ = conn.Close() })
	return &openingConn{conn, func() {
		if keep() {
			p.failure.Store(nil)
		}
	}}, nil
}

func (p *peer) fail(err error) { p.failure.Store(&err) }

func (p *peer) trouble() error {
	if err := p.failure.Load(); err != nil {
		return *err
	}
	return errLost
}
