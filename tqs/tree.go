package tqs

import (
	"context"
	"slices"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// DefaultLeaf is the leaf size of the tree that [FromDense] uses when it is given none.
const DefaultLeaf = 30

// Node describes one node of a [Tree].
type Node struct {
	// Name is how errors and reports speak of the node. An empty one stands for its number.
	Name string
	// Parent is the number of the node's parent, or -1 for the root.
	Parent int
	// Rows and Cols count the rows and columns that the node owns. They may differ, and may be 0.
	Rows, Cols int
}

// Tree is a tree whose nodes own the rows and columns of a matrix. It never changes.
type Tree tree.Tree

func (t *Tree) core() *tree.Tree { return (*tree.Tree)(t) }

// NewTree returns the tree of the given nodes, which are numbered from 0 and take rows and
// columns in that order. Which node is the root changes no matrix and no rank.
//
// A node with more than 16 children is split, out of sight, by a small tree of empty nodes, so that its cost stays linear.
func NewTree(nodes []Node) (*Tree, error) {
	parent, rows, cols := make([]int, len(nodes)), make([]int, len(nodes)), make([]int, len(nodes))
	var names []string
	if slices.ContainsFunc(nodes, func(n Node) bool { return n.Name != "" }) {
		names = make([]string, len(nodes))
	}
	for k, n := range nodes {
		parent[k], rows[k], cols[k] = n.Parent, n.Rows, n.Cols
		if names == nil {
			continue
		}
		if names[k] = n.Name; n.Name == "" {
			names[k] = strconv.Itoa(k)
		}
	}
	return publicTree(tree.New(tree.Spec{Parent: parent, Names: names, Size: [2][]int{rows, cols}}))
}

func publicTree(t *tree.Tree, err error) (*Tree, error) {
	if err != nil {
		return nil, publicError(err)
	}
	return (*Tree)(t), nil
}

// HSS returns a balanced binary tree in post-order. Its leaves share out the rows and
// columns in order, at most leaf of either each, and its other nodes are empty.
func HSS(rows, cols, leaf int) (*Tree, error) {
	leaves, err := evenBlocks(rows, cols, leaf)
	if err != nil {
		return nil, err
	}
	nodes := make([]Node, 0, 2*len(leaves))
	var join func(leaves []Node) int
	join = func(leaves []Node) int {
		top := leaves[0]
		if half := (len(leaves) + 1) / 2; len(leaves) > 1 {
			left, right := join(leaves[:half]), join(leaves[half:])
			top, nodes[left].Parent, nodes[right].Parent = Node{Parent: -1}, len(nodes), len(nodes)
		}
		nodes = append(nodes, top)
		return len(nodes) - 1
	}
	join(leaves)
	return NewTree(nodes)
}

// SSS returns a path whose nodes share out the rows and columns in order, at most block of either each.
func SSS(rows, cols, block int) (*Tree, error) {
	nodes, err := evenBlocks(rows, cols, block)
	if err != nil {
		return nil, err
	}
	for k := range len(nodes) - 1 {
		nodes[k].Parent = k + 1
	}
	return NewTree(nodes)
}

func checkLeaf(size int) error {
	if size < 1 {
		return fault.Inputf("the leaf size is %d; it must be at least 1", size)
	}
	return nil
}

func evenBlocks(rows, cols, size int) ([]Node, error) {
	if min(rows, cols) < 0 || max(rows, cols) > tree.MaxSize {
		return nil, fault.Inputf("a matrix cannot be %d×%d", rows, cols)
	}
	if err := checkLeaf(size); err != nil {
		return nil, err
	}
	count := 1 + (max(rows, cols, 1)-1)/size
	if err := tree.Fits(0, count, rows, cols); err != nil {
		return nil, publicError(err)
	}
	// Remainders are dealt out evenly, so that the blocks follow the diagonal of a rectangular matrix too.
	nodes := make([]Node, count)
	var spareRows, spareCols int
	for k := range nodes {
		spareRows, spareCols = spareRows+rows, spareCols+cols
		nodes[k] = Node{Parent: -1, Rows: spareRows / count, Cols: spareCols / count}
		spareRows, spareCols = spareRows%count, spareCols%count
	}
	return nodes, nil
}

// GraphTree returns the tree on which [FromSparse] writes a matrix when it is given none. If the matrix's
// graph has no loop it is the tree: node i owns row i and column i, and components are joined by edges of rank 0.
// Otherwise it is an elimination tree, in an order of approximate minimum degree, whose nodes own the rows that are
// eliminated together. Where that would fill in hopelessly, it is the graph's heaviest spanning forest.
func GraphTree(a Sparse) (*Tree, error) { return GraphTreeContext(context.Background(), a) }

// GraphTreeContext is [GraphTree] that stops when ctx ends. Of the options it heeds [Memory].
func GraphTreeContext(ctx context.Context, a Sparse, options ...Option) (*Tree, error) {
	return sparseTree(ctx, nil, a, options)
}

// Len returns the number of nodes.
func (t *Tree) Len() int { return t.core().Users() }

// Dims returns the size of a matrix on the tree.
func (t *Tree) Dims() (rows, cols int) { return t.core().Dims() }

// Node returns node k, for 0 ≤ k < Len.
func (t *Tree) Node(k int) Node {
	c := t.core()
	position := c.Position(k)
	return Node{c.Name(k), c.UserParent(k), c.Whole().Size(tree.Row, position), c.Whole().Size(tree.Col, position)}
}

// Owned returns the rows and the columns that node k owns, in the order of its spinner's.
func (t *Tree) Owned(k int) (rows, cols []int) {
	c := t.core()
	return slices.Clone(c.Index(tree.Row, c.Position(k))), slices.Clone(c.Index(tree.Col, c.Position(k)))
}

// WithNames returns the same tree with a name for each row and each column; either list may be nil. The names
// stay with matrices on the tree, through the algebra and in files, and operands whose names disagree are refused.
func (t *Tree) WithNames(rows, cols []string) (*Tree, error) {
	if r, c := t.Dims(); (rows != nil && len(rows) != r) || (cols != nil && len(cols) != c) {
		return nil, fault.Inputf("there are %d and %d names for %d rows and %d columns", len(rows), len(cols), r, c)
	}
	return (*Tree)(t.core().WithLabels([2][]string{rows, cols})), nil
}

// Names returns the lists that [Tree.WithNames] was given, which must not be changed.
func (t *Tree) Names() (rows, cols []string) {
	return t.core().Labels(tree.Row), t.core().Labels(tree.Col)
}

// T returns the tree of a transpose, in which each node's rows and columns have changed places.
func (t *Tree) T() *Tree { return (*Tree)(t.core().Transposed()) }

// Fit returns the same nodes, sized for a matrix that is to meet one on t. A matrix of t's size gets t,
// for a sum. Otherwise rows as many as t's columns, or columns as many as its rows, are shared out as
// those are, for a product, and the rest in proportion.
func (t *Tree) Fit(rows, cols int) (*Tree, error) {
	c := t.core()
	tRows, tCols := t.Dims()
	if rows == tRows && cols == tCols {
		return t, nil
	}
	if min(rows, cols) < 0 || (rows != tCols && cols != tRows) {
		return nil, fault.Inputf("a %d×%d matrix can be neither added to a %d×%d one nor multiplied with it, so it does not fit its tree", rows, cols, tRows, tCols)
	}
	var (
		rowLayout, colLayout = c.Layout(tree.Col), c.Layout(tree.Row)
		err                  error
	)
	if rows != tCols {
		rowLayout, err = c.Spread(rows, tree.Row)
	} else if cols != tRows {
		colLayout, err = c.Spread(cols, tree.Col)
	}
	if err != nil {
		return nil, publicError(err)
	}
	return (*Tree)(c.With(rowLayout, colLayout)), nil
}

func (t *Tree) checkFits(rows, cols int) error {
	if r, c := t.Dims(); r != rows || c != cols {
		return fault.Inputf("the matrix is %d×%d but the tree's nodes own %d rows and %d columns; make the two agree", rows, cols, r, c)
	}
	return nil
}
