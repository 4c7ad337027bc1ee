package coordinator

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/awake"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// refreshTimeout is how long a job waits for a worker that is not yet in use. One that is slower joins a later job.
const refreshTimeout = time.Second

// member is one session with a worker. A worker that comes back, even unharmed, is a new member with no pieces.
type member struct {
	WorkerStatus
	session string
	// alive ends when the worker is lost, and with it the session.
	alive context.Context
	end   context.CancelCauseFunc
}

func (m *member) lost() bool { return m.alive.Err() != nil }

// lossError reports a lost worker. A job that meets one is tried again.
type lossError struct {
	address string
	cause   error
}

func (e *lossError) Error() string {
	return fmt.Sprintf("lost the worker at %s: %v", e.address, e.cause)
}

// NoWorkerError reports that a job found every worker lost, and no other to take on. It comes as a pointer.
// The cluster and its matrices stay usable: once a worker is back, the same call can succeed.
type NoWorkerError struct {
	// Lost is [Cluster.LostWorkers] at that moment.
	Lost int
}

func (e *NoWorkerError) Error() string { return "no worker is left; start some, and run the job again" }

// admit opens a session with a worker, and watches it from then on.
func (c *Cluster) admit(ctx context.Context, address string) error {
	m := &member{session: rand.Text()}
	m.alive, m.end = context.WithCancelCause(c.open)
	// The stream must outlive ctx, but not hang past it while it opens.
	opened := context.AfterFunc(ctx, func() { m.end(ctx.Err()) })
	s, err := wire.Open(m.alive, c.client, address, wire.Hello{Kind: wire.KindSession, Session: m.session, Threads: c.config.Threads})
	if err == nil {
		var status wire.Status
		status, err = readStatus(s)
		m.WorkerStatus = publicStatus(status)
		err = cmp.Or(err, m.checkBuild())
	}
	if !opened() {
		err = ctx.Err()
	}
	if err != nil {
		m.end(err)
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.members) > 0 && !slices.ContainsFunc(c.members, func(other *member) bool { return roundsAlike(other.WorkerStatus, m.WorkerStatus) }) {
		c.config.Logger.Warn(roundingWarning(c.members[0].WorkerStatus, m.WorkerStatus))
	}
	c.members = append(c.members, m)
	slices.SortFunc(c.members, func(a, b *member) int { return strings.Compare(a.Address, b.Address) })
	go func() {
		_, err := transport.Read[wire.Status](s) // nothing more is ever sent
		_ = c.lose(m, err)
	}()
	return nil
}

// lose gives up on a member, and returns the loss.
func (c *Cluster) lose(m *member, cause error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !m.lost() {
		loss := &lossError{m.Address, cause}
		m.end(loss)
		c.members, c.losses = slices.DeleteFunc(c.members, func(other *member) bool { return other == m }), c.losses+1
		c.config.Logger.Warn(loss.Error())
	}
	return context.Cause(m.alive)
}

func (c *Cluster) live() []*member {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.members)
}

// refresh admits workers that have started, restarted or come back, and returns the members.
func (c *Cluster) refresh(ctx context.Context) ([]*member, error) {
	c.refreshing.Lock()
	defer c.refreshing.Unlock()
	members := c.live()
	if c.config.Workers > 0 && len(members) >= c.config.Workers {
		return members, nil
	}
	seeds, inUse := slices.Clone(c.config.Join), map[string]bool{}
	for _, m := range members {
		seeds, inUse[m.Address] = append(seeds, m.Address), true
	}
	found, _ := survey(ctx, c.client, seeds, refreshTimeout)
	for _, w := range found {
		if !inUse[w.Address] && (c.config.Workers == 0 || len(c.live()) < c.config.Workers) {
			ctx, cancel := awake.WithTimeout(ctx, answerTimeout)
			if err := c.admit(ctx, w.Address); err == nil {
				c.config.Logger.Info("took on the worker at " + w.Address)
			} else if errors.Is(err, transport.ErrRefused) {
				c.config.Logger.Warn(fmt.Sprintf("worker %s: %v", w.Address, err))
			}
			cancel()
		}
	}
	switch members = c.live(); {
	case c.open.Err() != nil:
		return nil, job.ErrClosed
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(members) == 0:
		return nil, &NoWorkerError{Lost: c.LostWorkers()}
	}
	return members, nil
}

// blame finds who is at fault when a link broke and neither end said why: whoever does not
// answer, or else the worker that its neighbour could not reach.
func (c *Cluster) blame(ctx context.Context, suspects []*member, cause error) error {
	for _, m := range suspects {
		asking, cancel := awake.WithTimeout(ctx, answerTimeout)
		_, err := ask(asking, c.client, m.Address)
		if cancel(); ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return c.lose(m, err)
		}
	}
	return c.lose(suspects[0], cause)
}
