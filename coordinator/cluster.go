// Package coordinator is the root process of a cluster: it finds the workers, cuts trees
// into pieces for them, and starts and watches their jobs.
//
// Pass [Cluster.Place] to any constructor of package tqs. The matrix, its factors and whatever is
// computed from it then stay on the workers from call to call, and only vectors come and go. The
// coordinator never relays a state or a Hankel factor; those go from worker to worker along cut edges.
package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// maxEmbedded bounds the workers in one process, each of which costs a server and its buffers.
const maxEmbedded = 1024

// Cluster is a coordinator's hold on a set of workers. It is safe for concurrent use.
type Cluster struct {
	client   *transport.Client
	session  string
	workers  []WorkerStatus
	embedded []*worker.Worker
	lastJob  atomic.Uint64
	// open lasts until Close, and with it the workers' sessions.
	open  context.Context
	close context.CancelFunc

	mu      sync.Mutex
	traffic map[Link]int64 // the keys have no bytes
}

func newCluster(network transport.Network, secret *transport.Secret) *Cluster {
	c := &Cluster{client: transport.NewClient(network, secret), session: rand.Text(), traffic: map[Link]int64{}}
	c.open, c.close = context.WithCancel(context.Background())
	return c
}

// Connect takes hold of the running workers of a cluster.
func Connect(ctx context.Context, config Config) (*Cluster, error) {
	c := newCluster(nil, config.Secret)
	workers, err := discover(ctx, c.client, config)
	addresses := make([]string, len(workers))
	for i, w := range workers {
		addresses[i] = w.Address
	}
	if err == nil && config.Workers > 0 {
		addresses = addresses[:config.Workers]
	}
	if err == nil {
		err = c.openSessions(ctx, addresses, config.Threads)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Embed starts a cluster of workers inside this process. They have real pieces, cut edges and
// streams, but open no port. Each is set up as config says, but for its address and network; with no
// Threads it gets an even share of the cores, and they all share the process's Memory.
func Embed(ctx context.Context, workers int, config worker.Config) (*Cluster, error) {
	network := transport.InMemory()
	return embed(ctx, workers, config, func(string) transport.Network { return network })
}

// embed gives each party the network as seen from its address. The coordinator's is empty.
func embed(ctx context.Context, workers int, config worker.Config, networkFrom func(address string) transport.Network) (*Cluster, error) {
	if workers < 1 || workers > maxEmbedded {
		return nil, fault.Inputf("the number of embedded workers is %d; it must be from 1 to %d", workers, maxEmbedded)
	}
	if config.Threads == 0 {
		config.Threads = (runtime.GOMAXPROCS(0) + workers - 1) / workers
	}
	c := newCluster(networkFrom(""), nil)
	addresses := make([]string, workers)
	for i := range addresses {
		addresses[i] = fmt.Sprintf("embedded-%d", i)
		config.Config = transport.Config{Listen: addresses[i], Network: networkFrom(addresses[i])}
		w, err := worker.Start(config)
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
		c.embedded = append(c.embedded, w)
	}
	if err := c.openSessions(ctx, addresses, 0); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Cluster) openSessions(ctx context.Context, addresses []string, threads int) error {
	// The streams must outlive ctx, but not hang past it while they open.
	defer context.AfterFunc(ctx, c.close)()
	c.workers = make([]WorkerStatus, len(addresses))
	err := eachAddress(addresses, func(i int, address string) error {
		status, err := ask(c.open, c.client, address, wire.Hello{Kind: wire.KindSession, Session: c.session, Threads: threads})
		c.workers[i] = publicStatus(status)
		return err
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// Place returns the option that makes a constructor of package tqs put its matrix on the cluster.
func (c *Cluster) Place() tqs.Option {
	return tqs.Option(job.NewOption(func(s *job.Settings) { s.Site = site{c} }))
}

// Workers returns the cluster's workers, as they were when it took hold of them.
func (c *Cluster) Workers() []WorkerStatus { return slices.Clone(c.workers) }

// Close frees every matrix on the cluster and stops embedded workers. Other workers run on.
func (c *Cluster) Close() error {
	c.close()
	errs := []error{c.client.Close()}
	for _, w := range c.embedded {
		errs = append(errs, w.Close())
	}
	return errors.Join(errs...)
}

// eachAddress calls do for every address at once, and returns the first failure in their order.
func eachAddress(addresses []string, do func(i int, address string) error) error {
	errs := make([]error, len(addresses))
	var running sync.WaitGroup
	for i, address := range addresses {
		running.Go(func() { errs[i] = do(i, address) })
	}
	running.Wait()
	for i, err := range errs {
		if err != nil {
			return fmt.Errorf("worker %s: %w", addresses[i], err)
		}
	}
	return nil
}
