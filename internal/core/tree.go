package core

import (
	"slices"
	"strconv"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// MaxSize bounds the rows and the columns of a matrix, far below where their sums overflow.
const MaxSize = 1 << 40

// Tree ties a user's nodes, rows and columns to sweep order. It never changes.
type Tree struct {
	whole    *Shape
	parent   []int           // by user's node, towards the user's root
	names    []string        // by user's node; nil means the numbers themselves
	node     []int           // position → user's node
	position []int           // user's node → position
	index    [2][]int        // by axis: place in sweep order → user's row or column
	places   func() [2][]int // the inverse of index, made when first needed
}

// NewTree checks a user's tree and orders it for sweeps. Nodes take rows and
// columns in the order of their numbers. It keeps parent and names.
func NewTree(parent, rows, cols []int, names []string) (*Tree, error) {
	t := &Tree{parent: parent, names: names}
	if err := t.validate(rows, cols); err != nil {
		return nil, err
	}
	upward, err := t.leavesFirst()
	if err != nil {
		return nil, err
	}
	var sweepParent []int
	t.node, t.position, sweepParent = sweepOrder(parent, upward)
	return t, t.layOut(sweepParent, permuted(rows, t.node), permuted(cols, t.node))
}

// OrderedTree makes a tree from its description in sweep order, as a file holds it:
// node, sweepParent, rows and cols go by position, and root is a user's node.
func OrderedTree(node, sweepParent, rows, cols []int, root int, names []string) (*Tree, error) {
	n := len(node)
	t := &Tree{names: names, node: node, position: filled(n, -1), parent: filled(n, -1)}
	for k, id := range node {
		if id < 0 || id >= n || t.position[id] >= 0 {
			return nil, fault.Inputf("position %d has node number %d, which is repeated or out of range", k, id)
		}
		t.position[id] = k
	}
	if root < 0 || root >= n {
		return nil, fault.Inputf("the root %d is not one of the %d nodes", root, n)
	}
	if err := t.layOut(sweepParent, rows, cols); err != nil {
		return nil, err
	}
	for k, p := range sweepParent[:n-1] {
		t.parent[node[k]] = node[p]
	}
	reroot(t.parent, root)
	return t, nil
}

func (t *Tree) validate(rows, cols []int) error {
	n := len(t.parent)
	if n == 0 {
		return fault.Inputf("a tree needs at least one node")
	}
	if len(rows) != n || len(cols) != n || (t.names != nil && len(t.names) != n) {
		return fault.Inputf("the tree has %d parents, %d row counts, %d column counts and %d names; give one of each for every node",
			n, len(rows), len(cols), len(t.names))
	}
	root := -1
	for k, p := range t.parent {
		switch {
		case p < -1 || p >= n:
			return fault.Inputf("node %q has parent %d; use a node from 0 to %d, or -1 for the root", t.Name(k), p, n-1)
		case p == -1 && root >= 0:
			return fault.Inputf("nodes %q and %q both have no parent; a tree has one root", t.Name(root), t.Name(k))
		case min(rows[k], cols[k]) < 0:
			return fault.Inputf("node %q has %d rows and %d columns; neither may be negative", t.Name(k), rows[k], cols[k])
		case p == -1:
			root = k
		}
	}
	seen := make(map[string]bool, len(t.names))
	for _, name := range t.names {
		if seen[name] {
			return fault.Inputf("two nodes are named %q; give each its own name", name)
		}
		seen[name] = true
	}
	return nil
}

// leavesFirst orders the user's nodes with children before parents, or names a cycle.
func (t *Tree) leavesFirst() ([]int, error) {
	order, waiting := peel(t.parent)
	if len(order) < len(t.parent) {
		k := slices.IndexFunc(waiting, func(children int) bool { return children > 0 })
		return nil, fault.Inputf("node %q is its own ancestor; parents must lead to a root whose parent is -1", t.Name(k))
	}
	return order, nil
}

// layOut takes parents and sizes by position.
func (t *Tree) layOut(sweepParent, rows, cols []int) error {
	whole, err := NewShape(Outline{Parent: sweepParent, Rows: rows, Cols: cols})
	if err != nil {
		return err
	}
	t.whole = whole
	if err := fits("indexing the matrix", float64(whole.total[Row]+whole.total[Col])); err != nil {
		return err
	}
	index := t.naturalIndex(whole.at[Row])
	if whole.extent(Row).equal(whole.extent(Col)) {
		t.setIndex(index, index)
	} else {
		t.setIndex(index, t.naturalIndex(whole.at[Col]))
	}
	return nil
}

// naturalIndex deals out rows or columns to the user's nodes in the order of their numbers.
func (t *Tree) naturalIndex(at []int) []int {
	index, next := make([]int, at[len(at)-1]), 0
	for _, k := range t.position {
		for i := at[k]; i < at[k+1]; i++ {
			index[i] = next
			next++
		}
	}
	return index
}

func (t *Tree) setIndex(rows, cols []int) {
	t.index = [2][]int{rows, cols}
	t.places = sync.OnceValue(func() [2][]int { return [2][]int{inversePermutation(rows), inversePermutation(cols)} })
}

// Whole returns the shape of the piece that holds every node.
func (t *Tree) Whole() *Shape { return t.whole }

// Len returns the number of nodes.
func (t *Tree) Len() int { return len(t.node) }

// Dims returns the size of a matrix on the tree.
func (t *Tree) Dims() (rows, cols int) { return t.whole.total[Row], t.whole.total[Col] }

// Parent returns the parent of a user's node, towards the user's root, or -1.
func (t *Tree) Parent(node int) int { return t.parent[node] }

// Root returns the user's root.
func (t *Tree) Root() int { return slices.Index(t.parent, -1) }

// Names returns the names of the user's nodes, or nil when they go by number.
func (t *Tree) Names() []string { return t.names }

// Name returns the name of a user's node.
func (t *Tree) Name(node int) string {
	if t.names == nil {
		return strconv.Itoa(node)
	}
	return t.names[node]
}

// Node returns the user's node at a position.
func (t *Tree) Node(position int) int { return t.node[position] }

// Position returns the position of a user's node.
func (t *Tree) Position(node int) int { return t.position[node] }

// Index returns the user's rows or columns that the node at a position owns.
func (t *Tree) Index(axis Axis, position int) []int {
	at := t.whole.at[axis]
	return t.index[axis][at[position]:at[position+1]]
}

// Gather copies the rows of x, which are in the user's order along axis, that a piece owns.
func (t *Tree) Gather(s *Shape, axis Axis, x dense.Mat) dense.Mat {
	local := dense.New(s.Count(axis), x.Cols)
	t.eachIndex(s, axis, func(i, user int) { copy(local.Row(i), x.Row(user)) })
	return local
}

// Scatter is the reverse of Gather.
func (t *Tree) Scatter(s *Shape, axis Axis, dst, local dense.Mat) {
	t.eachIndex(s, axis, func(i, user int) { copy(dst.Row(user), local.Row(i)) })
}

// eachIndex pairs a piece's own row or column numbers with the user's.
func (t *Tree) eachIndex(s *Shape, axis Axis, pair func(local, user int)) {
	at, local := t.whole.at[axis], 0
	for _, span := range s.Spans() {
		for _, user := range t.index[axis][at[span.Lo]:at[span.Hi]] {
			pair(local, user)
			local++
		}
	}
}

// columnRanges returns, for each node of a piece, the columns in sweep order that its subtree owns.
func (t *Tree) columnRanges(s *Shape) []Span {
	first, at := t.whole.firstDescendants(), t.whole.at[Col]
	ranges := make([]Span, s.Len())
	for k := range ranges {
		p := s.Position(k)
		ranges[k] = Span{at[first[p]], at[p+1]}
	}
	return ranges
}
