package core

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Piece is the part of a TQS matrix that lives on a connected subtree.
type Piece struct {
	*Profile
	// Data holds the numbers in the order in which a product reads them, so that it streams from memory:
	// every node's basis along Col in sweep order, and then the rest of every node in the reverse order.
	Data []float64
	// Error estimates the whole matrix's relative distance, in the 2-norm, from what it stands for.
	Error   float64
	Grading Grading
}

// NewPiece returns a piece of stale numbers.
func NewPiece(p *Profile, memory budget.Limit) (*Piece, error) {
	if err := memory.Check("the TQS form", float64(p.Stored()), memoryCure); err != nil {
		return nil, err
	}
	return &Piece{Profile: p, Data: budget.StaleFloats(p.Stored())}, nil
}

func (r *Run) newPiece(s *Shape, up, down []int) (*Piece, error) {
	profile, err := NewProfile(s, up, down, false)
	if err != nil {
		return nil, err
	}
	return NewPiece(profile, r.Pool.Memory())
}

// filler sets blocks of node k's spinner.
type filler func(w *scratch, k int, sp *spinner) error

// assemble makes a piece with the given ranks, whose spinners start at zero and are set by fill.
func (r *Run) assemble(s *Shape, up, down []int, fill filler) (*Piece, error) {
	p, err := r.newPiece(s, up, down)
	if err != nil {
		return nil, err
	}
	return p, r.fill(p, func(w *scratch, k int, sp *spinner) error {
		up, rest := p.parts(k)
		clear(up)
		clear(rest)
		return fill(w, k, sp)
	})
}

// fill finishes a new piece, and refuses one that overflowed.
func (r *Run) fill(p *Piece, fill filler) error {
	return r.each(p.Shape, func(w *scratch, k int) error {
		if err := fill(w, k, p.spinnerIn(w, k)); err != nil {
			return err
		}
		return p.checkFinite(k)
	})
}

func (p *Piece) checkFinite(k int) error {
	up, rest := p.parts(k)
	for _, part := range [...][]float64{up, rest} {
		if _, _, found := dense.Wrap(1, len(part), part).FirstNonFinite(); found {
			return Overflow("the result")
		}
	}
	return nil
}

// parts returns node k's basis along Col, and the rest of its numbers.
func (p *Piece) parts(k int) (up, rest []float64) {
	return p.Data[p.upAt[k]:p.upAt[k+1]], p.Data[p.restEnd(k+1):p.restEnd(k)]
}

func (p *Piece) restEnd(k int) int { return len(p.Data) - p.start[k] + p.upAt[k] }

// Read returns the numbers of the nodes at some positions, node by node.
func (p *Piece) Read(positions Span) []float64 {
	nodes, numbers := p.nodes(positions), make([]float64, 0, p.Numbers(positions).Len())
	for k := nodes.Lo; k < nodes.Hi; k++ {
		up, rest := p.parts(k)
		numbers = append(append(numbers, up...), rest...)
	}
	return numbers
}

// Write is the reverse of Read.
func (p *Piece) Write(positions Span, numbers []float64) {
	nodes := p.nodes(positions)
	for k := nodes.Lo; k < nodes.Hi; k++ {
		up, rest := p.parts(k)
		numbers = numbers[copy(up, numbers):]
		numbers = numbers[copy(rest, numbers):]
	}
}
