package core

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Profile is a piece's ranks, and the layout of its spinners that follows from them.
type Profile struct {
	*Shape
	// Up[k] is the rank of the edge from node k to its parent, and Down[k] that of the edge back.
	Up, Down []int
	// Interpolative says that each node's bases hold the identity, which is not stored.
	Interpolative bool
	// start counts the numbers of the nodes before each one, and upAt those of their bases along Col.
	start, upAt []int
	ports       func() [2]*ports
	kinds       func() []scalarKind
}

// NewProfile lays out the spinners of a shape. It keeps up and down.
func NewProfile(s *Shape, up, down []int, interpolative bool) (*Profile, error) {
	n := s.Len()
	if len(up) != n || len(down) != n || min(slices.Min(up), slices.Min(down)) < 0 ||
		max(slices.Max(up), slices.Max(down)) > MaxSize || (s.HasRoot() && up[n-1]+down[n-1] != 0) {
		return nil, fault.Inputf("the ranks do not fit the tree")
	}
	p := &Profile{Shape: s, Up: up, Down: down, Interpolative: interpolative, start: make([]int, n+1), upAt: make([]int, n+1)}
	for k := range n {
		size, upward := p.spinnerSize(k)
		if size < 0 {
			return nil, fault.Inputf("the ranks are too large for an interpolative form")
		}
		if size+float64(p.start[k]) > 1<<52 {
			return nil, fault.Inputf("the ranks are too large for any machine")
		}
		p.start[k+1], p.upAt[k+1] = p.start[k]+int(size), p.upAt[k]+int(upward)
	}
	p.kinds = sync.OnceValue(p.scalarKinds)
	p.ports = sync.OnceValue(func() [2]*ports {
		if slices.Equal(up, down) && s.hasSquareNodes() {
			both := newPorts(s, up, Row)
			return [2]*ports{both, both}
		}
		return [2]*ports{Row: newPorts(s, down, Row), Col: newPorts(s, up, Col)}
	})
	return p, nil
}

// spinnerSize counts node k's numbers, and those of its basis along Col. Floating point is exact up to 2⁵³ and cannot
// wrap round. The size is negative if a state is too long to be picked from the inner ports.
func (p *Profile) spinnerSize(k int) (size, upward float64) {
	if p.ghost[k] {
		return 0, 0
	}
	in, out := float64(p.Size(Col, k)), float64(p.Size(Row, k))
	size = in * out
	add := func(leaving, arriving float64) {
		size += leaving*in + out*arriving
		in, out = in+arriving, out+leaving
	}
	for _, c := range p.Children(k) {
		add(float64(p.Down[c]), float64(p.Up[c]))
	}
	basis := func(rank int, inner float64) float64 {
		switch r := float64(rank); {
		case !p.Interpolative:
			return r * inner
		case r > inner:
			return math.Inf(-1)
		default:
			return r*(inner-r) + float64(pickWords(rank, int(inner)))
		}
	}
	upward = basis(p.Up[k], in)
	return size + upward + basis(p.Down[k], out), upward
}

// Stored returns the count of numbers in the spinners.
func (p *Profile) Stored() int { return p.start[p.Len()] }

// MaxRank returns the largest rank of any edge.
func (p *Profile) MaxRank() int { return max(slices.Max(p.Up), slices.Max(p.Down)) }

// Numbers returns where the spinners of the nodes at some positions lie among the piece's numbers, taken node by node.
func (p *Profile) Numbers(positions Span) Span {
	nodes := p.nodes(positions)
	return Span{p.start[nodes.Lo], p.start[nodes.Hi]}
}

// partsOf cuts node k's numbers, which start a list, as Piece.parts does.
func (p *Profile) partsOf(k int, numbers []float64) (up, rest []float64) {
	cut := p.upAt[k+1] - p.upAt[k]
	return numbers[:cut], numbers[cut : p.start[k+1]-p.start[k]]
}

// Batches cuts some positions into runs whose nodes have a few megabytes of numbers.
func (p *Profile) Batches(positions Span) (batches []Span) {
	const batchNumbers = 1 << 18
	for positions.Len() > 0 {
		count := sort.Search(positions.Len()-1, func(i int) bool { return p.Numbers(Span{positions.Lo, positions.Lo + i + 1}).Len() >= batchNumbers })
		batches, positions.Lo = append(batches, Span{positions.Lo, positions.Lo + count + 1}), positions.Lo+count+1
	}
	return batches
}

// Restrict returns the part of the whole profile p that belongs to a piece.
func (p *Profile) Restrict(s *Shape) (*Profile, error) {
	if s.IsWhole() {
		return p, nil
	}
	return NewProfile(s, permuted(p.Up, s.position), permuted(p.Down, s.position), p.Interpolative)
}

// JoinProfiles returns the profile of the whole shape from those of its pieces.
func JoinProfiles(whole *Shape, pieces []*Profile) (*Profile, error) {
	if pieces[0].IsWhole() {
		return pieces[0], nil
	}
	up, down := make([]int, whole.Len()), make([]int, whole.Len())
	for _, piece := range pieces {
		for k := range piece.Len() {
			up[piece.Position(k)], down[piece.Position(k)] = piece.Up[k], piece.Down[k]
		}
	}
	return NewProfile(whole, up, down, pieces[0].Interpolative)
}
