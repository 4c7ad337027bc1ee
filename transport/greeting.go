package transport

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/version"
)

// greeting is how a server introduces itself to one that would join it.
type greeting struct {
	Protocol int
	Name     string
	Build    version.Build
	// Address is the one that it gives to others.
	Address string
}

func (g greeting) onLoopback() bool {
	address, err := netip.ParseAddrPort(g.Address)
	return err == nil && address.Addr().IsLoopback()
}

// checkJoin says why two servers must not be in one cluster. Either all members are on loopback or none is,
// since on another machine a loopback address leads to nobody, or to the wrong worker.
func checkJoin(ours, theirs greeting) error {
	const cure = "with --listen :PORT and the cluster's secret, and --advertise if need be; or keep every worker on loopback"
	switch {
	case theirs.Protocol != ours.Protocol:
		return refusedError(fmt.Sprintf("the worker there speaks protocol %d and this one %d; run the same release everywhere", theirs.Protocol, ours.Protocol))
	case !ours.Build.WorksWith(theirs.Build):
		return refusedError(fmt.Sprintf("the worker there is version %v and this one %v; run the same release everywhere", theirs.Build, ours.Build))
	case ours.onLoopback() && !theirs.onLoopback():
		return refusedError(fmt.Sprintf("this worker is on loopback (%s), where other machines of the cluster at %s cannot reach it; restart it %s",
			ours.Address, theirs.Address, cure))
	case theirs.onLoopback() && !ours.onLoopback():
		return refusedError(fmt.Sprintf("the worker there is on loopback (%s), where other machines cannot reach it, and this one is not; restart that one %s",
			theirs.Address, cure))
	}
	return nil
}

func (g *gossip) introduce(s *Stream) error {
	if err := Write(s, &g.self); err != nil {
		return err
	}
	return s.Flush()
}

// greet returns the name of the member at an address. Unlike memberlist, it can say why we may not join that.
func (g *gossip) greet(ctx context.Context, address string) (name string, err error) {
	ctx, cancel := awake.WithTimeout(ctx, connectTimeout)
	defer cancel()
	client := NewClient(nil, g.secret)
	defer client.Close() //nolint:errcheck // only asked
	s, err := client.open(ctx, address, greetMethod)
	if err != nil {
		return "", err
	}
	theirs, err := Read[greeting](s)
	if err != nil {
		return "", err
	}
	return theirs.Name, checkJoin(g.self, theirs)
}
