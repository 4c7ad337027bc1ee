package core

import (
	"math/bits"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckPicks refuses numbers, those of the nodes at some positions, that no interpolative form can have.
func (p *Profile) CheckPicks(positions Span, numbers []float64) error {
	nodes := p.nodes(positions)
	return p.checkPicks(nodes, func(k int) (up, rest []float64) { return p.partsOf(k, numbers[p.start[k]-p.start[nodes.Lo]:]) })
}

func (p *Profile) checkPicks(nodes Span, parts func(k int) (up, rest []float64)) error {
	var n node
	for k := nodes.Lo; p.Interpolative && k < nodes.Hi; k++ {
		if p.ghost[k] {
			continue
		}
		up, rest := parts(k)
		if p.viewNode(k, up, rest, &n); !n.bases[Row].sound() || !n.bases[Col].sound() {
			return fault.Inputf("the picks of the node at place %d do not match its ranks", p.Position(k))
		}
	}
	return nil
}

// CheckPicks refuses numbers that no interpolative form can have.
func (p *Piece) CheckPicks() error { return p.checkPicks(Span{0, p.Len()}, p.parts) }

// sound reports whether the picks are whole numbers that mark as many columns as the rank.
func (b *basis) sound() bool {
	count := 0
	for i, word := range b.picks {
		if !(word >= 0 && word < float64(uint64(1)<<min(b.size-i*pickBits, pickBits))) || word != float64(int64(word)) {
			return false
		}
		count += bits.OnesCount64(uint64(word))
	}
	return count == b.rank
}
