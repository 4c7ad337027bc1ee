// Package worker is the process of a cluster that holds pieces of matrices. It runs the same sweeps
// as package tqs does in one process, and talks to other workers across the pieces' cut edges.
package worker

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/transport"
)

// Config sets up a worker. The zero value listens on loopback, joins nobody and uses every core.
type Config struct {
	transport.Config
	// Threads is the number of cores for all of the worker's jobs together; 0 means all.
	Threads int
	// Memory limits the bytes of the worker's process; 0 means what the machine, its container or ulimit allows.
	// A job that would exceed it fails, and the worker goes on.
	Memory int64
	// Data is a folder under which the worker reads its own part of .npy and .tqs files, instead of being sent it. It also
	// writes its part of an output there, but only into a temporary file that a coordinator has made for that.
	Data string
	// Kernels are your own, by the names that [tqs.Kernel] and tqs-coord's --kernel give.
	Kernels map[string]tqs.KernelFunc
	// Entries are matrices of your own, by the names that [tqs.FromNamedEntries] gives.
	Entries map[string]tqs.Entries
	// Idle, if set, is called when a coordinator has left and no job runs. A process that then allocates nothing
	// never collects its garbage, so this is where a program can give memory back, with runtime.GC and then debug.FreeOSMemory.
	Idle func()
}

func (c Config) host() (host job.Host, err error) {
	host = job.Host{Memory: budget.Limit(c.Memory), Kernels: maps.Clone(c.Kernels), Entries: map[string]job.Entries{}}
	for name, entries := range c.Entries {
		host.Entries[name] = entries
	}
	for name := range c.Kernels {
		if kernel.IsReserved(name) {
			return host, fault.Inputf("%q is a built-in kernel; give your own another name", name)
		}
	}
	if c.Data != "" {
		if host.Data, err = os.OpenRoot(c.Data); err != nil {
			return host, fault.Inputf("the data folder cannot be opened: %w", err)
		}
	}
	return host, nil
}

// Worker serves coordinators until it is closed.
type Worker struct {
	server   *transport.Server
	client   *transport.Client
	pool     *sweep.Pool
	logger   *slog.Logger
	sessions sessions
	links    rendezvous
	counters counters
	host     job.Host // copied for each call
	idle     idleness

	build      version.Build
	arithmetic string
}

// Start starts a worker, and returns once it listens.
func Start(config Config) (*Worker, error) {
	if err := job.CheckThreads(config.Threads); err != nil {
		return nil, err
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	host, err := config.host()
	if err != nil {
		return nil, err
	}
	config.Protocol = wire.Protocol
	server, err := transport.Listen(config.Config)
	if err != nil {
		return nil, err
	}
	w := &Worker{server: server, client: transport.NewClient(config.Network, config.Secret), pool: sweep.NewPool(config.Threads, host.Memory), host: host, idle: idleness{notify: config.Idle}, logger: config.Logger}
	w.build, w.arithmetic = version.Own(), version.Arithmetic()
	server.Serve(w.handle)
	w.logger.Info("listening", "address", w.Address(), "threads", w.pool.Threads(), "version", w.build.Version)
	return w, nil
}

// Address returns the address by which coordinators and other workers join this one.
func (w *Worker) Address() string { return w.server.Address() }

// Close leaves the cluster, fails the jobs under way, and frees every piece.
func (w *Worker) Close() error {
	err := errors.Join(w.server.Close(), w.client.Close())
	if w.host.Data != nil {
		err = errors.Join(err, w.host.Data.Close())
	}
	return err
}

func (w *Worker) handle(s *transport.Stream) error {
	hello, err := wire.ReadHello(s)
	if err != nil {
		return err
	}
	switch hello.Kind {
	case wire.KindStatus:
		return wire.Send(s, w.status())
	case wire.KindSession:
		return w.holdSession(s, hello)
	case wire.KindCall:
		w.idle.callsBegan()
		defer w.idle.callsEnded()
		return w.serveCalls(s, hello)
	case wire.KindRelease:
		w.sessions.release(hello.Session, hello.Job)
		return nil
	case wire.KindLink:
		if !w.sessions.has(hello.Session) {
			return errStrayLink
		}
		return w.links.offer(linkKey{hello.Session, hello.Job, hello.Edge}, s)
	default:
		return fmt.Errorf("unknown kind of stream %q", hello.Kind)
	}
}

func (w *Worker) status() wire.Status {
	pieces, stored := w.sessions.held()
	return wire.Status{
		Stored: stored, Memory: budget.Heap(), MemoryLimit: w.host.Memory.Bytes(),
		Address: w.Address(), Version: w.build.Version, Sources: w.build.Sources, Kernels: new(dense.Work).Kernels(), Arithmetic: w.arithmetic,
		Threads: w.pool.Threads(), Pieces: pieces, Members: w.server.Members(),
	}
}

// holdSession keeps a coordinator's values for as long as its stream lasts, so one that vanishes leaves nothing behind.
func (w *Worker) holdSession(s *transport.Stream, hello wire.Hello) error {
	if !w.sessions.open(hello.Session, w.pool.AtMost(hello.Threads)) {
		return errors.New("the session is open already")
	}
	defer w.idle.sessionEnded()
	defer w.sessions.close(hello.Session)
	w.logger.Info("a coordinator connected")
	defer w.logger.Info("a coordinator left")
	if err := wire.Send(s, w.status()); err != nil {
		return err
	}
	<-s.Context().Done()
	return nil
}
