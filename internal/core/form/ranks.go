package form

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Ranks is a piece's ranks, and the layout of its spinners that follows from them.
type Ranks struct {
	*tree.Shape
	// Up[k] is the rank of the edge from node k to its parent, and Down[k] that of the edge back.
	Up, Down []int
	Storage
	// Pattern is nil but in sparse form, whose ranks are those that it has when it is spelled out.
	Pattern *Pattern
	// start counts the numbers of the nodes before each one, and upAt those of their bases along Col.
	// They are nil until LaidOut has called layOut, which a coordinator seldom needs.
	start, upAt []int
	layOut      func()
	stored      int
	// Ports lays out the states along each axis, and Kinds is nil unless some node is scalar. Both are made when first needed.
	Ports func() [2]*Ports
	Kinds func() ScalarKinds
	// Small is made likewise, and is nil unless some node is small.
	Small func() []bool
}

// Storage says which numbers of the spinners are left out. The zero value is plain form.
type Storage struct {
	// Interpolative says that each node's bases hold the identity, and Symmetric that S[a,b] = S[b,a]ᵀ.
	Interpolative, Symmetric bool
}

// IsPlain reports whether every number is stored.
func (s Storage) IsPlain() bool { return s == Storage{} }

// Pattern is what is known of a sparse form without its numbers.
type Pattern struct {
	// Nonzeros counts the entries in each node's rows.
	Nonzeros []int
	// Nested says that every entry lies within a node or joins it to an ancestor, so that the tree is an elimination tree.
	Nested bool
}

func checkRanks(s *tree.Shape, up, down []int) error {
	if n := s.Len(); len(up) != n || len(down) != n || min(slices.Min(up), slices.Min(down)) < 0 ||
		max(slices.Max(up), slices.Max(down)) > tree.MaxSize || (s.HasRoot() && up[n-1]+down[n-1] != 0) {
		return fault.Inputf("the ranks do not fit the tree")
	}
	return nil
}

// RanksOf checks the ranks of any form, and keeps them. pattern is nil unless that is sparse. A [Piece] needs them [Ranks.LaidOut].
func RanksOf(s *tree.Shape, up, down []int, storage Storage, pattern *Pattern) (*Ranks, error) {
	if slices.Equal(up, down) {
		down = up
	}
	if pattern != nil && !storage.IsPlain() {
		return nil, fault.Inputf("a form cannot be sparse and also interpolative or symmetric")
	}
	p := &Ranks{Shape: s, Up: up, Down: down, Storage: storage, Pattern: pattern}
	if err := p.measure(false); err != nil {
		return nil, err
	}
	p.layOut = sync.OnceFunc(func() { _, _ = p.count(true) }) // it has passed once
	return p, nil
}

// newSparseRanks lays out the numbers of a sparse form. It keeps its arguments.
func newSparseRanks(s *tree.Shape, up, down []int, pattern *Pattern) (*Ranks, error) {
	p := &Ranks{Shape: s, Up: up, Down: down, Pattern: pattern}
	if err := p.measure(true); err != nil {
		return nil, err
	}
	return p, nil
}

// Work estimates the multiplications that an orthogonal factorisation takes at the piece's nodes, as a whole number.
func (p *Ranks) Work() (work float64) {
	const most = 1 << 13 // keeps the sum exact, and is far past what anyone would wait for
	for k := range p.Len() {
		size := p.Size(tree.Row, k) + max(p.Up[k], p.Down[k])
		for _, c := range p.Children(k) {
			size += max(p.Up[c], p.Down[c])
		}
		if size = min(size, most); !p.IsGhost[k] {
			work += float64(size * size * size)
		}
	}
	return work
}

// NewRanks lays out the spinners of a shape. It keeps up and down.
func NewRanks(s *tree.Shape, up, down []int, storage Storage) (*Ranks, error) {
	p := &Ranks{Shape: s, Up: up, Down: down, Storage: storage}
	if err := p.measure(true); err != nil {
		return nil, err
	}
	return p, nil
}

// LaidOut returns p, once it knows where each node's numbers lie.
func (p *Ranks) LaidOut() *Ranks {
	if p.layOut != nil {
		p.layOut()
	}
	return p
}

// measure checks the ranks, and finds what follows from them.
func (p *Ranks) measure(layOut bool) (err error) {
	s, up, down := p.Shape, p.Up, p.Down
	if err := checkRanks(s, up, down); err != nil {
		return err
	}
	if p.Symmetric && (!slices.Equal(up, down) || !s.HasSquareNodes()) {
		return fault.Inputf("a symmetric form needs square nodes, and the same rank both ways on each edge")
	}
	if p.stored, err = p.count(layOut); err != nil || p.Pattern != nil {
		return err
	}
	p.Kinds, p.Small = sync.OnceValue(p.scalarKinds), sync.OnceValue(p.smallNodes)
	p.Ports = sync.OnceValue(func() [2]*Ports {
		if slices.Equal(up, down) && s.HasSquareNodes() {
			both := NewPorts(s, up, tree.Row)
			return [2]*Ports{both, both}
		}
		return [2]*Ports{tree.Row: NewPorts(s, down, tree.Row), tree.Col: NewPorts(s, up, tree.Col)}
	})
	return nil
}

