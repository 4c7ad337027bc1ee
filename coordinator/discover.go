package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

const (
	// DefaultWait is long enough for workers that were started a moment ago.
	DefaultWait = 10 * time.Second
	// answerTimeout is how long one worker may take to say how it is.
	answerTimeout = 3 * time.Second
	// pollInterval is short beside a worker's start, and long beside a question to it.
	pollInterval = 50 * time.Millisecond
)

// Config says which running workers to use.
type Config struct {
	// Join lists the HOST:PORT of one or more workers. The rest are found through them.
	Join []string
	// Workers is how many to wait for and use; 0 means all that answer.
	Workers int
	// Wait bounds the wait for them; [DefaultWait] if 0.
	Wait time.Duration
	// Threads limits the cores used on each worker; 0 leaves that to the worker.
	Threads int
	// Secret is the workers' own, or nil if they have none.
	Secret *transport.Secret
	// Logger hears of workers that are lost, taken on or refused, or that round differently. It may be nil.
	Logger *slog.Logger
}

func (c Config) validate() error {
	if len(c.Join) == 0 {
		return fault.Inputf("there is no worker to join; give the HOST:PORT of one")
	}
	for _, address := range c.Join {
		if err := transport.CheckAddress(address); err != nil {
			return err
		}
	}
	if c.Workers < 0 || c.Wait < 0 {
		return fault.Inputf("cannot wait %v for %d workers; neither may be negative", c.Wait, c.Workers)
	}
	return job.CheckThreads(c.Threads)
}

// WorkerStatus describes a worker.
type WorkerStatus struct {
	Address string `json:"address"`
	Version string `json:"version"`
	// Kernels is avx512, avx2 or portable. Workers with the same Kernels and Arithmetic give the same bits.
	Kernels string `json:"kernels"`
	Threads int    `json:"threads"`
	// Pieces counts the pieces of matrices and factors that it holds, for all coordinators.
	Pieces int `json:"pieces"`
	// Memory is the bytes of its heap, garbage included, and MemoryLimit its budget.
	Memory      int64 `json:"memory"`
	MemoryLimit int64 `json:"memory_limit"`
	// Stored counts the numbers in its pieces of matrices.
	Stored int `json:"stored"`
	// Arithmetic is how its other code rounds, as in amd64-unfused-1a2b: the architecture, whether products
	// are fused with sums, and a digest of what the elementary functions give there.
	Arithmetic string `json:"arithmetic"`
	// Sources is a digest of the code of its rules and protocol. A coordinator refuses a worker whose Sources or Version differs from its own.
	Sources string `json:"sources"`
}

func publicStatus(s wire.Status) WorkerStatus {
	return WorkerStatus{s.Address, s.Version, s.Kernels, s.Threads, s.Pieces, s.Memory, s.MemoryLimit, s.Stored, s.Arithmetic, s.Sources}
}

// Status returns the workers of a cluster that answer, by address, without taking hold of them.
func Status(ctx context.Context, config Config) ([]WorkerStatus, error) {
	client := transport.NewClient(nil, config.Secret)
	defer client.Close() //nolint:errcheck // only asked
	return discover(ctx, client, config)
}

// discover polls until enough workers answer.
func discover(ctx context.Context, client *transport.Client, config Config) ([]WorkerStatus, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	wait, seeds := cmp.Or(config.Wait, DefaultWait), strings.Join(config.Join, ",")
	waiting, cancel := awake.WithTimeout(ctx, wait)
	defer cancel()
	for {
		workers, trouble := survey(ctx, client, config.Join, answerTimeout)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case len(workers) >= max(config.Workers, 1):
			return workers, nil
		case len(workers) == 0 && errors.Is(trouble, transport.ErrRefused):
			return nil, trouble
		case waiting.Err() == nil:
			time.Sleep(pollInterval)
		case len(workers) == 0:
			return nil, fmt.Errorf("no worker answered at %s; start tqs-worker there, or check the address (%w)", seeds, trouble)
		default:
			return nil, fmt.Errorf("only %d of %d workers answered within %v; start more with --join %s, or wait longer",
				len(workers), config.Workers, wait.Round(time.Millisecond), seeds)
		}
	}
}

// survey asks the seeds, and then every member that an answer names, since gossip may not have reached them all.
// Its trouble is a refusal if there was one, since waiting cannot cure that, and otherwise the first failure.
func survey(ctx context.Context, client *transport.Client, seeds []string, patience time.Duration) (workers []WorkerStatus, trouble error) {
	asked, found := map[string]bool{}, map[string]WorkerStatus{}
	givenBy := map[string]string{} // where a worker answered, by the address that it gave
	for next := seeds; len(next) > 0; {
		answers := make([]wire.Status, len(next))
		failures := make([]error, len(next))
		_ = eachAddress(next, func(i int, address string) error {
			ctx, cancel := awake.WithTimeout(ctx, patience)
			defer cancel()
			answers[i], failures[i] = ask(ctx, client, address)
			return nil
		})
		for i, address := range next {
			if err := failures[i]; err != nil && (trouble == nil || errors.Is(err, transport.ErrRefused)) {
				trouble = fmt.Errorf("worker %s: %w", address, err)
				if seed := givenBy[address]; seed != "" {
					trouble = fmt.Errorf("the worker at %s gives its address as %s: %w; give it --advertise with one that others can reach", seed, address, err)
				}
			}
			// A worker counts only once it has answered at the address that it gives to others.
			if asked[address] = true; answers[i].Address == address {
				found[address] = publicStatus(answers[i])
			} else if failures[i] == nil {
				givenBy[answers[i].Address] = address
			}
		}
		next = nil
		for _, answer := range answers {
			for _, member := range answer.Members {
				if !asked[member] {
					asked[member], next = true, append(next, member)
				}
			}
		}
	}
	for _, address := range slices.Sorted(maps.Keys(found)) {
		workers = append(workers, found[address])
	}
	return workers, trouble
}

func ask(ctx context.Context, client *transport.Client, address string) (wire.Status, error) {
	s, err := wire.Open(ctx, client, address, wire.Hello{Kind: wire.KindStatus})
	if err != nil {
		return wire.Status{}, err
	}
	return readStatus(s)
}

func readStatus(s *transport.Stream) (wire.Status, error) {
	_ = s.Flush() // the read has the reason
	return transport.Read[wire.Status](s)
}
