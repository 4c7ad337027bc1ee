package tree

import (
	"iter"
	"slices"
	"strconv"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// MaxSize bounds the rows and the columns of a matrix, far below where their sums overflow.
const MaxSize = 1 << 40

// Tree ties a user's nodes, rows and columns to sweep order. It never changes.
type Tree struct {
	whole    *Shape
	users    int      // the user's nodes come first; the rest are helpers
	parent   []int    // by node, towards the user's root
	names    []string // by user's node; nil means the numbers themselves
	node     []int    // position → node
	position []int    // node → position
	index    [2][]int // by axis: place in sweep order → user's row or column
	inOrder  [2]bool
	labels   [2][]string     // by axis: the names of the user's rows or columns, or nil
	places   func() [2][]int // the inverse of index, made when first needed
	starts   func() [2][]int // as in Vectors, likewise
	square   func() bool     // likewise
	choice   choice
}

// Spec describes a user's tree, by the numbers of its nodes.
type Spec struct {
	Parent []int
	Names  []string // nil for the numbers themselves
	// By axis: how many rows or columns each node owns, and a list of them, node after node.
	// A nil list means that the nodes take them in rising order.
	Size, Order [2][]int
	// AtRoot has sweeps turn at the root, as an elimination must, and not at the centre.
	AtRoot bool
}

// New checks a user's tree, splits its hubs, and orders it for sweeps. It keeps Parent, Names and Order.
func New(spec Spec) (*Tree, error) {
	t := &Tree{parent: spec.Parent, names: spec.Names, users: len(spec.Parent)}
	if err := t.validate(spec.Size[Row], spec.Size[Col]); err != nil {
		return nil, err
	}
	upward, err := t.leavesFirst()
	if err != nil {
		return nil, err
	}
	middle := upward[len(upward)-1]
	if !spec.AtRoot {
		middle = centre(t.parent, upward)
	}
	if t.parent = splitHubs(t.parent, middle); len(t.parent) > t.users {
		for axis, size := range spec.Size {
			spec.Size[axis] = append(slices.Clip(size), make([]int, len(t.parent)-t.users)...)
		}
	}
	var sweepParent []int
	t.node, t.position, sweepParent = sweepOrder(t.parent, middle)
	return t, t.layOut(Outline{Parent: sweepParent, Rows: Permuted(spec.Size[Row], t.node), Cols: Permuted(spec.Size[Col], t.node)}, spec.Order)
}

// Swept describes a tree in sweep order, as a file holds it.
type Swept struct {
	Outline
	Node        []int // by position
	Users, Root int
	Names       []string
	Order       [2][]int // as in a TreeSpec
}

// Tree checks the description, and that there is room for the rows that it claims.
func (d Swept) Tree(memory budget.Limit) (*Tree, error) {
	n := len(d.Node)
	if err := treeFits(memory, numbersPerSweptNode*float64(n), SumSizes(d.Rows), SumSizes(d.Cols)); err != nil {
		return nil, err
	}
	t := &Tree{names: d.Names, node: d.Node, users: d.Users, position: filled(n, -1), parent: filled(n, -1)}
	if d.Root < 0 || d.Root >= d.Users || d.Users > n {
		return nil, fault.Inputf("the root %d is not one of the %d nodes", d.Root, d.Users)
	}
	for k, id := range d.Node {
		if id < 0 || id >= n || t.position[id] >= 0 || (id >= d.Users && d.Rows[k]+d.Cols[k] > 0) {
			return nil, fault.Inputf("position %d has node number %d, which is repeated or out of range", k, id)
		}
		t.position[id] = k
	}
	if err := t.layOut(d.Outline, d.Order); err != nil {
		return nil, err
	}
	for k, p := range d.Parent[:n-1] {
		t.parent[d.Node[k]] = d.Node[p]
	}
	reroot(t.parent, d.Root)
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

func (t *Tree) layOut(outline Outline, order [2][]int) (err error) {
	if t.whole, err = NewShape(outline); err != nil {
		return err
	}
	if err := checkRoom("indexing the matrix", float64(t.whole.Total[Row]+t.whole.Total[Col])); err != nil {
		return err
	}
	var index [2][]int
	for axis, at := range t.whole.Starts {
		if axis == int(Col) && t.whole.HasSquareNodes() && (order[Row] == nil) == (order[Col] == nil) && slices.Equal(order[Row], order[Col]) {
			index[Col] = index[Row]
			break
		}
		switch {
		case order[axis] == nil:
			index[axis] = t.naturalIndex(at)
		case isPermutation(order[axis], at[len(at)-1]):
			index[axis] = t.sweptIndex(at, order[axis])
		default:
			return fault.Inputf("the nodes do not own each of the %s once", Axis(axis))
		}
	}
	if slices.Equal(index[Row], index[Col]) {
		index[Col] = index[Row]
	}
	t.setIndex(index[Row], index[Col])
	return nil
}

// Order yields the rows or columns of the user's nodes, node after node. It yields nothing if that is rising order.
func (t *Tree) Order(axis Axis) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		next := 0
		isNatural := !slices.ContainsFunc(t.position, func(k int) bool {
			return slices.ContainsFunc(t.Index(axis, k), func(i int) bool { next++; return i != next-1 })
		})
		for _, k := range t.position {
			if isNatural || !yield(t.Index(axis, k)) {
				return
			}
		}
	}
}

