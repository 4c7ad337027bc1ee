package coordinator

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// misleading is a network on which every address leads to one.
type misleading struct {
	transport.Network
	to string
}

func (n misleading) Dial(ctx context.Context, _ string) (net.Conn, error) {
	return n.Network.Dial(ctx, n.to)
}

// The clock is fake, so a hang soon reaches the timeout.
func TestLinksThatGoAstrayEndTheJob(t *testing.T) {
	for to, mention := range map[string]string{"stranger": "--advertise", "nowhere": "cannot connect"} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
			defer cancel()
			network := transport.InMemory()
			stranger := must(worker.Start(worker.Config{Config: transport.Config{Listen: "stranger", Network: network}}))
			defer stranger.Close() //nolint:errcheck // checked elsewhere
			c := must(embed(ctx, 2, worker.Config{}, func(from string) transport.Network {
				if from == "" {
					return network
				}
				return misleading{network, to}
			}))
			defer c.Close() //nolint:errcheck // checked elsewhere
			if _, err := tqs.FromDense(ctx, testkit.Cauchy(200, 200), nil, c.Place()); err == nil || !strings.Contains(err.Error(), mention) {
				t.Errorf("links to %s: got %v, want it to mention %q", to, err, mention)
			}
		})
	}
}

// publish passes a port's connections on to another address, as a published port does.
func publish(port net.Listener, to string) {
	carry := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}
	for outer, err := port.Accept(); err == nil; outer, err = port.Accept() {
		if inner, err := net.Dial("tcp", to); err != nil {
			_ = outer.Close()
		} else {
			go carry(inner, outer)
			go carry(outer, inner)
		}
	}
}

func TestAWorkerIsUsedAtTheAddressThatItAdvertises(t *testing.T) {
	t.Parallel()
	_, config := startWorkers(t, 1)
	port, free := must(net.Listen("tcp", "127.0.0.1:0")), must(net.Listen("tcp", "127.0.0.1:0"))
	outside, inside := port.Addr().String(), free.Addr().String()
	must(0, free.Close())
	go publish(port, inside)
	w := must(worker.Start(worker.Config{Config: transport.Config{Listen: inside, Advertise: outside, Join: config.Join}}))
	defer w.Close() //nolint:errcheck // checked elsewhere
	config.Workers = 2
	c := connect(t, config)
	must(tqs.FromDense(t.Context(), testkit.Cauchy(200, 200), nil, c.Place()))
	if ends := c.Links()[0].Workers; w.Address() != outside || ends[0] != outside && ends[1] != outside || c.LostWorkers() > 0 {
		t.Errorf("it advertises %s, but the link is between %v, after %d losses", outside, ends, c.LostWorkers())
	}
	must(0, port.Close())
}

func TestAnAddressThatLeadsNowhereNamesTheCure(t *testing.T) {
	t.Parallel()
	network := transport.InMemory()
	w := must(worker.Start(worker.Config{Config: transport.Config{Listen: "inside", Network: network}}))
	defer w.Close() //nolint:errcheck // checked elsewhere
	client := transport.NewClient(published{network}, nil)
	defer client.Close() //nolint:errcheck // only asked
	if _, err := survey(t.Context(), client, []string{"outside"}, time.Minute); err == nil || !strings.Contains(err.Error(), "gives its address as inside") {
		t.Errorf("got %v", err)
	}
}

// published is a network on which "inside" can be reached only as "outside".
type published struct{ transport.Network }

func (n published) Dial(ctx context.Context, to string) (net.Conn, error) {
	return n.Network.Dial(ctx, map[string]string{"outside": "inside"}[to])
}
