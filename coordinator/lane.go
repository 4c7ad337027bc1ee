package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/wire"
	"github.com/tqscluster/tqs-cluster/transport"
)

// laneIdle is how long a lane waits for another job. A connection has little chance to break unnoticed meanwhile.
const laneIdle = 250 * time.Millisecond

// lane is a stream to each piece, and with them the links that the pieces open to each other. It carries one job at a
// time, and the next only if that succeeded everywhere, so a late message from a failed attempt finds no taker.
type lane struct {
	number  uint64
	at      []*member
	streams []*transport.Stream // by piece, each opened on first use
	open    context.Context
	close   context.CancelFunc
	expiry  *time.Timer
}

// takeLane returns the lane that the last job left if that is still open, since opening streams costs more than a small product.
func (l *layout) takeLane(at []*member) *lane {
	if idle := l.idle.Swap(nil); idle != nil && idle.expiry.Stop() {
		if slices.Equal(idle.at, at) {
			return idle
		}
		idle.close()
	}
	fresh := &lane{number: l.cluster.lastID.Add(1), at: at, streams: make([]*transport.Stream, len(at))}
	fresh.open, fresh.close = context.WithCancel(l.cluster.open)
	return fresh
}

// leaveLane offers a lane to the next job. One that it displaces expires by itself.
func (l *layout) leaveLane(used *lane) {
	if used.expiry == nil {
		used.expiry = time.AfterFunc(laneIdle, used.close)
	} else {
		used.expiry.Reset(laneIdle)
	}
	l.idle.Store(used)
}

func (l *lane) stream(client *transport.Client, piece int) (_ *transport.Stream, err error) {
	if m := l.at[piece]; l.streams[piece] == nil {
		l.streams[piece], err = wire.Open(l.open, client, m.Address, wire.Hello{Kind: wire.KindCall, Session: m.session, Job: l.number})
	}
	return l.streams[piece], err
}
