package transport

import (
	"bufio"
	"context"
	"errors"
	"net"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckAddress reports whether an address has the form HOST:PORT.
func CheckAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return fault.Inputf("%q is not an address; write it as HOST:PORT, such as %s", address, DefaultAddress)
	}
	return nil
}

// sharedPort is one port for both gossip and streams. It is memberlist's Transport.
type sharedPort struct {
	tcp        *net.TCPListener
	udp        *net.UDPConn
	advertised netip.AddrPort

	packets chan *memberlist.Packet
	// plain has the streams without TLS. secured has those with it, and is nil where there is no secret.
	gossips, plain, secured chan net.Conn
	open                    context.Context
	close                   context.CancelFunc
	running                 sync.WaitGroup
}

func openPort(config Config) (*sharedPort, error) {
	address := config.Listen
	if err := CheckAddress(address); err != nil {
		return nil, err
	}
	at, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fault.Inputf("cannot listen on %s: %w", address, err)
	}
	if !at.IP.IsLoopback() && config.Secret == nil && !config.Insecure {
		return nil, fault.Inputf("listening on %s would let other machines run jobs here with no authentication; "+
			"set TQS_SECRET or give --secret-file, or allow it on a trusted network with --insecure", address)
	}
	p := &sharedPort{packets: make(chan *memberlist.Packet), gossips: make(chan net.Conn), plain: make(chan net.Conn)}
	if config.Secret != nil {
		p.secured = make(chan net.Conn)
	}
	if err := p.bind(at); err != nil {
		return nil, err
	}
	if p.advertised, err = advertise(p.bound(), config.Advertise); err != nil {
		_, _ = p.tcp.Close(), p.udp.Close()
		return nil, err
	}
	p.open, p.close = context.WithCancel(context.Background())
	p.running.Go(p.acceptAll)
	p.running.Go(p.readPackets)
	return p, nil
}

// bind tries again when the system picks the port, since one that is free for TCP may be taken for UDP.
func (p *sharedPort) bind(at *net.TCPAddr) (err error) {
	for range 10 {
		if p.tcp, err = net.ListenTCP("tcp", at); err != nil {
			return err
		}
		port := p.tcp.Addr().(*net.TCPAddr).Port
		if p.udp, err = net.ListenUDP("udp", &net.UDPAddr{IP: at.IP, Port: port, Zone: at.Zone}); err == nil {
			return nil
		}
		_ = p.tcp.Close()
	}
	return err
}

func (p *sharedPort) bound() netip.AddrPort { return p.tcp.Addr().(*net.TCPAddr).AddrPort() }

// local returns the port's address as seen from this machine.
func (p *sharedPort) local() string {
	ip := p.bound().Addr().Unmap()
	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	return netip.AddrPortFrom(ip, p.bound().Port()).String()
}

func (p *sharedPort) acceptAll() {
	for {
		conn, err := p.tcp.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(50 * time.Millisecond) // out of file descriptors, for now
		default:
			p.running.Go(func() { p.route(conn) })
		}
	}
}

// route tells by the first byte what a connection is for. No message of memberlist's starts like HTTP/2 or TLS.
func (p *sharedPort) route(conn net.Conn) {
	const http2Preface, tlsHandshake = 'P', 0x16
	ctx, cancel := awake.WithTimeout(p.open, connectTimeout)
	defer cancel()
	keep := context.AfterFunc(ctx, func() { _ = conn.Close() })
	peeked := peekedConn{conn, bufio.NewReaderSize(conn, 16)}
	first, err := peeked.reader.Peek(1)
	if err != nil {
		return
	}
	to := p.gossips
	switch first[0] {
	case http2Preface:
		to = p.plain
	case tlsHandshake:
		to = p.secured
	}
	if to == nil {
		declineHandshake(peeked)
		return
	}
	if !keep() {
		return
	}
	select {
	case to <- peeked:
	case <-ctx.Done():
		_ = conn.Close()
	}
}

type peekedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c peekedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

func (p *sharedPort) readPackets() {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := p.udp.ReadFrom(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if n == 0 {
			continue
		}
		select {
		case p.packets <- &memberlist.Packet{Buf: append([]byte(nil), buffer[:n]...), From: from, Timestamp: time.Now()}:
		case <-p.open.Done():
		}
	}
}

func (p *sharedPort) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	return p.advertised.Addr().AsSlice(), int(p.advertised.Port()), nil
}

func (p *sharedPort) WriteTo(packet []byte, address string) (time.Time, error) {
	to, err := netip.ParseAddrPort(address)
	if err == nil {
		_, err = p.udp.WriteToUDPAddrPort(packet, to)
	}
	return time.Now(), err
}

// DialTimeout ties the connection to the port's life, so that a silent peer cannot hold up a shutdown.
func (p *sharedPort) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(p.open, "tcp", address)
	if err != nil {
		return nil, err
	}
	return tiedConn{conn, context.AfterFunc(p.open, func() { _ = conn.Close() })}, nil
}

type tiedConn struct {
	net.Conn
	untie func() bool
}

func (c tiedConn) Close() error {
	c.untie()
	return c.Conn.Close()
}

func (p *sharedPort) PacketCh() <-chan *memberlist.Packet { return p.packets }
func (p *sharedPort) StreamCh() <-chan net.Conn           { return p.gossips }

// Shutdown may be called more than once.
func (p *sharedPort) Shutdown() error {
	p.close()
	_, _ = p.tcp.Close(), p.udp.Close()
	p.running.Wait()
	return nil
}

// streamListener is a gRPC server's view of the port.
type streamListener struct {
	port  *sharedPort
	conns <-chan net.Conn
}

func (l streamListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.port.open.Done():
		return nil, net.ErrClosed
	}
}

func (l streamListener) Close() error   { return l.port.Shutdown() }
func (l streamListener) Addr() net.Addr { return l.port.tcp.Addr() }
