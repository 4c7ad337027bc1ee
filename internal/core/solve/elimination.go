package solve

import (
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
	rows    int
	rowless []int   // the ghosts and empty nodes
	slots   []int32 // by node; nil if each is its own
	// By op and slot: the entry that joins the node to its parent in its column, over its pivot.
	multiplier [2][]float64
	inverse    []float64 // of the pivots
	parent     []int32
	// sides lists the edges other than those from the slot just before, by parent and then in the children's order. A bushy piece lists all.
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
	if e.slots == nil {
		return k
	}
	return int(e.slots[k])
}

func (e *elimination) link() {
	s := e.shape
	if e.rows = s.Count(tree.Row); e.rows < s.Len() {
		e.slots = make([]int32, s.Len())
	}
	for k := range e.slots {
		if e.slots[k] = int32(s.Starts[tree.Row][k]); s.Size(tree.Row, k) == 0 {
			e.slots[k], e.rowless = int32(e.rows+len(e.rowless)), append(e.rowless, k)
		}
	}
	e.parent, e.sides = make([]int32, s.Len()), make([]edgeSlots, 0, s.Len()/2+1)
	e.parent[e.slot(s.Top())] = int32(s.Len())
	parents, sides, bushy := e.parent, e.sides, e.isBushy()
	for _, c := range s.AllChildren {
		k := s.Parent(c)
		child, parent := e.slot(c), e.slot(k)
		if parents[child] = int32(parent); bushy || child != parent-1 || c != k-1 {
			sides = append(sides, edgeSlots{int32(child), int32(parent)})
		}
	}
	e.sides = sides
}

// isBushy reports whether the piece has empty nodes, as hubs do. Few of its nodes then form chains.
func (e *elimination) isBushy() bool { return len(e.rowless) > len(e.shape.Ghosts) }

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
