package form

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// Piece is the part of a TQS matrix that lives on a connected subtree.
type Piece struct {
	*Ranks
	// Data holds the numbers in the order in which a product reads them, so that it streams from memory:
	// every node's basis along Col in sweep order, and then the rest of every node in the reverse order.
	Data []float64
	// Sparse takes the place of Data in sparse form. Only a rule that looks for it may be given such a piece.
	Sparse *Sparse
	// Error estimates the whole matrix's relative distance, in the 2-norm, from what it stands for.
	Error   float64
	Grading Grading
}

// NewPiece returns a piece of zeros.
func NewPiece(p *Ranks, memory budget.Limit) (*Piece, error) {
	if err := memory.Check("the TQS form", float64(p.Stored()), tree.MemoryCure); err != nil {
		return nil, err
	}
	return &Piece{Ranks: p.LaidOut(), Data: budget.RecycledFloats(p.Stored())}, nil
}

// parts returns node k's basis along Col, and the rest of its numbers.
func (p *Piece) parts(k int) (up, rest []float64) {
	return p.Data[p.upAt[k]:p.upAt[k+1]], p.Data[p.restEnd(k+1):p.restEnd(k)]
}

func (p *Piece) restEnd(k int) int { return len(p.Data) - p.start[k] + p.upAt[k] }

// Prefetch starts to fetch what an upsweep reads of node k beyond its basis along Col. That lies in
// the order of the way down, so the hardware cannot guess it.
func (p *Piece) Prefetch(w *sweep.Scratch, k int) {
	_, rest := p.parts(k)
	w.Expect(rest, nil)
}

// Read returns the numbers of the nodes at some positions, node by node.
func (p *Piece) Read(positions tree.Span) []float64 {
	nodes, numbers := p.Nodes(positions), make([]float64, 0, p.Numbers(positions).Len())
	if p.Sparse != nil {
		return p.readSparse(numbers, nodes)
	}
	for k := nodes.Lo; k < nodes.Hi; k++ {
		up, rest := p.parts(k)
		numbers = append(append(numbers, up...), rest...)
	}
	return numbers
}

// Write is the reverse of Read, but for a sparse form.
func (p *Piece) Write(positions tree.Span, numbers []float64) {
	nodes := p.Nodes(positions)
	for k := nodes.Lo; k < nodes.Hi; k++ {
		up, rest := p.parts(k)
		numbers = numbers[copy(up, numbers):]
		numbers = numbers[copy(rest, numbers):]
	}
}
