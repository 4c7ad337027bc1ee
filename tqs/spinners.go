package tqs

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Own is the port of a node's own rows and columns. Its other ports go by the neighbours that they face.
//
// A node's spinner has a block to each port from each port. The paper calls the block to Own from Own D,
// one to a neighbour from Own Inp, one to Own from a neighbour Out, and one between two neighbours Trans.
// There is none from a neighbour back to itself. An entry of the matrix is Out·Trans⋯Trans·Inp along the
// path from its column's node to its row's.
const Own = core.Own

// FromSpinners makes a matrix from its blocks. rank gives the size of the state that a node sends to a
// neighbour. block gives a node's block to one port from another, or nil for zeros; it has the size of
// what leaves by `to` times that of what arrives by `from`, and is not asked for when that is empty.
// Both are called from the caller's goroutine.
func FromSpinners(ctx context.Context, tree *Tree, rank func(from, to int) int,
	block func(node, to, from int) mat.Matrix, options ...Option,
) (*Matrix, error) {
	if tree == nil || rank == nil || block == nil {
		return nil, fault.Inputf("FromSpinners needs a tree, a rank function and a block function")
	}
	t := tree.core()
	h, err := newHome(t, options)
	if err != nil {
		return nil, err
	}
	profile, err := rankProfile(t, rank)
	if err != nil {
		return nil, err
	}
	whole, err := core.NewPiece(profile)
	if err != nil {
		return nil, err
	}
	numbers := func(positions core.Span) []float64 { return whole.Data[profile.Numbers(positions).Lo:] }
	for k := range t.Len() {
		err := profile.EachBlock(k, numbers(core.Span{Lo: k, Hi: k + 1}), func(to, from int, dst dense.Mat) error {
			node, to, from := t.Node(k), mapPort(to, t.Node), mapPort(from, t.Node)
			if err := copyBlock(dst, block(node, to, from)); err != nil {
				return fmt.Errorf("node %q, block to %s from %s: %w", t.Name(node), portName(t, to), portName(t, from), err)
			}
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
	}
	return h.put(ctx, profile, 0, func(_ context.Context, dst []float64, positions core.Span) error {
		copy(dst, numbers(positions))
		return nil
	})
}

func rankProfile(t *core.Tree, rank func(from, to int) int) (*core.Profile, error) {
	up, down := make([]int, t.Len()), make([]int, t.Len())
	for k := range t.Len() - 1 {
		node, parent := t.Node(k), t.Node(t.Whole().Parent(k))
		if up[k], down[k] = rank(node, parent), rank(parent, node); min(up[k], down[k]) < 0 {
			return nil, fault.Inputf("the edge between nodes %q and %q has ranks %d and %d; neither may be negative",
				t.Name(node), t.Name(parent), up[k], down[k])
		}
	}
	return core.NewProfile(t.Whole(), up, down)
}

func copyBlock(dst dense.Mat, given mat.Matrix) error {
	if block, ok := given.(*mat.Dense); given == nil || (ok && block == nil) {
		return nil
	}
	src, err := view(given)
	if err != nil {
		return err
	}
	if src.Rows != dst.Rows || src.Cols != dst.Cols {
		return fault.Inputf("it is %d×%d but the sizes and ranks call for %d×%d", src.Rows, src.Cols, dst.Rows, dst.Cols)
	}
	if i, j, found := src.FirstNonFinite(); found {
		return core.NonFinite("it", i, j, src.At(i, j))
	}
	dense.Copy(dst, src)
	return nil
}

// mapPort renumbers a port that faces a neighbour.
func mapPort(port int, renumber func(int) int) int {
	if port == Own {
		return Own
	}
	return renumber(port)
}

func portName(t *core.Tree, port int) string {
	if port == Own {
		return "its own port"
	}
	return fmt.Sprintf("node %q", t.Name(port))
}

// Spinner returns a copy of a node's block to one port from another; see [Own].
// A block with no entries comes back as gonum's empty matrix.
func (a *Matrix) Spinner(ctx context.Context, node, to, from int) (*mat.Dense, error) {
	t := a.home.tree
	if node < 0 || min(to, from) < Own || max(node, to, from) >= t.Len() {
		return nil, fault.Inputf("node %d with ports %d and %d is out of range; the nodes are 0 to %d", node, to, from, t.Len()-1)
	}
	for _, port := range []int{to, from} {
		if port != Own && t.Parent(port) != node && t.Parent(node) != port {
			return nil, fault.Inputf("node %q is not a neighbour of node %q", t.Name(port), t.Name(node))
		}
	}
	if to == from && to != Own {
		return nil, fault.Inputf("node %q has no block from %s back to it", t.Name(node), portName(t, to))
	}
	k := t.Position(node)
	numbers, err := a.numbers(ctx, core.Span{Lo: k, Hi: k + 1})
	if err != nil {
		return nil, err
	}
	return toGonum(a.profile.Block(k, numbers, mapPort(to, t.Position), mapPort(from, t.Position)).Clone()), nil
}
