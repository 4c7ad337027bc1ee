package coordinator

import (
	"cmp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/partition"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// site is a cluster as package tqs sees it.
type site struct{ cluster *Cluster }

// placement is one tree's pieces on a cluster's workers.
type placement struct {
	cluster *Cluster
	shapes  []*core.Shape
	// links holds each piece's top edge. The root's piece has only its own worker there.
	links []Link
}

// Place implements job.Site. The cuts follow from the tree and the number of workers alone.
func (s site) Place(tree *core.Tree) (job.Placement, error) {
	workers := s.cluster.workers
	plan, err := partition.Split((*tqs.Tree)(tree), len(workers), nil)
	if err != nil {
		return nil, err
	}
	p := &placement{s.cluster, make([]*core.Shape, len(plan.Pieces)), make([]Link, len(plan.Pieces))}
	for i, piece := range plan.Pieces {
		positions := make([]int, len(piece.Nodes))
		for j, node := range piece.Nodes {
			positions[j] = tree.Position(node)
		}
		if p.shapes[i], err = tree.Whole().Cut(positions); err != nil {
			return nil, err
		}
		p.links[i].Workers[0] = workers[piece.Worker].Address
	}
	for _, cut := range plan.Cuts {
		link := &p.links[cut.Pieces[0]]
		link.Nodes, link.Workers[1] = cut.Nodes, p.links[cut.Pieces[1]].Workers[0]
	}
	return p, nil
}

// Reshaped implements job.Placement.
func (p *placement) Reshaped(tree *core.Tree) (_ job.Placement, err error) {
	other := &placement{p.cluster, make([]*core.Shape, len(p.shapes)), p.links}
	for i, shape := range p.shapes {
		var positions []int
		for _, span := range shape.Spans() {
			for k := span.Lo; k < span.Hi; k++ {
				positions = append(positions, k)
			}
		}
		if other.shapes[i], err = tree.Whole().Cut(positions); err != nil {
			return nil, err
		}
	}
	return other, nil
}

// Pieces implements job.Placement.
func (p *placement) Pieces() []*core.Shape { return p.shapes }

// addresses returns the workers that hold a piece.
func (p *placement) addresses() []string {
	addresses := make([]string, len(p.links))
	for i, link := range p.links {
		addresses[i] = link.Workers[0]
	}
	slices.Sort(addresses)
	return slices.Compact(addresses)
}

// Link is a cut edge, and what has crossed it.
type Link struct {
	// Nodes are the edge's ends, and Workers the addresses of those that hold them.
	Nodes   [2]int
	Workers [2]string
	// Bytes counts envelopes and numbers in both directions, without the headers of HTTP/2 and TCP.
	Bytes int64
}

// Links returns the cut edges of every job that the cluster has finished.
func (c *Cluster) Links() []Link {
	c.mu.Lock()
	defer c.mu.Unlock()
	links := make([]Link, 0, len(c.traffic))
	for link, bytes := range c.traffic {
		link.Bytes = bytes
		links = append(links, link)
	}
	slices.SortFunc(links, func(a, b Link) int {
		return cmp.Or(slices.Compare(a.Nodes[:], b.Nodes[:]), slices.Compare(a.Workers[:], b.Workers[:]))
	})
	return links
}

func (c *Cluster) count(link Link, bytes int64) {
	if link.Workers[1] != "" {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.traffic[link] += bytes
	}
}
