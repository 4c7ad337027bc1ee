package tree

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Extent is how a shape's nodes share out one axis.
type Extent struct {
	at    []int
	total int
}

// Extent returns how the nodes share out an axis.
func (s *Shape) Extent(axis Axis) Extent { return Extent{s.Starts[axis], s.Total[axis]} }

func (e Extent) equal(other Extent) bool {
	return e.total == other.total && sameList(e.at, other.at)
}

// HasSquareNodes reports whether each of the piece's nodes owns as many rows as columns.
func (s *Shape) HasSquareNodes() bool { return s.Extent(Row).equal(s.Extent(Col)) }

// Plus returns the extent in which each node owns what it does in both.
func (e Extent) Plus(other Extent) Extent {
	return Extent{Added(e.at, other.at), e.total + other.total}
}

// Reshaped returns the same piece of the same tree with other sizes.
func (s *Shape) Reshaped(rows, cols Extent) *Shape {
	if rows.equal(s.Extent(Row)) && cols.equal(s.Extent(Col)) {
		return s
	}
	return &Shape{
		Positions: s.Positions, Parents: s.Parents, childAt: s.childAt, AllChildren: s.AllChildren, IsGhost: s.IsGhost, Ghosts: s.Ghosts, spans: s.spans,
		AllNodes: s.AllNodes, Starts: [2][]int{rows.at, cols.at}, Total: [2]int{rows.total, cols.total},
	}
}

// Transposed returns the shape of the transpose.
func (s *Shape) Transposed() *Shape { return s.Reshaped(s.Extent(Col), s.Extent(Row)) }

// Layout is how a tree's nodes share out one axis of a matrix.
type Layout struct {
	Extent
	index  []int // place in sweep order → user's row or column
	labels []string
}

// Layout returns that of the tree's rows or columns.
func (t *Tree) Layout(axis Axis) Layout {
	return Layout{t.whole.Extent(axis), t.index[axis], t.labels[axis]}
}

// Equal reports whether two layouts give each node the same rows or columns.
func (l Layout) Equal(other Layout) bool {
	return l.equal(other.Extent) && sameList(l.index, other.index)
}

// sameList does not read a list that is compared with itself, which a loop of vectors would do at every step.
func sameList(a, b []int) bool {
	return (len(a) == len(b) && len(a) > 0 && &a[0] == &b[0]) || slices.Equal(a, b)
}

// Doubled returns the tree of a complex matrix's real form, where 2i and 2i+1 are the parts of index i.
func (t *Tree) Doubled() *Tree {
	double := func(l Layout) Layout {
		index := make([]int, 0, 2*l.total)
		for _, i := range l.index {
			index = append(index, 2*i, 2*i+1)
		}
		return Layout{l.Plus(l.Extent), index, l.labels}
	}
	return t.With(double(t.Layout(Row)), double(t.Layout(Col)))
}

// Halved is the reverse of Doubled.
func (t *Tree) Halved() *Tree {
	halve := func(l Layout) Layout {
		half := Layout{Extent{make([]int, len(l.at)), l.total / 2}, make([]int, l.total/2), l.labels}
		for k, at := range l.at {
			half.at[k] = at / 2
		}
		for i := range half.index {
			half.index[i] = l.index[2*i] / 2
		}
		return half
	}
	return t.With(halve(t.Layout(Row)), halve(t.Layout(Col)))
}

// IsDoubled reports whether t is the tree of some complex matrix's real form.
func (t *Tree) IsDoubled() bool {
	again := t.Halved().Doubled()
	return again.Layout(Row).Equal(t.Layout(Row)) && again.Layout(Col).Equal(t.Layout(Col))
}

// Spread returns a layout of count indices, in the order of the user's nodes and in proportion to their sizes along axis.
func (t *Tree) Spread(count int, axis Axis) (Layout, error) {
	if err := checkRoom("indexing the matrix", float64(count)); err != nil {
		return Layout{}, err
	}
	at, passed, dealt := make([]int, t.Len()+1), 0, 0
	for node, k := range t.position {
		passed += t.whole.Size(axis, k)
		end := int(float64(count) * float64(passed) / float64(max(t.whole.Total[axis], 1)))
		if node >= t.users-1 {
			end = count
		}
		at[k+1], dealt = end-dealt, end
	}
	for k := range t.Len() {
		at[k+1] += at[k]
	}
	return Layout{Extent{at, count}, t.naturalIndex(at), nil}, nil
}

// With returns the same tree with other layouts, which must come from trees of the same nodes.
func (t *Tree) With(rows, cols Layout) *Tree {
	if rows.Equal(t.Layout(Row)) && cols.Equal(t.Layout(Col)) && slices.Equal(rows.labels, t.labels[Row]) && slices.Equal(cols.labels, t.labels[Col]) {
		return t
	}
	other := *t
	other.whole = t.whole.Reshaped(rows.Extent, cols.Extent)
	other.labels = [2][]string{rows.labels, cols.labels}
	other.setIndex(rows.index, cols.index)
	return &other
}

// Labels returns the names of the user's rows or columns, or nil.
func (t *Tree) Labels(axis Axis) []string { return t.labels[axis] }

// WithLabels returns the same tree with names for its rows and columns.
// Nodes with no names take them over, if node i owns just row i.
func (t *Tree) WithLabels(labels [2][]string) *Tree {
	other := *t
	other.labels = labels
	named := t.names == nil && len(labels[Row]) == t.users
	for node := 0; named && node < t.users; node++ {
		index := t.Index(Row, t.position[node])
		named = len(index) == 1 && index[0] == node
	}
	if named {
		other.names = labels[Row]
	}
	return &other
}

// Transposed returns the tree of the transpose.
func (t *Tree) Transposed() *Tree { return t.With(t.Layout(Col), t.Layout(Row)) }

// CheckSameNodes returns an error unless u has t's nodes and edges.
func (t *Tree) CheckSameNodes(u *Tree) error {
	switch {
	case t.users != u.users:
		return fault.Inputf("the matrices are on different trees, of %d and %d nodes", t.users, u.users)
	case !slices.Equal(t.node, u.node) || !slices.Equal(t.whole.Parents, u.whole.Parents):
		return fault.Inputf("the matrices are on different trees, though each has %d nodes", t.users)
	case t.names != nil && u.names != nil && !slices.Equal(t.names, u.names):
		return fault.Inputf("the matrices are on trees whose nodes have different names")
	}
	return nil
}

// CheckSameLayout returns an error unless each node of t owns along one axis what u's owns along another.
func (t *Tree) CheckSameLayout(axis Axis, u *Tree, uAxis Axis) error {
	if mine, theirs := t.labels[axis], u.labels[uAxis]; mine != nil && theirs != nil {
		for i := range mine {
			if mine[i] != theirs[i] {
				return fault.Inputf("the first matrix has %q among its %s where the second has %q", mine[i], axis, theirs[i])
			}
		}
	}
	for node, k := range t.position {
		if mine, theirs := t.Index(axis, k), u.Index(uAxis, k); !slices.Equal(mine, theirs) {
			return fault.Inputf("the matrices are partitioned differently: node %q owns %d %s of the first and %d other %s of the second",
				t.Name(node), len(mine), axis, len(theirs), uAxis)
		}
	}
	return nil
}

// Sign returns the sign of the determinant's change from sweep order to the user's.
func (t *Tree) Sign() float64 {
	return PermutationSign(t.index[Row]) * PermutationSign(t.index[Col])
}

// Users returns the user's row or column for each place in sweep order.
func (l Layout) Users() []int { return l.index }
