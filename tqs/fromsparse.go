package tqs

import (
	"context"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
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
	(*tree.Coordinates)(t).DoNonZero(visit)
}

// coreSparse lets the core read triplets where they lie.
func coreSparse(a Sparse) tree.Sparse {
	if t, are := a.(*Triplets); are {
		return (*tree.Coordinates)(t)
	}
	return a
}

func checkSparse(a Sparse, memory budget.Limit) error {
	t, isTriplets := a.(*Triplets)
	if a == nil || (isTriplets && t == nil) {
		return fault.Inputf("the matrix is nil")
	}
	if isTriplets {
		if err := checkLengths(len(t.I), len(t.J), len(t.V)); err != nil {
			return err
		}
	}
	return publicError(tree.CheckSparse(coreSparse(a), memory))
}

func checkLengths(rows, cols, values int) error {
	if rows != values || cols != values {
		return fault.Inputf("the triplets have %d rows, %d columns and %d values; give one of each for every entry", rows, cols, values)
	}
	return nil
}

// FromSparse writes a sparse matrix down in TQS form, exactly, on any tree. A nil tree means [GraphTree].
// It takes space and product time in proportion to the nonzeros. A state holds the entries of x, or the partial sums of rows, that must cross
// its edge, so its rank is at most 1 when the tree is the matrix's own graph. Only if that exceeds a [MaxRank] is the result compressed to the tolerance.
//
// A network is eliminated with no subtraction, however much its weights differ. List each
// edge's part of the diagonal, and each leak, as an entry of its own: their rounded sum has lost the small ones.
func FromSparse(ctx context.Context, a Sparse, tree *Tree, options ...Option) (*Matrix, error) {
	tree, err := sparseTree(ctx, tree, a, options)
	if err != nil {
		return nil, err
	}
	return fromSparse(ctx, a, tree.core(), options)
}

// sparseTree checks a sparse matrix and the user's tree, or makes the default one.
func sparseTree(ctx context.Context, t *Tree, a Sparse, options []Option) (*Tree, error) {
	settings, err := newSettings(options)
	if err == nil {
		err = checkSparse(a, settings.Memory)
	}
	if err != nil {
		return nil, err
	}
	if t == nil {
		return publicTree(tree.OfGraph(ctx, coreSparse(a), tree.UsualEffort, settings.Memory))
	}
	return t, t.checkFits(a.Dims())
}

func fromSparse(ctx context.Context, a Sparse, tree *tree.Tree, options []Option) (*Matrix, error) {
	loc, err := newLocation(ctx, tree, options)
	if err != nil {
		return nil, err
	}
	exact, err := loc.sparseMatrix(ctx, a, 0)
	if err == nil {
		budget.Dropped(exact.Stored()) // at least
	}
	if err == nil && !loc.settings.Complex {
		exact.leaks = leaksOf(a, exact)
	}
	if err != nil || loc.settings.MaxRank == 0 || exact.MaxRank() <= loc.settings.MaxRank {
		return exact, err
	}
	defer exact.discard()
	return loc.matrix(ctx, job.Request{Op: job.Compress, Accuracy: loc.settings.Accuracy}, nil, exact.handle)
}

// sparseMatrix writes a down, and adds scale times the operand if there is one.
func (loc *location) sparseMatrix(ctx context.Context, a Sparse, scale float64, operands ...job.Handle) (*Matrix, error) {
	input, err := loc.sparseInputs(a)
	if err != nil {
		return nil, err
	}
	req := job.Request{Op: job.FromSparse}
	if len(operands) > 0 {
		req = job.Request{Op: job.AddSparse, Scalars: [2]float64{scale}}
	}
	return loc.matrix(ctx, req, input, operands...)
}
