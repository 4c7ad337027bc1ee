package transport

import (
	"context"
	"errors"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
)

// CheckHealth asks the server at an address, by gRPC's health protocol, whether it is serving. It needs no secret.
func CheckHealth(ctx context.Context, address string) error {
	if err := CheckAddress(address); err != nil {
		return err
	}
	p, err := newPeer(address, nil, nil)
	if err != nil {
		return err
	}
	defer p.conn.Close() //nolint:errcheck // only asked
	answer, err := grpc_health_v1.NewHealthClient(p.conn).Check(ctx, new(grpc_health_v1.HealthCheckRequest))
	if err == nil && answer.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		return errors.New("it is shutting down")
	}
	return p.fromStatus(ctx, err)
}

// newLobby returns the server that callers without TLS reach where there is a secret. It answers
// health probes, most of which cannot present a certificate, and tells the rest what they lack.
func newLobby(state *health.Server) *grpc.Server {
	const (
		smallMessage = 4 << 10
		fewStreams   = 16
	)
	lobby := grpc.NewServer(
		grpc.UnknownServiceHandler(func(any, grpc.ServerStream) error { return toStatus(errSecretNeeded) }),
		grpc.MaxRecvMsgSize(smallMessage), grpc.MaxHeaderListSize(smallMessage), grpc.MaxConcurrentStreams(fewStreams),
		grpc.ConnectionTimeout(connectTimeout),
		grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionAge: time.Minute, MaxConnectionAgeGrace: connectTimeout}),
	)
	grpc_health_v1.RegisterHealthServer(lobby, state)
	return lobby
}