// sweptIndex puts a Spec's order into sweep order. One that is so already, as that of points is, is not copied.
func (t *Tree) sweptIndex(at, order []int) []int {
	next := 0
	if !slices.ContainsFunc(t.position, func(k int) bool {
		next += at[k+1] - at[k]
		return at[k] < at[k+1] && at[k+1] != next
	}) {
		return order
	}
	index := make([]int, len(order))
	for _, k := range t.position {
		order = order[copy(index[at[k]:at[k+1]], order):]
	}
	return index
}

// naturalIndex deals out rows or columns to the user's nodes in the order of their numbers.
func (t *Tree) naturalIndex(at []int) []int {
	index, next := budget.List[int](at[len(at)-1]), 0
	for _, k := range t.position {
		for i := at[k]; i < at[k+1]; i++ {
			index[i] = next
			next++
		}
	}
	return index
}

func (t *Tree) setIndex(rows, cols []int) {
	t.index, t.inOrder = [2][]int{rows, cols}, [2]bool{slices.IsSorted(rows), slices.IsSorted(cols)}
	t.starts = sync.OnceValue(t.findStarts)
	t.square = sync.OnceValue(func() bool { return t.whole.HasSquareNodes() })
	t.places = sync.OnceValue(func() [2][]int {
		places := inversePermutation(rows)
		if slices.Equal(rows, cols) {
			return [2][]int{places, places}
		}
		return [2][]int{places, inversePermutation(cols)}
	})
}

// Whole returns the shape of the piece that holds every node.
func (t *Tree) Whole() *Shape { return t.whole }

// Len returns the number of nodes, helpers included.
func (t *Tree) Len() int { return len(t.node) }

// Dims returns the size of a matrix on the tree.
func (t *Tree) Dims() (rows, cols int) { return t.whole.Total[Row], t.whole.Total[Col] }

// Parent returns a node's neighbour towards the user's root, which may be a helper; or -1.
func (t *Tree) Parent(node int) int { return t.parent[node] }

// Root returns the user's root.
func (t *Tree) Root() int { return slices.Index(t.parent, -1) }

// Names returns the names of the user's nodes, or nil when they go by number.
func (t *Tree) Names() []string { return t.names }

// Name returns the name of a user's node, or of the hub that a helper serves.
func (t *Tree) Name(node int) string {
	if node = t.Owner(node); t.names == nil {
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
	at := t.whole.Starts[axis]
	return t.index[axis][at[position]:at[position+1]]
}

// SubtreeRanges returns, for each node of a piece, the rows or columns in sweep order that its subtree owns.
func (t *Tree) SubtreeRanges(s *Shape, axis Axis) []Span {
	first, at := t.whole.firstDescendants(), t.whole.Starts[axis]
	ranges := make([]Span, s.Len())
	for k := range ranges {
		p := s.Position(k)
		ranges[k] = Span{at[first[p]], at[p+1]}
	}
	return ranges
}

// HasSquareNodes reports whether each node owns as many rows as columns.
func (t *Tree) HasSquareNodes() bool { return t.square() }
