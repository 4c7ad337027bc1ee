package coordinator

import (
	"cmp"
	"maps"
	"slices"
	"sync"
)

// Link is a cut edge between two workers, and what has crossed it in both directions.
type Link struct {
	// Nodes are the edge's ends, and Workers the addresses of those that hold them.
	Nodes   [2]int
	Workers [2]string
	// Bytes counts envelopes and numbers, without the headers of HTTP/2 and TCP.
	Bytes int64
	// Messages counts the sweeps that crossed.
	Messages int64
}

// Traffic is what a worker's calls have moved.
type Traffic struct {
	// Worker is its address.
	Worker string
	// Bytes have passed between it and the coordinator, both ways together.
	Bytes int64
	// Points counts those of kernels and entries that have come to it: its own, from a file or the coordinator, and others along the tree.
	Points int64
}

// counters add up the jobs that a cluster has finished.
type counters struct {
	mu      sync.Mutex
	links   map[Link]Link // by the link with no counts
	workers map[string]Traffic
}

// Links returns the cut edges of every job that the cluster has finished.
func (c *Cluster) Links() []Link {
	c.counters.mu.Lock()
	defer c.counters.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.counters.links), func(a, b Link) int {
		return cmp.Or(slices.Compare(a.Nodes[:], b.Nodes[:]), slices.Compare(a.Workers[:], b.Workers[:]))
	})
}

// Traffic returns that of each worker that has finished a call, by address.
func (c *Cluster) Traffic() []Traffic {
	c.counters.mu.Lock()
	defer c.counters.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.counters.workers), func(a, b Traffic) int { return cmp.Compare(a.Worker, b.Worker) })
}

func (c *counters) addLink(link Link, bytes, messages int64) {
	if link.Workers[0] != link.Workers[1] {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.links[link] = Link{link.Nodes, link.Workers, c.links[link].Bytes + bytes, c.links[link].Messages + messages}
	}
}

func (c *counters) addCall(call Traffic) {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.workers[call.Worker]
	c.workers[call.Worker] = Traffic{call.Worker, before.Bytes + call.Bytes, before.Points + call.Points}
}
