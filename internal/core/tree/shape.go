package tree

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Axis picks a matrix's rows or its columns.
type Axis int

// The two axes.
const (
	Row Axis = iota
	Col
)

func (a Axis) String() string { return [...]string{Row: "rows", Col: "columns"}[a] }

// Other returns the other axis.
func (a Axis) Other() Axis { return Row + Col - a }

// Axes returns the axes along which op(A) takes its input and gives its output.
func Axes(op dense.Op) (in, out Axis) {
	if op == dense.Trans {
		return Row, Col
	}
	return Col, Row
}

// ghostSize stands in an Outline for the sizes of a ghost.
const ghostSize = -1

// Outline describes a piece in plain numbers, by the piece's own node numbers, which are
// in sweep order. A child that lives in another piece appears as a leaf, its ghost.
type Outline struct {
	Position   []int // in the whole tree; nil when the piece is the whole tree
	Parent     []int // -1 for the last node, the piece's top
	Rows, Cols []int
	// The whole tree's counts, when Position is set.
	AllNodes, AllRows, AllCols int
}

// Shape is the topology of a piece: a connected subtree and the cut edges round it.
type Shape struct {
	// Positions has each node's place in the whole tree; nil when the piece is the whole tree.
	Positions []int
	Parents   []int // −1 for the top
	// AllChildren lists each node's children in turn, from childAt on.
	AllChildren []int
	childAt     []int32
	Starts      [2][]int // by axis: each node's first own row or column in the piece
	// A ghost stands for a child that lives in another piece. Ghosts lists them.
	IsGhost []bool
	Ghosts  []int
	spans   []Span
	// AllNodes and Total count the whole tree's nodes, and by axis its rows and columns.
	AllNodes int
	Total    [2]int
	schedule atomic.Pointer[schedule]
}

// NewShape checks an outline. It keeps Position and Parent.
func NewShape(o Outline) (*Shape, error) {
	n := len(o.Parent)
	if n == 0 || len(o.Rows) != n || len(o.Cols) != n || (o.Position != nil && len(o.Position) != n) {
		return nil, fault.Inputf("the lists of a tree's nodes are empty or differ in length")
	}
	if n > math.MaxInt32 {
		return nil, fault.Inputf("a tree must have under 2³¹ nodes, and this one has %d; give each node more rows", n)
	}
	if !isPostOrder(o.Parent) {
		return nil, fault.Inputf("the nodes are not listed in post-order")
	}
	s := &Shape{Positions: o.Position, Parents: o.Parent, IsGhost: make([]bool, n), AllNodes: n}
	s.listChildren()
	for k, rows := range o.Rows {
		s.IsGhost[k] = rows == ghostSize && o.Position != nil && k < n-1 && len(s.Children(k)) == 0
	}
	for axis, sizes := range [][]int{o.Rows, o.Cols} {
		if axis == int(Col) && slices.Equal(sizes, o.Rows) {
			s.Starts[Col], s.Total[Col] = s.Starts[Row], s.Total[Row]
			break
		}
		at := make([]int, n+1)
		for k, size := range sizes {
			if s.IsGhost[k] {
				size = 0
			}
			if size < 0 || size > MaxSize-at[k] {
				return nil, fault.Inputf("the nodes' sizes are negative or add up to more than %d", MaxSize)
			}
			at[k+1] = at[k] + size
		}
		s.Starts[axis], s.Total[axis] = at, at[n]
	}
	if o.Position != nil {
		s.AllNodes, s.Total = o.AllNodes, [2]int{o.AllRows, o.AllCols}
	}
	for k := range n {
		switch p, last := s.Position(k), len(s.spans)-1; {
		case s.IsGhost[k]:
			s.Ghosts = append(s.Ghosts, k)
		case last >= 0 && s.spans[last].Hi == p:
			s.spans[last].Hi++
		default:
			s.spans = append(s.spans, Span{p, p + 1})
		}
	}
	return s, nil
}

func (s *Shape) listChildren() {
	parents := s.Parents[:s.Top()]
	// childAt[k] is first the end of k's list, which is filled backwards.
	s.childAt, s.AllChildren = make([]int32, s.Len()+1), make([]int, len(parents))
	for _, p := range parents {
		s.childAt[p]++
	}
	for k := range s.Len() {
		s.childAt[k+1] += s.childAt[k]
	}
	for k, p := range slices.Backward(parents) {
		s.childAt[p]--
		s.AllChildren[s.childAt[p]] = k
	}
}

// isPostOrder reports whether every subtree is a run of nodes that ends with its top.
func isPostOrder(parent []int) bool {
	n := len(parent)
	if parent[n-1] != -1 {
		return false
	}
	path := []int{n - 1}
	for k := n - 2; k >= 0; k-- {
		for len(path) > 0 && path[len(path)-1] != parent[k] {
			path = path[:len(path)-1]
		}
		if len(path) == 0 {
			return false
		}
		path = append(path, k)
	}
	return true
}

