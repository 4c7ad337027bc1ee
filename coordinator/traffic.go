package coordinator

import (
	"cmp"
	"maps"
	"slices"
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

// Links returns the cut edges of every job that the cluster has finished.
func (c *Cluster) Links() []Link {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.SortedFunc(maps.Values(c.traffic), func(a, b Link) int {
		return cmp.Or(slices.Compare(a.Nodes[:], b.Nodes[:]), slices.Compare(a.Workers[:], b.Workers[:]))
	})
}

// count takes a link with no counts as its key.
func (c *Cluster) count(link Link, bytes, messages int64) {
	if link.Workers[0] != link.Workers[1] {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.traffic[link] = Link{link.Nodes, link.Workers, c.traffic[link].Bytes + bytes, c.traffic[link].Messages + messages}
	}
}
