package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Sparse is a matrix that lists its entries, as gonum's band matrices and [Triplets] do.
// DoNonZero must list the same entries each time. Entries at the same place add up.
type Sparse interface {
	Dims() (rows, cols int)
	DoNonZero(func(i, j int, v float64))
}

// Triplets is a sparse matrix in coordinate form: V[k] is at row I[k] and column J[k], counted from 0.
type Triplets struct {
	Rows, Cols int
	I, J       []int
	V          []float64
}

// Add adds v to entry (i, j).
func (t *Triplets) Add(i, j int, v float64) {
	t.I, t.J, t.V = append(t.I, i), append(t.J, j), append(t.V, v)
}

// Dims returns the number of rows and columns.
func (t *Triplets) Dims() (rows, cols int) { return t.Rows, t.Cols }

// DoNonZero calls visit for each triplet.
func (t *Triplets) DoNonZero(visit func(i, j int, v float64)) {
	for k, v := range t.V {
		visit(t.I[k], t.J[k], v)
	}
}

func checkSparse(a Sparse) error {
	t, isTriplets := a.(*Triplets)
	switch {
	case a == nil || (isTriplets && t == nil):
		return fault.Inputf("the matrix is nil")
	case isTriplets && (len(t.I) != len(t.V) || len(t.J) != len(t.V)):
		return fault.Inputf("the triplets have %d rows, %d columns and %d values; give one of each for every entry", len(t.I), len(t.J), len(t.V))
	}
	return core.CheckSparse(a)
}

// FromSparse writes a sparse matrix down in TQS form, exactly, on any tree. A nil tree means [GraphTree].
// The rank of an edge is the count of columns behind it that have an entry ahead of it, so it is at most 1
// when the tree is the matrix's own graph. Only if that exceeds a [MaxRank] is the result compressed to the tolerance.
func FromSparse(ctx context.Context, a Sparse, tree *Tree, options ...Option) (*Matrix, error) {
	err := checkSparse(a)
	if err == nil && tree == nil {
		tree, err = publicTree(core.GraphTree(a))
	}
	if err == nil {
		err = tree.checkFits(a.Dims())
	}
	if err != nil {
		return nil, err
	}
	h, err := newHome(tree.core(), options)
	if err != nil {
		return nil, err
	}
	rows, err := h.tree.SparseRows(a)
	if err != nil {
		return nil, err
	}
	exact, err := h.matrix(ctx, job.Request{Op: job.FromSparse}, func(piece *core.Shape) (job.Input, error) {
		return job.Input{Sparse: rows.Restrict(piece)}, nil
	})
	if err != nil || h.settings.MaxRank == 0 || exact.MaxRank() <= h.settings.MaxRank {
		return exact, err
	}
	defer exact.Close() //nolint:errcheck // a cluster that is gone has freed it
	return h.matrix(ctx, job.Request{Op: job.Compress, Accuracy: h.settings.Accuracy}, nil, exact.handle)
}
