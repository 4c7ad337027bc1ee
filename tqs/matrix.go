package tqs

import (
	"context"
	"iter"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Matrix is a real TQS matrix. It never changes, and is safe for concurrent use.
type Matrix struct {
	location *location
	handle   job.Handle
	ranks    *form.Ranks
	estimate float64
	grading  form.Grading
	leaks    *leaks    // nil unless it may be a network
	spelled  *spelling // nil but in sparse form
	source   source    // nil unless the input was kept
}

var _ mat.Matrix = (*Matrix)(nil)

// Edge is one direction of an edge of a tree, with the size of the state that travels along it.
type Edge struct {
	From, To, Rank int
}

// Dims returns the number of rows and columns.
func (a *Matrix) Dims() (rows, cols int) { return a.location.tree.Dims() }

// T returns the transpose as a view for gonum. To multiply by it, use [Matrix.MulTrans].
func (a *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Tree returns the matrix's tree.
func (a *Matrix) Tree() *Tree { return (*Tree)(a.location.userTree()) }

// Stored returns the count of numbers in the TQS form. Those of a sparse matrix with loops are its entries and their indices.
func (a *Matrix) Stored() int { return a.ranks.Stored() }

// MaxRank returns the largest rank of any edge.
func (a *Matrix) MaxRank() int { return a.ranks.MaxRank() }

// RelativeError returns an estimate of ‖A − T‖₂/‖T‖₂, where T is the matrix that A was made from.
// It is 0 for a matrix written down from spinners or sparse entries, and at most 1. A result of
// algebra has its own error and what it inherits from its operands.
func (a *Matrix) RelativeError() float64 { return a.estimate }

// Ranks yields both directions of each edge: for each node in turn, to its parent and back.
func (a *Matrix) Ranks() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		t := a.location.tree
		edge := func(from, to int) Edge {
			start, end, _ := t.UserEdge(from, to)
			return Edge{from, to, a.ranks.Rank(start, end)}
		}
		for k := range t.Users() {
			if p := t.UserParent(k); p >= 0 && (!yield(edge(k, p)) || !yield(edge(p, k))) {
				return
			}
		}
	}
}

// At returns entry (i, j), for gonum. Like gonum's own matrices, it panics on an index out of range.
// It returns NaN where [Matrix.Entry] would return any other error.
func (a *Matrix) At(i, j int) float64 {
	if checkIndex((*Tree)(a.location.tree), i, j) != nil {
		panic(mat.ErrIndexOutOfRange)
	}
	entry, err := a.Entry(context.Background(), i, j)
	if err != nil {
		return math.NaN()
	}
	return entry
}

// Entry returns entry (i, j). It walks the path between two nodes, with a round trip for
// each step on a cluster; [Matrix.Dense] is far quicker for many entries.
func (a *Matrix) Entry(ctx context.Context, i, j int) (float64, error) {
	if err := checkIndex((*Tree)(a.location.tree), i, j); err != nil {
		return 0, err
	}
	return form.Entry(a.location.tree, a.ranks, a.spinners(ctx), i, j)
}

func checkIndex(t *Tree, i, j int) error {
	if rows, cols := t.Dims(); i < 0 || i >= rows || j < 0 || j >= cols {
		return fault.Inputf("entry (%d, %d) lies outside the %d×%d matrix; rows and columns count from 0", i, j, rows, cols)
	}
	return nil
}

// Close frees the matrix's spinners. A matrix on a cluster keeps its workers' memory until it or
// the cluster is closed; one in this process need not be closed. Factors of the matrix stay usable.
func (a *Matrix) Close() error {
	a.spelled.close()
	return a.handle.Close()
}

// discard frees an intermediate result. A cluster that cannot be told has lost it already.
func (a *Matrix) discard() { _ = a.Close() }