// count returns that of the numbers, and with layOut says where each node's start.
func (p *Ranks) count(layOut bool) (stored int, err error) {
	if layOut {
		p.start = make([]int, p.Len()+1)
	}
	if p.Pattern != nil {
		return p.countSparse(layOut)
	}
	if layOut {
		p.upAt = make([]int, p.Len()+1)
	}
	for k := range p.Len() {
		size, upward := p.spinnerSize(k)
		if size < 0 {
			return 0, fault.Inputf("the ranks are too large for an interpolative form")
		}
		if size+float64(stored) > 1<<52 {
			return 0, fault.Inputf("the ranks are too large for any machine")
		}
		if stored += int(size); layOut {
			p.start[k+1], p.upAt[k+1] = stored, p.upAt[k]+int(upward)
		}
	}
	return stored, nil
}

func (p *Ranks) countSparse(layOut bool) (stored int, err error) {
	const misfit = "the counts of entries do not fit the tree"
	if len(p.Pattern.Nonzeros) != p.Len() {
		return 0, fault.Inputf(misfit)
	}
	for k, count := range p.Pattern.Nonzeros {
		if count < 0 || count > tree.MaxSize-stored {
			return 0, fault.Inputf(misfit)
		}
		if stored += p.Size(tree.Row, k) + 2*count; layOut {
			p.start[k+1] = stored
		}
	}
	return stored, nil
}

// spinnerSize counts node k's numbers, and those of its basis along Col. Floating point is exact up to 2⁵³ and cannot
// wrap round. The size is negative if a state is too long to be picked from the inner ports.
func (p *Ranks) spinnerSize(k int) (size, upward float64) {
	if p.IsGhost[k] {
		return 0, 0
	}
	in, out := float64(p.Size(tree.Col, k)), float64(p.Size(tree.Row, k))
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
	if own := p.Size(tree.Row, k); p.Symmetric {
		return (size-float64(own)*float64(own))/2 + ownStripsSize(own) + upward, upward
	}
	return size + upward + basis(p.Down[k], out), upward
}

// Stored returns the count of numbers in the spinners.
func (p *Ranks) Stored() int { return p.stored }

// MaxRank returns the largest rank of any edge.
func (p *Ranks) MaxRank() int { return max(slices.Max(p.Up), slices.Max(p.Down)) }

// Numbers returns where the spinners of the nodes at some positions lie among the piece's numbers, taken node by node.
func (p *Ranks) Numbers(positions tree.Span) tree.Span {
	nodes := p.LaidOut().Nodes(positions)
	return tree.Span{Lo: p.start[nodes.Lo], Hi: p.start[nodes.Hi]}
}

// partsOf cuts node k's numbers, which start a list, as Piece.parts does.
func (p *Ranks) partsOf(k int, numbers []float64) (up, rest []float64) {
	p.LaidOut()
	cut := p.upAt[k+1] - p.upAt[k]
	return numbers[:cut], numbers[cut : p.start[k+1]-p.start[k]]
}

// Batches cuts some positions into runs whose nodes have a few megabytes of numbers.
func (p *Ranks) Batches(positions tree.Span) (batches []tree.Span) {
	// 2 MiB is large beside the cost of a message, and small beside any budget.
	const batchNumbers = 1 << 18
	for positions.Len() > 0 {
		count := sort.Search(positions.Len()-1, func(i int) bool {
			return p.Numbers(tree.Span{Lo: positions.Lo, Hi: positions.Lo + i + 1}).Len() >= batchNumbers
		})
		batches, positions.Lo = append(batches, tree.Span{Lo: positions.Lo, Hi: positions.Lo + count + 1}), positions.Lo+count+1
	}
	return batches
}

// Restrict returns the part of the whole tree's ranks that belongs to a piece.
func (p *Ranks) Restrict(s *tree.Shape) (*Ranks, error) {
	if s.IsWhole() {
		return p.LaidOut(), nil
	}
	up, down := tree.Permuted(p.Up, s.Positions), tree.Permuted(p.Down, s.Positions)
	if p.Pattern == nil {
		return NewRanks(s, up, down, p.Storage)
	}
	nonzeros := tree.Permuted(p.Pattern.Nonzeros, s.Positions)
	for _, ghost := range s.Ghosts {
		nonzeros[ghost] = 0
	}
	return newSparseRanks(s, up, down, &Pattern{nonzeros, p.Pattern.Nested})
}

// JoinRanks returns the ranks of the whole shape from those of its pieces.
func JoinRanks(whole *tree.Shape, pieces []*Ranks) (*Ranks, error) {
	if pieces[0].IsWhole() {
		return pieces[0], nil
	}
	up := make([]int, whole.Len())
	down := up
	if slices.ContainsFunc(pieces, func(p *Ranks) bool { return !slices.Equal(p.Up, p.Down) }) {
		down = make([]int, whole.Len())
	}
	for _, piece := range pieces {
		for k := range piece.Len() {
			up[piece.Position(k)], down[piece.Position(k)] = piece.Up[k], piece.Down[k]
		}
	}
	if pieces[0].Pattern == nil {
		return RanksOf(whole, up, down, pieces[0].Storage, nil)
	}
	pattern := &Pattern{make([]int, whole.Len()), pieces[0].Pattern.Nested}
	for _, piece := range pieces {
		for k, count := range piece.Pattern.Nonzeros {
			pattern.Nonzeros[piece.Position(k)] += count
		}
	}
	return RanksOf(whole, up, down, Storage{}, pattern)
}