// Cut returns the piece of the whole shape s that holds the given positions, which must be connected.
func (s *Shape) Cut(positions []int) (*Shape, error) {
	own, n := slices.Clone(positions), 1
	slices.Sort(own)
	for _, p := range own {
		n += len(s.Children(p))
	}
	all := append(make([]int, 0, n), own[len(own)-1])
	for _, p := range own {
		all = append(all, s.Children(p)...)
	}
	slices.Sort(all)
	o := s.ghostly(all, filled(n, -1))
	for k, p := range all {
		if k < n-1 {
			o.Parent[k], _ = slices.BinarySearch(all, s.Parents[p])
		}
		if len(own) > 0 && own[0] == p {
			own = own[1:]
			o.Rows[k], o.Cols[k] = s.Size(Row, p), s.Size(Col, p)
		}
	}
	if len(own) > 0 {
		return nil, fault.Inputf("the nodes of a piece are not connected")
	}
	return NewShape(o)
}

// Outline returns the numbers from which NewShape makes s again. They must not be changed.
func (s *Shape) Outline() Outline {
	o := s.ghostly(s.Positions, s.Parents)
	if s.IsWhole() {
		o.Position = Counting(s.Len())
	}
	for k, isGhost := range s.IsGhost {
		if !isGhost {
			o.Rows[k], o.Cols[k] = s.Size(Row, k), s.Size(Col, k)
		}
	}
	return o
}

// ghostly starts the outline of some of s's nodes, with a ghost's size for each. Where the nodes are square, Rows and Cols are one list.
func (s *Shape) ghostly(position, parent []int) Outline {
	o := Outline{Position: position, Parent: parent, Rows: filled(len(parent), ghostSize), AllNodes: s.AllNodes, AllRows: s.Total[Row], AllCols: s.Total[Col]}
	// Comparing all the sizes, for each of many small pieces, would take quadratic time.
	if o.Cols = o.Rows; &s.Starts[Row][0] != &s.Starts[Col][0] {
		o.Cols = slices.Clone(o.Rows)
	}
	return o
}

// Len returns the number of the piece's nodes, ghosts included.
func (s *Shape) Len() int { return len(s.Parents) }

// Top returns the piece's last node, whose edge leads to the rest of the tree.
func (s *Shape) Top() int { return len(s.Parents) - 1 }

// HasRoot reports whether the piece's top is the top of the whole tree.
func (s *Shape) HasRoot() bool { return s.Position(s.Top()) == s.AllNodes-1 }

// IsWhole reports whether the piece is the whole tree, with no cut edge.
func (s *Shape) IsWhole() bool { return s.Positions == nil }

// Position returns the place of the piece's node k in the whole tree.
func (s *Shape) Position(k int) int {
	if s.Positions == nil {
		return k
	}
	return s.Positions[k]
}

// Parent returns the parent of node k in sweep order, or -1 for the top.
func (s *Shape) Parent(k int) int { return s.Parents[k] }

// Children returns the children of node k, in rising order.
func (s *Shape) Children(k int) []int { return s.AllChildren[s.childAt[k]:s.childAt[k+1]] }

// Size returns how many rows or columns node k owns.
func (s *Shape) Size(axis Axis, k int) int { return s.Starts[axis][k+1] - s.Starts[axis][k] }

// Count returns how many rows or columns the piece owns.
func (s *Shape) Count(axis Axis) int { return s.Starts[axis][s.Len()] }

// Spans returns the positions of the piece's own nodes, as runs.
func (s *Shape) Spans() []Span { return s.spans }

// OwnRows returns node k's rows of x, which has a row for each of the piece's indices along axis.
func (s *Shape) OwnRows(axis Axis, k int, x dense.Mat) dense.Mat {
	return x.RowView(s.Starts[axis][k], s.Size(axis, k))
}

// firstDescendants returns where each node's subtree starts.
func (s *Shape) firstDescendants() []int {
	first := make([]int, s.Len())
	for k := range first {
		first[k] = k
		if kids := s.Children(k); len(kids) > 0 {
			first[k] = first[kids[0]]
		}
	}
	return first
}

// Nodes returns the piece's own numbers for those of its nodes that lie at some positions.
func (s *Shape) Nodes(positions Span) Span {
	if s.Positions != nil {
		positions.Lo, _ = slices.BinarySearch(s.Positions, positions.Lo)
		positions.Hi, _ = slices.BinarySearch(s.Positions, positions.Hi)
	}
	return positions
}

// OwnColumns returns node k's own columns in sweep order, which end its subtree's.
func (s *Shape) OwnColumns(k int, subtree Span) Span {
	return Span{subtree.Hi - s.Size(Col, k), subtree.Hi}
}

// Panels cuts an operand's columns into groups that bound the memory of the states.
// The width follows from the whole matrix, so every piece cuts alike.
func (s *Shape) Panels(columns int) []Span {
	const (
		// Four columns already make matrix products of the blocks', and past 64 those gain nothing.
		narrowest, widest = 4, 64
		// 256 MiB of states.
		stateNumbers = 1 << 25
	)
	width := min(max(stateNumbers/(s.Total[Row]+s.Total[Col]+s.AllNodes), narrowest), widest)
	return Span{0, columns}.Chunks(width)
}

// Edges returns where the children of some nodes lie in AllChildren.
func (s *Shape) Edges(nodes Span) Span {
	return Span{int(s.childAt[nodes.Lo]), int(s.childAt[nodes.Hi])}
}
