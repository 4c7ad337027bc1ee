package linear

import (
	"cmp"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Adjacency is W: entry (i, j) is the weight of the edges that flow from j into i. An edge from a node to itself counts once, as in networkx.
type Adjacency struct{ edges *Conductance }

var _ tree.Fixed = Adjacency{}

// Adjacency returns W, which shares K's lists.
func (c *Conductance) Adjacency() Adjacency { return Adjacency{c} }

// Dims implements tqs.Sparse.
func (w Adjacency) Dims() (rows, cols int) { return w.edges.Dims() }

// DoNonZero implements tqs.Sparse.
func (w Adjacency) DoNonZero(visit func(i, j int, v float64)) {
	for _, f := range w.edges.flows {
		if visit(int(f.to), int(f.from), f.rate); w.edges.twoWay {
			visit(int(f.from), int(f.to), f.rate)
		}
	}
	for _, f := range w.edges.loops {
		visit(int(f.to), int(f.from), f.rate)
	}
}

// ByRows implements tree.Fixed.
func (w Adjacency) ByRows() tree.RowAppender {
	c := w.edges
	at, meeting := c.flowsByNode()
	return func(row []tree.Entry, i int) []tree.Entry {
		for _, k := range meeting[at[i]:at[i+1]] {
			if f := c.flows[k]; int(f.to) == i || c.twoWay {
				row = append(row, tree.Entry{Col: int(f.from^f.to) ^ i, Value: f.rate})
			}
		}
		k, _ := slices.BinarySearchFunc(c.loops, i, func(f flow, node int) int { return cmp.Compare(int(f.from), node) })
		for ; k < len(c.loops) && int(c.loops[k].from) == i; k++ {
			row = append(row, tree.Entry{Col: i, Value: c.loops[k].rate})
		}
		return row
	}
}
