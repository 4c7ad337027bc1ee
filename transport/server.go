package transport

import (
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
)

// DefaultAddress is on loopback, so that nothing is open to other machines unless a user asks.
const DefaultAddress = "127.0.0.1:7946"

// Config says where a [Server] listens and whom it joins.
type Config struct {
	// Listen is HOST:PORT; [DefaultAddress] if empty. Port 0 picks a free one.
	Listen string
	// Advertise is the HOST:PORT at which others reach the server, where NAT or a published port makes that differ from Listen.
	// A name is looked up once. An empty host or port 0 stands for the server's own. A server that listens on
	// every interface takes for its own an address of one that is up, the default route's first.
	Advertise string
	// Join lists members of the cluster to join. They need not be up yet. A member of another version is refused,
	// and so is one on loopback in a cluster of several machines.
	Join []string
	// Secret admits only members and clients that have the same, and encrypts all that they send. It may be nil.
	Secret *Secret
	// Insecure allows an address beyond loopback without a secret.
	Insecure bool
	// Protocol is the version of what the streams carry. Members that differ in it do not join. A worker sets its own.
	Protocol int
	// Network replaces TCP, if set.
	Network Network
	// Logger hears of members that come and go. It may be nil.
	Logger *slog.Logger
}

// Server is a member of a cluster that answers streams, and gRPC's standard health checks.
type Server struct {
	grpc    *grpc.Server
	entries map[*grpc.Server]net.Listener // grpc, and the lobby if there is one
	health  *health.Server
	address string
	local   string
	gossip  *gossip // nil on a Network
	serving sync.WaitGroup
	closing sync.Once
}

func newServer(address string) *Server {
	s := &Server{address: address, local: address, entries: map[*grpc.Server]net.Listener{}, health: health.NewServer(), grpc: grpc.NewServer(
		grpc.ForceServerCodecV2(chunkCodec{}),
		grpc.StaticStreamWindowSize(streamWindow),
		grpc.StaticConnWindowSize(connectionWindow),
		grpc.WriteBufferSize(socketBatch),
		grpc.ReadBufferSize(socketBatch),
		grpc.WaitForHandlers(true),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: serverPingAfter, Timeout: silenceLimit - serverPingAfter}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: clientPingAfter / 2, PermitWithoutStream: true}),
	)}
	grpc_health_v1.RegisterHealthServer(s.grpc, s.health)
	return s
}

// Listen takes the address and starts to gossip. Streams wait until [Server.Serve].
func Listen(config Config) (*Server, error) {
	if config.Listen == "" {
		config.Listen = DefaultAddress
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	s := newServer(config.Listen)
	if config.Network != nil {
		listener, err := config.Network.Listen(config.Listen)
		if err != nil {
			return nil, err
		}
		s.entries[s.grpc] = config.Secret.guard(patientListener{listener})
		return s, nil
	}
	for _, address := range config.Join {
		if err := CheckAddress(address); err != nil {
			return nil, err
		}
	}
	port, err := openPort(config)
	if err != nil {
		return nil, err
	}
	s.address, s.local = port.advertised.String(), port.local()
	if s.gossip, err = startGossip(port, config); err != nil {
		_ = port.Shutdown()
		return nil, err
	}
	if config.Secret == nil {
		s.entries[s.grpc] = patientListener{streamListener{port, port.plain}}
	} else {
		s.entries[s.grpc] = config.Secret.guard(patientListener{streamListener{port, port.secured}})
		s.entries[newLobby(s.health)] = streamListener{port, port.plain}
	}
	return s, nil
}

// Serve starts to call handle for each stream, in a goroutine of its own, and returns at once. The stream
// ends when handle returns, and an error reaches the other end as text. Call Serve once, before Close.
func (s *Server) Serve(handle func(*Stream) error) {
	methods := []grpc.StreamDesc{method(exchangeMethod, handle)}
	if s.gossip != nil {
		methods = append(methods, method(greetMethod, s.gossip.introduce))
	}
	s.grpc.RegisterService(&grpc.ServiceDesc{ServiceName: serviceName, Streams: methods}, nil)
	for server, listener := range s.entries {
		s.serving.Go(func() { _ = server.Serve(listener) }) // fails only when the listener is closed
	}
}

func method(name string, handle func(*Stream) error) grpc.StreamDesc {
	return grpc.StreamDesc{StreamName: name, ClientStreams: true, ServerStreams: true, Handler: func(_ any, stream grpc.ServerStream) (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("internal fault, please report it: %v\n%s", cause, debug.Stack())
			}
			err = toStatus(err)
		}()
		return handle(&Stream{grpc: stream, explain: fromClient})
	}}
}

// Address returns the address at which others reach the server.
func (s *Server) Address() string { return s.address }

// LocalAddress returns the address at which this process reaches the server. From behind NAT, [Server.Address] may not lead back.
func (s *Server) LocalAddress() string { return s.local }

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
		s.health.Shutdown()
		if s.gossip != nil {
			err = s.gossip.stop()
		}
		for server := range s.entries {
			server.Stop()
		}
		s.serving.Wait()
	})
	return err
}
