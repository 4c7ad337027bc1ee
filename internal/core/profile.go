package core

import (
	"slices"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Profile is a piece's ranks, and the layout of its spinners that follows from them.
type Profile struct {
	*Shape
	// Up[k] is the rank of the edge from node k to its parent, and Down[k] that of the edge back.
	Up, Down []int
	start    []int // of each node's spinner in the piece's numbers
	ports    func() [2]*ports
	degrees  func() []uint8
}

// NewProfile lays out the spinners of a shape. It keeps up and down.
func NewProfile(s *Shape, up, down []int) (*Profile, error) {
	n := s.Len()
	if len(up) != n || len(down) != n || min(slices.Min(up), slices.Min(down)) < 0 ||
		max(slices.Max(up), slices.Max(down)) > MaxSize || (s.HasRoot() && up[n-1]+down[n-1] != 0) {
		return nil, fault.Inputf("the ranks do not fit the tree")
	}
	p := &Profile{Shape: s, Up: up, Down: down, start: make([]int, n+1)}
	for k := range n {
		size := p.spinnerSize(k)
		if size+float64(p.start[k]) > 1<<52 {
			return nil, fault.Inputf("the ranks are too large for any machine")
		}
		p.start[k+1] = p.start[k] + int(size)
	}
	p.degrees = sync.OnceValue(p.scalarDegrees)
	p.ports = sync.OnceValue(func() [2]*ports {
		if slices.Equal(up, down) && s.extent(Row).equal(s.extent(Col)) {
			both := newPorts(s, up, Row)
			return [2]*ports{both, both}
		}
		return [2]*ports{Row: newPorts(s, down, Row), Col: newPorts(s, up, Col)}
	})
	return p, nil
}

// spinnerSize counts in floating point, which is exact up to 2⁵³ and cannot wrap round.
func (p *Profile) spinnerSize(k int) float64 {
	if p.ghost[k] {
		return 0
	}
	in, out := float64(p.Size(Col, k)), float64(p.Size(Row, k))
	size := in * out
	add := func(leaving, arriving float64) {
		size += leaving*in + out*arriving
		in, out = in+arriving, out+leaving
	}
	for _, c := range p.Children(k) {
		add(float64(p.Down[c]), float64(p.Up[c]))
	}
	add(float64(p.Up[k]), float64(p.Down[k]))
	return size
}

// Stored returns the count of numbers in the spinners.
func (p *Profile) Stored() int { return p.start[p.Len()] }

// MaxRank returns the largest rank of any edge.
func (p *Profile) MaxRank() int { return max(slices.Max(p.Up), slices.Max(p.Down)) }

// Numbers returns where the spinners of the nodes at some positions lie among the piece's numbers.
func (p *Profile) Numbers(positions Span) Span {
	lo, hi := positions.Lo, positions.Hi
	if p.position != nil {
		lo, _ = slices.BinarySearch(p.position, lo)
		hi, _ = slices.BinarySearch(p.position, hi)
	}
	return Span{p.start[lo], p.start[hi]}
}

// Restrict returns the part of the whole profile p that belongs to a piece.
func (p *Profile) Restrict(s *Shape) (*Profile, error) {
	if s.position == nil {
		return p, nil
	}
	return NewProfile(s, permuted(p.Up, s.position), permuted(p.Down, s.position))
}

// JoinProfiles returns the profile of the whole shape from those of its pieces.
func JoinProfiles(whole *Shape, pieces []*Profile) (*Profile, error) {
	if pieces[0].position == nil {
		return pieces[0], nil
	}
	up, down := make([]int, whole.Len()), make([]int, whole.Len())
	for _, piece := range pieces {
		for k := range piece.Len() {
			up[piece.Position(k)], down[piece.Position(k)] = piece.Up[k], piece.Down[k]
		}
	}
	return NewProfile(whole, up, down)
}

// Piece is the part of a TQS matrix that lives on a connected subtree.
type Piece struct {
	*Profile
	// Data holds the spinners in sweep order.
	Data []float64
	// Error estimates the whole matrix's relative distance, in the 2-norm, from what it stands for.
	Error float64
}

// NewPiece returns a piece of zeros.
func NewPiece(p *Profile, memory budget.Limit) (*Piece, error) {
	if err := memory.Check("the TQS form", float64(p.Stored()), memoryCure); err != nil {
		return nil, err
	}
	return &Piece{Profile: p, Data: budget.Floats(p.Stored())}, nil
}

func (r *Run) newPiece(s *Shape, up, down []int) (*Piece, error) {
	profile, err := NewProfile(s, up, down)
	if err != nil {
		return nil, err
	}
	return NewPiece(profile, r.Pool.memory)
}

// filler sets blocks of node k's spinner.
type filler func(w *scratch, k int, sp *spinner) error

// assemble makes a piece with the given ranks, whose spinners start at zero and are set by fill.
func (r *Run) assemble(s *Shape, up, down []int, fill filler) (*Piece, error) {
	p, err := r.newPiece(s, up, down)
	if err != nil {
		return nil, err
	}
	return p, r.fill(p, fill)
}

// fill finishes a new piece, and refuses one that overflowed.
func (r *Run) fill(p *Piece, fill filler) error {
	return r.each(p.Shape, func(w *scratch, k int) error {
		if err := fill(w, k, p.spinnerAt(k, &w.spinner)); err != nil {
			return err
		}
		return p.checkFinite(k)
	})
}

func (p *Piece) checkFinite(k int) error {
	if _, _, found := dense.Wrap(1, p.start[k+1]-p.start[k], p.Data[p.start[k]:]).FirstNonFinite(); found {
		return Overflow("the result")
	}
	return nil
}
