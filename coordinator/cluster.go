// Package coordinator is the root process of a cluster: it finds the workers, cuts trees
// into pieces for them, and starts and watches their jobs.
//
// Pass [Cluster.Place] to any constructor of package tqs. The matrix, its factors and whatever is
// computed from it then stay on the workers from call to call, and only vectors come and go. The
// coordinator never relays a state or a Hankel factor; those go from worker to worker along cut edges.
//
// When a worker dies, freezes or is cut off, its pieces move to the others and are computed again from
// their sources, to the same bits. So the coordinator keeps each live matrix's inputs, and those of the matrices that it came from.
package coordinator

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// maxEmbedded bounds the workers in one process, each of which costs a server and its buffers.
const maxEmbedded = 1024

// Cluster is a coordinator's hold on a set of workers. It is safe for concurrent use.
type Cluster struct {
	config   Config
	patience patience
	client   *transport.Client
	embedded []*worker.Worker
	lastID   atomic.Uint64 // of values and attempts
	// open lasts until Close, and with it the workers' sessions.
	open       context.Context
	close      context.CancelFunc
	refreshing sync.Mutex

	mu      sync.Mutex
	members []*member // those alive, by address
	losses  int

	counters counters
}

func newCluster(network transport.Network, config Config) *Cluster {
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	c := &Cluster{config: config, patience: usualPatience(), client: transport.NewClient(network, config.Secret), counters: counters{links: map[Link]Link{}, workers: map[string]Traffic{}}}
	c.open, c.close = context.WithCancel(context.Background())
	return c
}

// Connect takes hold of the running workers of a cluster. Those that start or come back later
// are used from the next new matrix on, and for the pieces of any worker that is lost.
// A worker of another version is refused with [transport.ErrRefused].
func Connect(ctx context.Context, config Config) (*Cluster, error) {
	c := newCluster(nil, config)
	workers, err := discover(ctx, c.client, config)
	addresses := make([]string, len(workers))
	for i, w := range workers {
		addresses[i] = w.Address
	}
	if err == nil && config.Workers > 0 {
		addresses = addresses[:config.Workers]
	}
	if err == nil {
		err = c.admitAll(ctx, addresses)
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
	c := newCluster(networkFrom(""), Config{Workers: workers})
	for i := range workers {
		address := fmt.Sprintf("embedded-%d", i)
		config.Config = transport.Config{Listen: address, Network: networkFrom(address)}
		w, err := worker.Start(config)
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
		c.embedded, c.config.Join = append(c.embedded, w), append(c.config.Join, address)
	}
	if err := c.admitAll(ctx, c.config.Join); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// admitAll passes over a worker that is lost at this very moment, as long as another is not.
func (c *Cluster) admitAll(ctx context.Context, addresses []string) error {
	err := eachAddress(addresses, func(_ int, address string) error { return c.admit(ctx, address) })
	if errors.Is(err, transport.ErrUnreachable) && len(c.live()) > 0 {
		return ctx.Err()
	}
	return err
}

// Place returns the option that makes a constructor of package tqs put its matrix on the cluster.
func (c *Cluster) Place() tqs.Option {
	return tqs.Option(job.NewOption(func(s *job.Settings) { s.Site = site{c} }))
}

// Workers returns the workers in use, each as it was when the cluster took hold of it.
func (c *Cluster) Workers() []WorkerStatus {
	var workers []WorkerStatus
	for _, m := range c.live() {
		workers = append(workers, m.WorkerStatus)
	}
	return workers
}

// LostWorkers returns how often a worker in use has died, frozen or been cut off.
func (c *Cluster) LostWorkers() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.losses
}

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
