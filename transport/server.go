package transport

import (
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"
)

// DefaultAddress is on loopback, so that nothing is open to other machines unless a user asks.
const DefaultAddress = "127.0.0.1:7946"

// Config says where a [Server] listens and whom it joins.
type Config struct {
	// Listen is HOST:PORT; [DefaultAddress] if empty. Port 0 picks a free one.
	Listen string
	// Join lists members of the cluster to join. They need not be up yet.
	Join []string
	// Insecure allows an address beyond loopback, although streams are neither authenticated nor encrypted.
	Insecure bool
	// Network replaces TCP, if set.
	Network Network
	// Logger hears of members that come and go. It may be nil.
	Logger *slog.Logger
}

// Server is a member of a cluster that answers streams.
type Server struct {
	grpc     *grpc.Server
	listener net.Listener
	address  string
	gossip   *gossip // nil on a Network
	served   chan struct{}
	closing  sync.Once
}

// Listen takes the address and starts to gossip. Streams wait until [Server.Serve].
func Listen(config Config) (*Server, error) {
	if config.Listen == "" {
		config.Listen = DefaultAddress
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	s := &Server{address: config.Listen, served: make(chan struct{}), grpc: grpc.NewServer(
		grpc.ForceServerCodecV2(chunkCodec{}),
		grpc.WaitForHandlers(true),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingAfter, Timeout: pingTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 2, PermitWithoutStream: true}),
	)}
	var err error
	if config.Network != nil {
		s.listener, err = config.Network.Listen(config.Listen)
		return s, err
	}
	for _, address := range config.Join {
		if err := CheckAddress(address); err != nil {
			return nil, err
		}
	}
	port, err := openPort(config.Listen, config.Insecure)
	if err != nil {
		return nil, err
	}
	if s.gossip, err = startGossip(port, config.Join, config.Logger); err != nil {
		_ = port.Shutdown()
		return nil, err
	}
	s.listener, s.address = streamListener{port}, port.advertised.String()
	return s, nil
}

// Serve starts to call handle for each stream, in a goroutine of its own, and returns at once. The stream
// ends when handle returns, and an error reaches the other end as text. Call Serve once, before Close.
func (s *Server) Serve(handle func(*Stream) error) {
	s.grpc.RegisterService(&grpc.ServiceDesc{ServiceName: serviceName, Streams: []grpc.StreamDesc{{
		StreamName: methodName, ClientStreams: true, ServerStreams: true,
		Handler: func(_ any, stream grpc.ServerStream) (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal fault, please report it: %v\n%s", cause, debug.Stack())
				}
			}()
			return handle(&Stream{grpc: stream})
		},
	}}}, nil)
	go func() {
		defer close(s.served)
		_ = s.grpc.Serve(s.listener) // fails only when the listener is closed
	}()
}

// Address returns the address at which others reach the server.
func (s *Server) Address() string { return s.address }

// Members returns the sorted addresses of the cluster's members, this one included.
// One that died stays listed for some seconds.
func (s *Server) Members() []string {
	if s.gossip == nil {
		return []string{s.address}
	}
	return s.gossip.members()
}

// Close leaves the cluster, ends every stream, and waits for the handlers to return. Later calls do nothing.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		if s.gossip != nil {
			err = s.gossip.stop()
		}
		s.grpc.Stop()
		<-s.served
	})
	return err
}
