package transport

import (
	"context"
	"fmt"
	"net"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/hostaddr"
	"github.com/tqscluster/tqs-cluster/internal/version"
)

// greeting is how a server introduces itself to one that would join it.
type greeting struct {
	Protocol int
	Name     string
	Build    version.Build
	// Members are the addresses in its cluster, its own among them. Machine has those of its machine's interfaces.
	Members, Machine []string
}

func hostOf(address string) string {
	host, _, _ := net.SplitHostPort(address)
	return host
}

func isLoopback(address string) bool { return net.ParseIP(hostOf(address)).IsLoopback() }

// strandedBy returns a member on loopback that could not be reached if two servers' clusters were one, or nothing.
// On another machine, a loopback address leads to nobody or to the wrong worker.
func strandedBy(ours, theirs greeting) string {
	members := slices.Concat(ours.Members, theirs.Members)
	others := slices.DeleteFunc(slices.Clone(members), isLoopback)
	oneMachine := slices.Equal(ours.Machine, theirs.Machine) && !slices.ContainsFunc(others, func(member string) bool { return !slices.Contains(ours.Machine, hostOf(member)) })
	if len(others) == 0 || len(others) == len(members) || oneMachine {
		return ""
	}
	return members[slices.IndexFunc(members, isLoopback)]
}

// checkJoin says why two servers must not be in one cluster.
func checkJoin(ours, theirs greeting) error {
	switch stranded := strandedBy(ours, theirs); {
	case theirs.Protocol != ours.Protocol:
		return refusedError(fmt.Sprintf("the worker there speaks protocol %d and this one %d; run the same release everywhere", theirs.Protocol, ours.Protocol))
	case !ours.Build.WorksWith(theirs.Build):
		return refusedError(fmt.Sprintf("the worker there is version %v and this one %v; run the same release everywhere", theirs.Build, ours.Build))
	case stranded != "":
		return refusedError(fmt.Sprintf("the worker at %s is on loopback, where the cluster's other machines cannot reach it; "+
			"restart it with --listen :PORT and the cluster's secret, and --advertise if need be", stranded))
	}
	return nil
}

// greeting returns the server's own, as things stand.
func (g *gossip) greeting() greeting {
	own := g.self
	own.Members = g.members()
	for _, a := range hostaddr.All() {
		own.Machine = append(own.Machine, a.IP.String())
	}
	return own
}

func (g *gossip) introduce(s *Stream) error {
	if err := Write(s, new(g.greeting())); err != nil {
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
	return theirs.Name, checkJoin(g.greeting(), theirs)
}
