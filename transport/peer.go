package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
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
	dial := func(ctx context.Context, address string) (conn net.Conn, err error) {
		p.fail(errNoAnswer) // until the first bytes arrive
		if network != nil {
			conn, err = network.Dial(ctx, address)
		} else {
			conn, err = new(net.Dialer).DialContext(ctx, "tcp", address)
		}
		if err == nil {
			conn, err = secret.handshake(ctx, &watchedConn{Conn: conn, peer: p})
		}
		if err != nil {
			p.fail(dialFailure(err))
		}
		return conn, err
	}
	var err error
	p.conn, err = grpc.NewClient("passthrough:///"+address,
		grpc.WithContextDialer(dial),
		grpc.WithTransportCredentials(insecure.NewCredentials()), // dial has done the handshake
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: connectTimeout}),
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

func (p *peer) fail(err error) { p.failure.Store(&err) }

func (p *peer) trouble() error {
	if err := p.failure.Load(); err != nil {
		return *err
	}
	return errLost
}

// watchedConn closes itself after silenceLimit. gRPC's own keepalive would wait
// some seconds more for its farewell to pass a full send buffer.
type watchedConn struct {
	net.Conn
	peer  *peer
	heard bool
}

func (c *watchedConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(silenceLimit)) // fails only where the read will
	n, err := c.Conn.Read(p)
	if n > 0 && !c.heard {
		c.heard = true
		c.peer.failure.Store(nil)
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		c.peer.fail(unreachableError(fmt.Sprintf("no sign of life for %v; it is frozen or cut off", silenceLimit)))
		_ = c.Close()
	}
	return n, err
}
