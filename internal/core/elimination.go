package core

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mostGrowth bounds what elimination may subtract from a diagonal entry, relative to that entry. It is at most 1
// for definite and for diagonally dominant matrices. Within it each entry's backward error is a few roundings.
const mostGrowth = 4

// elimination is the LDU factorisation of a sparse matrix whose graph is its tree of scalar nodes. It has no fill.
// It is the fast path of ulv, which takes over when its pivots grow.
//
// A vector's slots are the piece's rows, then one for each ghost or empty node, then one for the top's parent.
// An empty node, as in a split hub, only passes sums up and its parent's value down.
type elimination struct {
	shape   *Shape
	rowless []int // the ghosts and empty nodes
	// By op and slot: the entry that joins the node to its parent in its column, over its pivot.
	multiplier [2][]float64
	inverse    []float64 // of the pivots
	parent     []int32
	// sides lists the edges other than those from the slot just before, by parent and then in the children's order.
	sides []edgeSlots
	// oneSigned says that no multiplier is positive and all pivots have one sign, as for a Laplacian. Then so do the inverse's entries.
	oneSigned bool
}

type edgeSlots struct{ child, parent int32 }

func opIndex(op dense.Op) int {
	if op == dense.Trans {
		return 1
	}
	return 0
}

func (e *elimination) slot(k int) int {
	if len(e.rowless) == 0 {
		return k
	}
	if s := e.shape; s.Size(Row, k) == 0 {
		i, _ := slices.BinarySearch(e.rowless, k)
		return s.Count(Row) + i
	}
	return e.shape.at[Row][k]
}

// isScalar reports whether the piece is exact, with ranks of at most 1 and nodes that are 1×1 or empty.
func (p *Piece) isScalar() bool {
	if p.Error != 0 || p.Interpolative || p.Len() >= math.MaxInt32 || p.Count(Row) > p.Len() || !p.extent(Row).equal(p.extent(Col)) {
		return false
	}
	for k := range p.Len() {
		if p.Size(Row, k)|p.Up[k]|p.Down[k] > 1 {
			return false
		}
	}
	return true
}

// What an elimination may find.
const (
	unsuited uint32 = 1 << iota // some Trans is not zero, or a pivot grew
	positiveMultiplier
	positivePivot
	negativePivot
)

// eliminator is the rule that fills an elimination. On its way up, an edge's two multipliers
// hold the child's Inp and Out over its pivot; the parent multiplies in its own Out and Inp.
type eliminator struct {
	*elimination
	a        *Piece
	pivots   []float64
	diagonal []float64
	findings atomic.Uint32
}

func (e *eliminator) visit(_ *scratch, nodes Span) error {
	a, lower, upper, suited := e.a, e.multiplier[0], e.multiplier[1], true
	var found uint32
	for k := nodes.Lo; k < nodes.Hi; k++ {
		kids, slot, own := a.Children(k), e.slot(k), a.Size(Row, k)
		in, out := own, own
		for _, c := range kids {
			in, out = in+a.Up[c], out+a.Down[c]
		}
		up, rest := a.parts(k)
		down, inner := rest[:a.Down[k]*out], rest[a.Down[k]*out:]
		// A child meets its parent's own port, or at an empty node the port that leads on up.
		reads := up
		if own > 0 {
			reads = rest[len(rest)-in:]
		}
		subtracted, size, inPort, outPort := 0.0, 0.0, 0, 0
		for _, c := range kids {
			child, read, written := e.slot(c), 0.0, 0.0
			if a.Up[c] > 0 && len(reads) > 0 {
				read = reads[inPort]
			}
			if a.Down[c] > 0 {
				row := inner[:in-a.Up[c]]
				if inner = inner[len(row):]; own > 0 {
					written = row[len(row)-1]
				} else if len(down) > 0 {
					written = down[outPort]
				}
				suited = suited && allZero(row[:len(row)-own])
			}
			if lower[child], upper[child] = lower[child]*read, upper[child]*written; lower[child] > 0 || upper[child] > 0 {
				found |= positiveMultiplier
			}
			term := float64(lower[child] * (upper[child] * e.pivots[child]))
			subtracted, size, inPort, outPort = subtracted+term, size+math.Abs(term), inPort+a.Up[c], outPort+a.Down[c]
		}
		if own == 0 {
			lower[slot], upper[slot], e.pivots[slot] = -1, -1, subtracted
			suited = suited && size <= 2*math.Abs(subtracted)
			continue
		}
		diagonal := reads[in-1]
		pivot := diagonal - subtracted
		inverse := 1 / pivot
		found |= positivePivot << (math.Float64bits(pivot) >> 63)
		if e.diagonal[slot], e.pivots[slot], e.inverse[slot] = diagonal, pivot, inverse; len(up) > 0 {
			lower[slot], suited = up[in-1]*inverse, suited && allZero(up[:in-1])
		}
		if len(down) > 0 {
			upper[slot], suited = down[out-1]*inverse, suited && allZero(down[:out-1])
		}
		suited = suited && size <= mostGrowth*math.Abs(diagonal) && finite(inverse) && finite(pivot)
	}
	if !suited {
		found |= unsuited
	}
	e.findings.Or(found)
	return nil
}

