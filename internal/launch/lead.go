package launch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// arrival is a rank's report: its worker's address, or why it has none.
type arrival struct {
	Rank             int
	Address, Failure string
}

// Team is rank 0's hold on all ranks.
type Team struct {
	// Addresses are those of the ranks' workers, by rank.
	Addresses []string
	// Secret is the workers' own, made for this job.
	Secret *transport.Secret
	// Memory limits the bytes of rank 0's process, coordinator and worker together.
	Memory int64

	meeting *transport.Server
	worker  *worker.Worker
}

// Lead starts rank 0's worker, and returns once every other rank has one too.
func Lead(ctx context.Context, config Config) (*Team, error) {
	t := &Team{Addresses: make([]string, config.Rank.Size), Memory: config.MemoryLimit()}
	if err := t.gather(ctx, config); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

func (t *Team) gather(ctx context.Context, config Config) error {
	listen, err := config.listenAddress()
	if err != nil {
		return err
	}
	text := rand.Text()
	if t.Secret, err = transport.NewSecret(text); err != nil {
		return err
	}
	if t.worker, err = config.startWorker(t.Secret); err != nil {
		return err
	}
	if t.meeting, err = transport.Listen(transport.Config{Listen: listen, Secret: t.Secret}); err != nil {
		return err
	}
	arrivals := make(chan arrival)
	t.meeting.Serve(func(s *transport.Stream) error { return holdRank(s, arrivals) })
	path := config.invitationPath()
	if err := (invitation{t.meeting.Address(), text}).post(path); err != nil {
		return err
	}
	defer os.Remove(path) //nolint:errcheck // one that stays does no harm
	t.Addresses[0] = t.worker.Address()
	waiting, cancel := awake.WithTimeout(context.Background(), config.Wait)
	defer cancel()
	for slices.Contains(t.Addresses, "") {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-waiting.Done():
			return fmt.Errorf("rank %d did not report within %v; check that it sees %s (--mpi-dir) and can reach %s (--mpi-interface)",
				slices.Index(t.Addresses, ""), config.Wait, path, t.meeting.Address())
		case a := <-arrivals:
			if a.Failure != "" || a.Rank < 1 || a.Rank >= len(t.Addresses) {
				return fmt.Errorf("rank %d of %d cannot take part: %s", a.Rank, len(t.Addresses), a.Failure)
			}
			t.Addresses[a.Rank] = a.Address
		}
	}
	return nil
}

// holdRank passes on a rank's report, and keeps its stream open for as long as the job lasts.
func holdRank(s *transport.Stream, arrivals chan<- arrival) error {
	a, err := transport.Read[arrival](s)
	if err != nil {
		return err
	}
	select {
	case arrivals <- a:
	case <-s.Context().Done():
	}
	<-s.Context().Done()
	return nil
}

// Close ends every rank.
func (t *Team) Close() (err error) {
	if t.meeting != nil {
		err = t.meeting.Close()
	}
	if t.worker != nil {
		err = errors.Join(err, t.worker.Close())
	}
	return err
}
