package linear

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// flow moves rate·x[from] out of one node and into another.
type flow struct {
	from, to uint32
	rate     float64
}

// Conductance is K: the Laplacian, plus the leaks on its diagonal. It never changes. It keeps only the edges, in a sixth of the room of their entries.
//
// Each term of the diagonal is an entry of its own, so none is rounded away. It stands beside the entry that it cancels,
// so a column summed in order gives the leak exactly.
type Conductance struct {
	nodes  int
	flows  []flow
	loops  []flow    // from a node to itself, by rising node; only an Adjacency lists them
	twoWay bool      // each flow has a twin that runs back
	leaks  []float64 // nil if all are 0
	sign   float64
}

var _ tree.Fixed = (*Conductance)(nil)

// Negated returns −K, which shares K's lists.
func (c *Conductance) Negated() *Conductance {
	negated := *c
	negated.sign = -c.sign
	return &negated
}

// Laplacian returns K without its leaks, which shares K's lists.
func (c *Conductance) Laplacian() *Conductance {
	laplacian := *c
	laplacian.leaks = nil
	return &laplacian
}

// Dims implements tqs.Sparse.
func (c *Conductance) Dims() (rows, cols int) { return c.nodes, c.nodes }

// Len returns the number of entries that DoNonZero lists.
func (c *Conductance) Len() int {
	if c.twoWay {
		return 4*len(c.flows) + c.nodes
	}
	return 2*len(c.flows) + c.nodes
}

func (c *Conductance) leak(node int) float64 {
	if c.leaks == nil {
		return c.sign * 0
	}
	return c.sign * c.leaks[node]
}

// DoNonZero implements tqs.Sparse.
func (c *Conductance) DoNonZero(visit func(i, j int, v float64)) {
	for _, f := range c.flows {
		from, to, rate := int(f.from), int(f.to), c.sign*f.rate
		visit(from, from, rate)
		if visit(to, from, -rate); c.twoWay {
			visit(to, to, rate)
			visit(from, to, -rate)
		}
	}
	for node := range c.nodes {
		visit(node, node, c.leak(node))
	}
}

// flowsByNode lists the flows that each node meets, in order. Those of node i have the numbers meeting[at[i]:at[i+1]].
func (c *Conductance) flowsByNode() (at, meeting []uint32) {
	// at[i] is first the end of its list, which is filled backwards.
	at, meeting = make([]uint32, c.nodes+1), make([]uint32, 2*len(c.flows))
	for _, f := range c.flows {
		at[f.from]++
		at[f.to]++
	}
	for i := range c.nodes {
		at[i+1] += at[i]
	}
	for k, f := range slices.Backward(c.flows) {
		at[f.from], at[f.to] = at[f.from]-1, at[f.to]-1
		meeting[at[f.from]], meeting[at[f.to]] = uint32(k), uint32(k)
	}
	return at, meeting
}

// ByRows implements tree.Fixed.
func (c *Conductance) ByRows() tree.RowAppender {
	at, meeting := c.flowsByNode()
	return func(row []tree.Entry, i int) []tree.Entry {
		for _, k := range meeting[at[i]:at[i+1]] {
			f := c.flows[k]
			leaves, rate := int(f.from) == i, c.sign*f.rate
			if leaves || c.twoWay {
				row = append(row, tree.Entry{Col: i, Value: rate})
			}
			if !leaves || c.twoWay {
				row = append(row, tree.Entry{Col: int(f.from^f.to) ^ i, Value: -rate})
			}
		}
		return append(row, tree.Entry{Col: i, Value: c.leak(i)})
	}
}

// Triplets writes the entries out.
func (c *Conductance) Triplets() *tqs.Triplets {
	n := c.Len()
	t := &tqs.Triplets{Rows: c.nodes, Cols: c.nodes, I: make([]int, 0, n), J: make([]int, 0, n), V: make([]float64, 0, n)}
	c.DoNonZero(t.Add)
	return t
}
