package transport

import (
	"context"
	"fmt"
	"net"
	"sync"

	"google.golang.org/grpc/test/bufconn"
)

// Network carries streams somewhere other than over TCP. There is no gossip on one.
type Network interface {
	Listen(address string) (net.Listener, error)
	Dial(ctx context.Context, address string) (net.Conn, error)
}

// InMemory returns a network inside this process, which opens no port. Any text is an address on it.
func InMemory() Network { return &memoryNetwork{listeners: map[string]*bufconn.Listener{}} }

type memoryNetwork struct {
	mu        sync.Mutex
	listeners map[string]*bufconn.Listener
}

func (n *memoryNetwork) Listen(address string) (net.Listener, error) {
	const bufferSize = 64 << 10 // as a socket has
	n.mu.Lock()
	defer n.mu.Unlock()
	n.listeners[address] = bufconn.Listen(bufferSize)
	return n.listeners[address], nil
}

func (n *memoryNetwork) Dial(ctx context.Context, address string) (net.Conn, error) {
	n.mu.Lock()
	listener := n.listeners[address]
	n.mu.Unlock()
	if listener == nil {
		return nil, fmt.Errorf("nothing listens at %s", address)
	}
	return listener.DialContext(ctx)
}
