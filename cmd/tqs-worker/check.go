package main

import (
	"context"
	"fmt"
	"net"

	"github.com/tqscluster/tqs-cluster/transport"
)

// check probes the worker that was started on this machine with the given --listen.
func check(ctx context.Context, listen string) error {
	if host, port, err := net.SplitHostPort(listen); err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		listen = net.JoinHostPort("127.0.0.1", port)
	}
	if err := transport.CheckHealth(ctx, listen); err != nil {
		return fmt.Errorf("no healthy worker at %s: %w", listen, err)
	}
	return nil
}
