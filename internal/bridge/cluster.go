package bridge

import (
	"log/slog"
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

type connectRequest struct {
	// With no Addresses, the workers are started in this process.
	Addresses []string
	Workers   int
	// Wait is in seconds.
	Wait float64
	// Secret is nil if the workers have none.
	Secret *string
}

type connected struct {
	Workers []string `json:"workers"`
}

func connect(c *call, r connectRequest) (reply connected, err error) {
	cluster, err := c.takeCluster(r)
	if err != nil {
		return reply, err
	}
	c.made = &object{value: cluster}
	for _, w := range cluster.Workers() {
		reply.Workers = append(reply.Workers, w.Address)
	}
	return reply, nil
}

func (c *call) takeCluster(r connectRequest) (_ *coordinator.Cluster, err error) {
	if len(r.Addresses) == 0 {
		return coordinator.Embed(c.ctx, r.Workers, worker.Config{Threads: c.Threads, Memory: c.Memory})
	}
	config := coordinator.Config{
		Join: r.Addresses, Workers: r.Workers, Wait: time.Duration(r.Wait * float64(time.Second)),
		Logger: slog.New(slog.NewTextHandler(logWriter{c.server}, nil)),
	}
	if r.Secret != nil {
		if config.Secret, err = transport.NewSecret(strings.TrimSpace(*r.Secret)); err != nil {
			return nil, err
		}
	}
	c.yieldTurn() // the wait for workers touches no matrix
	return coordinator.Connect(c.ctx, config)
}

// logWriter passes each line of a cluster's log to Python's.
type logWriter struct{ *server }

func (w logWriter) Write(line []byte) (int, error) {
	w.send(header{Op: "log", Notes: []string{strings.TrimSpace(string(line))}})
	return len(line), nil
}
