package transport

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
)

// A connection's timeouts count only the time for which this process runs: its own pause is not its peer's silence.
// gRPC's keepalive counts in steps already. Its timeouts for a new connection do not, so they are replaced here.

// never stands in for a timeout that gRPC cannot do without.
const never = 10 * 365 * 24 * time.Hour

func isTimeout(err error) bool {
	failure, ok := errors.AsType[net.Error](err)
	return ok && failure.Timeout()
}

// dialTCP tries for as long as ctx lasts. The dialer's own timeout is what shares the time among a name's addresses.
func dialTCP(ctx context.Context, address string) (net.Conn, error) {
	for {
		conn, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, "tcp", address)
		if !isTimeout(err) || !pause(ctx, firstRetry) {
			return conn, err
		}
	}
}

// watchedConn closes itself after a silence. gRPC's own keepalive would wait
// some seconds more for its farewell to pass a full send buffer.
type watchedConn struct {
	net.Conn
	limit time.Duration
	// fail hears of the silence.
	fail func(error)
}

func (c watchedConn) Read(p []byte) (n int, err error) {
	for range awake.Steps {
		_ = c.SetReadDeadline(time.Now().Add(c.limit / awake.Steps)) // fails only where the read will
		if n, err = c.Conn.Read(p); n > 0 || !isTimeout(err) {
			return n, err
		}
	}
	c.fail(unreachableError(fmt.Sprintf("no sign of life for %v; it is frozen or cut off", c.limit)))
	_ = c.Close()
	return 0, err
}

// openingConn is a client's connection, which reports the server's first bytes.
type openingConn struct {
	net.Conn
	answered func() // nil once called
}

func (c *openingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 && c.answered != nil {
		c.answered()
		c.answered = nil
	}
	return n, err
}

// patientListener accepts a server's connections as handshakeConns.
type patientListener struct{ net.Listener }

func (l patientListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &handshakeConn{conn, func() {}}, nil
}

// handshakeConn gives a handshake connectTimeout of running time. gRPC sets a deadline before one, and clears it after.
type handshakeConn struct {
	net.Conn
	stop func()
}

func (c *handshakeConn) SetDeadline(deadline time.Time) error {
	if c.stop(); !deadline.IsZero() {
		c.stop = awake.AfterFunc(connectTimeout, func() { _ = c.Close() })
	}
	return nil
}
