package tqs

import (
	"context"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Own is the port of a node's own rows and columns. Its other ports go by the neighbours that they face.
//
// A node's spinner has a block to each port from each port. The paper calls the block to Own from Own D,
// one to a neighbour from Own Inp, one to Own from a neighbour Out, and one between two neighbours Trans.
// There is none from a neighbour back to itself. An entry of the matrix is Out·Trans⋯Trans·Inp along the
// path from its column's node to its row's.
const Own = tree.Own

// FromSpinners makes a matrix from its blocks. rank gives the size of the state that a node sends to a
// neighbour. block gives a node's block to one port from another, or nil for zeros; it has the size of
// what leaves by `to` times that of what arrives by `from`, and is not asked for when that is empty.
// Both are called from the caller's goroutine. For a cluster the blocks pass through a temporary file, and few are held at a time.
func FromSpinners(ctx context.Context, t *Tree, rank func(from, to int) int,
	block func(node, to, from int) mat.Matrix, options ...Option,
) (*Matrix, error) {
	if t == nil || rank == nil || block == nil {
		return nil, fault.Inputf("FromSpinners needs a tree, a rank function and a block function")
	}
	swept := t.core()
	loc, err := newLocation(ctx, swept, options)
	if err != nil {
		return nil, err
	}
	for node := range swept.Users() {
		if parent := swept.UserParent(node); parent >= 0 {
			if up, down := rank(node, parent), rank(parent, node); min(up, down) < 0 || max(up, down) > math.MaxInt32 {
				return nil, fault.Inputf("the edge between nodes %q and %q has ranks %d and %d; neither may be negative or huge", swept.Name(node), swept.Name(parent), up, down)
			}
		}
	}
	ranks, read, err := form.UserSpinners{Rank: rank, Fill: func(node, to, from int, dst dense.Mat) error {
		if err := copyBlock(dst, block(node, to, from)); err != nil {
			return fmt.Errorf("node %q, block to %s from %s: %w", swept.Name(node), portName(swept, to), portName(swept, from), err)
		}
		return ctx.Err()
	}}.LayOut(swept)
	if err != nil {
		return nil, publicError(err)
	}
	return loc.putOnce(ctx, job.Numbers{Ranks: ranks, Read: func(_ context.Context, dst []float64, positions tree.Span) error { return read(dst, positions) }})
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
		return fault.NonFinite("it", i, j, src.At(i, j))
	}
	dense.Copy(dst, src)
	return nil
}

func portName(t *tree.Tree, port int) string {
	if port == Own {
		return "its own port"
	}
	return fmt.Sprintf("node %q", t.Name(port))
}

// Spinner returns a copy of a node's block to one port from another; see [Own].
// The blocks are those stored, whose states may be in any basis. The first call writes out all those of a sparse matrix, and keeps them.
// A block with no entries comes back as gonum's empty matrix.
func (a *Matrix) Spinner(ctx context.Context, node, to, from int) (*mat.Dense, error) {
	t := a.location.tree
	if node < 0 || min(to, from) < Own || max(node, to, from) >= t.Users() {
		return nil, fault.Inputf("node %d with ports %d and %d is out of range; the nodes are 0 to %d", node, to, from, t.Users()-1)
	}
	for _, port := range []int{to, from} {
		if port != Own && t.UserParent(port) != node && t.UserParent(node) != port {
			return nil, fault.Inputf("node %q is not a neighbour of node %q", t.Name(port), t.Name(node))
		}
	}
	if to == from && to != Own {
		return nil, fault.Inputf("node %q has no block from %s back to it", t.Name(node), portName(t, to))
	}
	a, err := a.withSpinners(ctx)
	if err != nil {
		return nil, err
	}
	block, err := form.UserBlock(t, a.ranks, a.spinners(ctx), node, to, from)
	if err != nil {
		return nil, err
	}
	return toGonum(block), nil
}

// spelling keeps the plain spinners of a sparse form, from the first time that one is asked for.
type spelling struct {
	sync.Mutex
	plain *Matrix
}

func (a *Matrix) withSpinners(ctx context.Context) (_ *Matrix, err error) {
	s := a.spelled
	if s == nil {
		return a, nil
	}
	s.Lock()
	defer s.Unlock()
	if s.plain == nil {
		s.plain, err = a.location.matrix(ctx, job.Request{Op: job.Spell}, nil, a.handle)
	}
	return s.plain, err
}

func (s *spelling) close() {
	if s == nil {
		return
	}
	s.Lock()
	defer s.Unlock()
	if s.plain != nil {
		s.plain.discard()
	}
}