func allZero(values []float64) bool {
	for _, v := range values {
		if v != 0 {
			return false
		}
	}
	return true
}

// anywhere returns the findings of all pieces.
func (r *Run) anywhere(s *Shape, found uint32) (uint32, error) {
	all := []float64{float64(found)}
	err := r.agree(s, all, func(a, b float64) float64 { return float64(uint32(a) | uint32(b)) })
	return uint32(all[0]), err
}

// eliminate returns nil if the matrix does not suit the fast path. It also returns the diagonal, by slot.
func (r *Run) eliminate(a *Piece) (*elimination, []float64, error) {
	found := unsuited
	if a.isScalar() {
		found = 0
	}
	if found, err := r.anywhere(a.Shape, found); err != nil || found != 0 {
		return nil, nil, err
	}
	list := func() []float64 { return r.newMat(a.Len()+1, 1).Data }
	e := &eliminator{elimination: &elimination{shape: a.Shape, multiplier: [2][]float64{list(), list()}, inverse: list()}, a: a, pivots: list(), diagonal: list()}
	e.link()
	lists := [][]float64{e.multiplier[0], e.multiplier[1], e.pivots}
	err := r.upRuns(a.Shape, "factor", edgeNumbers{e.elimination, lists}, e.visit)
	if err == nil {
		err = r.downRuns(a.Shape, quiet, edgeNumbers{e.elimination, lists[:2]}, func(*scratch, Span) error { return nil })
	}
	if err != nil {
		return nil, nil, err
	}
	if found, err = r.anywhere(a.Shape, e.findings.Load()); err != nil || found&unsuited != 0 {
		return nil, nil, err
	}
	e.oneSigned = found == positivePivot || found == negativePivot
	return e.elimination, e.diagonal, nil
}

func (e *elimination) link() {
	s := e.shape
	for k := 0; s.Count(Row) < s.Len() && k < s.Len(); k++ {
		if s.Size(Row, k) == 0 {
			e.rowless = append(e.rowless, k)
		}
	}
	e.parent, e.sides = make([]int32, s.Len()), make([]edgeSlots, 0, s.Len()/2)
	e.parent[e.slot(s.Top())] = int32(s.Len())
	for k := range s.Len() {
		parent := e.slot(k)
		for _, c := range s.Children(k) {
			child := e.slot(c)
			if e.parent[child] = int32(parent); parent < s.Count(Row) && (child != parent-1 || c != k-1) {
				e.sides = append(e.sides, edgeSlots{int32(child), int32(parent)})
			}
		}
	}
}

// edgeNumbers is a mailbox for one number from each of some lists, by slot.
type edgeNumbers struct {
	e     *elimination
	lists [][]float64
}

func (b edgeNumbers) get(edge int) dense.Mat {
	m := dense.New(1, len(b.lists))
	for i, list := range b.lists {
		m.Data[i] = list[b.e.slot(edge)]
	}
	return m
}

func (b edgeNumbers) put(edge int, m dense.Mat) error {
	for i, list := range b.lists {
		list[b.e.slot(edge)] = m.Data[i]
	}
	return nil
}
