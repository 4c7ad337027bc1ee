package form

import (
	"math/bits"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckIndices refuses numbers, those of the nodes at some positions, that no interpolative or sparse form can have.
func (p *Ranks) CheckIndices(positions tree.Span, numbers []float64) error {
	nodes := p.LaidOut().Nodes(positions)
	if p.Pattern != nil {
		return p.checkRows(nodes, numbers)
	}
	return p.checkPicks(nodes, func(k int) (up, rest []float64) { return p.partsOf(k, numbers[p.start[k]-p.start[nodes.Lo]:]) })
}

func (p *Ranks) checkPicks(nodes tree.Span, parts func(k int) (up, rest []float64)) error {
	var n Node
	for k := nodes.Lo; p.Interpolative && k < nodes.Hi; k++ {
		if p.IsGhost[k] {
			continue
		}
		up, rest := parts(k)
		if p.viewNode(k, up, rest, &n); !n.Bases[tree.Row].sound() || !n.Bases[tree.Col].sound() {
			return fault.Inputf("the picks of the node at place %d do not match its ranks", p.Position(k))
		}
	}
	return nil
}

// CheckAllPicks refuses numbers that no interpolative form can have.
func (p *Piece) CheckAllPicks() error { return p.checkPicks(tree.Span{Hi: p.Len()}, p.parts) }

// sound reports whether the picks are whole numbers that mark as many columns as the rank.
func (b *Basis) sound() bool {
	count := 0
	for i, word := range b.Picks {
		if !(word >= 0 && word < float64(uint64(1)<<min(b.Size-i*PickBits, PickBits))) || word != float64(int64(word)) {
			return false
		}
		count += bits.OnesCount64(uint64(word))
	}
	return count == b.Rank
}
