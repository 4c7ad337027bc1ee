package launch

import (
	"context"
	"fmt"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/transport"
)

// pollInterval is gentle on a file server that a thousand ranks ask.
const pollInterval = 100 * time.Millisecond

// Follow works as a rank other than 0, until rank 0 or ctx ends. It fails only if it never
// reaches rank 0, which is the one to say how the job went.
func Follow(ctx context.Context, config Config) error {
	waiting, cancel := awake.WithTimeout(context.Background(), config.Wait)
	defer cancel()
	for {
		err := attend(ctx, config)
		if err == nil || ctx.Err() != nil {
			return nil // a signal ends every rank, and rank 0 reports it
		}
		if waiting.Err() != nil {
			return fmt.Errorf("rank %d did not find rank 0 within %v: %w; they must share the folder (--mpi-dir) and a network (--mpi-interface)",
				config.Rank.Index, config.Wait, err)
		}
		time.Sleep(pollInterval)
	}
}

// attend fails on an invitation that is missing or stale, since only the job that wrote one has its secret.
func attend(ctx context.Context, config Config) error {
	invited, err := readInvitation(config.invitationPath())
	if err != nil {
		return err
	}
	secret, err := transport.NewSecret(invited.Secret)
	if err != nil {
		return err
	}
	client := transport.NewClient(nil, secret)
	defer client.Close() //nolint:errcheck // the job is over
	s, err := client.Open(ctx, invited.Address)
	if err != nil {
		return fmt.Errorf("%s: %w", invited.Address, err)
	}
	report := arrival{Rank: config.Rank.Index}
	if w, err := config.startWorker(secret); err != nil {
		report.Failure = err.Error()
	} else {
		defer w.Close() //nolint:errcheck // the job is over
		report.Address = w.Address()
	}
	if err := transport.Write(s, &report); err != nil {
		return err
	}
	_ = s.Finish() // returns when rank 0 is gone, for whatever reason
	return nil
}
