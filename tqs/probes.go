package tqs

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// probeShares deals out the nodes that a run records.
type probeShares struct {
	// byPiece has only Rows when every node is a probe.
	byPiece map[*tree.Shape]tree.Share
	count   int
	isAll   bool
}

// shareProbes takes nil for all nodes.
func (loc *location) shareProbes(nodes []int) probeShares {
	pieces := loc.placement.Pieces()
	p := probeShares{loc.tree.Shares(pieces, nodes), len(nodes), nodes == nil}
	if p.isAll {
		p.count, _ = loc.tree.Dims()
		rows := tree.Counting(slices.MaxFunc(pieces, func(a, b *tree.Shape) int { return a.Count(tree.Row) - b.Count(tree.Row) }).Count(tree.Row))
		for _, piece := range pieces {
			p.byPiece[piece] = tree.Share{Rows: rows[:piece.Count(tree.Row)]}
		}
	}
	return p
}

// join sets probes to one row of the pieces' records. Both have all the probes of one variable, and then those of the next.
func (p probeShares) join(loc *location, probes []float64, res result, row int) {
	for i, piece := range loc.placement.Pieces() {
		mine := p.byPiece[piece]
		for k := 0; len(mine.Rows) > 0 && k < len(probes)/p.count; k++ {
			all, recorded := probes[k*p.count:][:p.count], res.outputs[i].Vectors.Row(row)[k*len(mine.Rows):][:len(mine.Rows)]
			if p.isAll {
				loc.tree.Scatter(piece, tree.Row, column(all), column(recorded))
			}
			for j, listed := range mine.Listed {
				all[listed] = recorded[j]
			}
		}
	}
}

// listedColumns returns a piece's own among the columns of values.
func listedColumns(values dense.Mat, mine tree.Share) dense.Mat {
	own := dense.New(values.Rows, len(mine.Rows))
	for j, listed := range mine.Listed {
		dense.Copy(own.ColView(j, 1), values.ColView(listed, 1))
	}
	return own
}
