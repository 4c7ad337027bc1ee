package solve

import (
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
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
	shape   *tree.Shape
	rowless []int // the ghosts and empty nodes
	// By op and slot: the entry that joins the node to its parent in its column, over its pivot.
	multiplier [2][]float64
	inverse    []float64 // of the pivots
	parent     []int32
	// sides lists the edges other than those from the slot just before, by parent and then in the children's order.
	sides []edgeSlots
	// oneSigned says that no multiplier is positive and all pivots have one sign, as for a Laplacian. Then so do the inverse's entries.
	oneSigned bool
	// fromLeaks says that the pivots were found with no subtraction, and uneven that the diagonal is in mixed units.
	fromLeaks, uneven bool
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
	return e.slotAmongRowless(k)
}

func (e *elimination) slotAmongRowless(k int) int {
	if s := e.shape; s.Size(tree.Row, k) == 0 {
		i, _ := slices.BinarySearch(e.rowless, k)
		return s.Count(tree.Row) + i
	}
	return e.shape.Starts[tree.Row][k]
}

// isScalar reports whether the piece is exact, with ranks of at most 1 and nodes that are 1×1 or empty.
func isScalar(p *form.Piece) bool {
	if p.Error != 0 || p.Interpolative || p.Len() >= math.MaxInt32 || p.Count(tree.Row) > p.Len() || !p.HasSquareNodes() {
		return false
	}
	for k := range p.Len() {
		if p.Size(tree.Row, k)|p.Up[k]|p.Down[k] > 1 {
			return false
		}
	}
	return true
}

// eliminate returns nil if the matrix does not suit the fast path. It also returns the diagonal, by slot.
func eliminate(r *sweep.Run, a *form.Piece) (*elimination, []float64, error) {
	e, found, err := runEliminator(r, a, false)
	if e == nil {
		return nil, nil, err
	}
	e.oneSigned = found == positivePivot || found == negativePivot
	return e.elimination, e.diagonal, nil
}

// runEliminator returns the findings of all pieces, and nil if the matrix is unsuited.
func runEliminator(r *sweep.Run, a *form.Piece, entriesOnly bool) (*eliminator, uint32, error) {
	found := unsuited
	if isScalar(a) {
		found = 0
	}
	if found, err := r.Anywhere(a.Shape, found); err != nil || found != 0 {
		return nil, 0, err
	}
	// Lists that started alike within a page would fight for the same lines of the cache.
	skip := 0
	list := func() []float64 {
		skip += 72
		return r.NewMat(skip+a.Len()+1, 1).Data[skip:]
	}
	e := &eliminator{elimination: &elimination{shape: a.Shape, multiplier: [2][]float64{list(), list()}, inverse: list()}, a: a, pivots: list(), diagonal: list()}
	e.entriesOnly = entriesOnly
	e.link()
	lists := [][]float64{e.multiplier[0], e.multiplier[1], e.pivots}
	err := r.UpRuns(a.Shape, "factor", edgeNumbers{e.elimination, lists}, e.visit)
	if err == nil {
		err = r.DownRuns(a.Shape, sweep.Quiet, edgeNumbers{e.elimination, lists[:2]}, func(*sweep.Scratch, tree.Span) error { return nil })
	}
	if err != nil {
		return nil, 0, err
	}
	if found, err = r.Anywhere(a.Shape, e.findings.Load()); err != nil || found&unsuited != 0 {
		return nil, 0, err
	}
	return e, found, nil
}

func (e *elimination) link() {
	s := e.shape
	for k := 0; s.Count(tree.Row) < s.Len() && k < s.Len(); k++ {
		if s.Size(tree.Row, k) == 0 {
			e.rowless = append(e.rowless, k)
		}
	}
	e.parent, e.sides = make([]int32, s.Len()), make([]edgeSlots, 0, s.Len()/2+1)
	e.parent[e.slot(s.Top())] = int32(s.Len())
	parents, sides, rows := e.parent, e.sides, s.Count(tree.Row)
	for _, c := range s.AllChildren {
		k := s.Parent(c)
		child, parent := e.slot(c), e.slot(k)
		if parents[child] = int32(parent); parent < rows && (child != parent-1 || c != k-1) {
			sides = append(sides, edgeSlots{int32(child), int32(parent)})
		}
	}
	e.sides = sides
}

// edgeNumbers is a mailbox for one number from each of some lists, by slot.
type edgeNumbers struct {
	e     *elimination
	lists [][]float64
}

func (b edgeNumbers) Get(edge int) dense.Mat {
	m := dense.New(1, len(b.lists))
	for i, list := range b.lists {
		m.Data[i] = list[b.e.slot(edge)]
	}
	return m
}

func (b edgeNumbers) Put(edge int, m dense.Mat) error {
	for i, list := range b.lists {
		list[b.e.slot(edge)] = m.Data[i]
	}
	return nil
}
