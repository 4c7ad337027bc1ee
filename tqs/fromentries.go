package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// DefaultPointLeaf is the leaf size of the trees that [FromEntries] and [FromKernel] use when they are given none.
const DefaultPointLeaf = 64

// Entries is a matrix that can compute any block of itself.
type Entries interface {
	Dims() (rows, cols int)
	// Fill sets entry (i, j) of dst to the matrix's entry (rows[i], cols[j]). It is called
	// from many goroutines at once, and must keep none of its arguments.
	Fill(dst *mat.Dense, rows, cols []int)
}

// Located is [Entries] whose rows and columns have places in space, which guide the tree and the samples.
type Located interface {
	Entries
	// Points returns a row of coordinates for each row, and one for each column.
	Points() (targets, sources mat.Matrix)
}

// FromEntries builds a TQS form from some hundreds of entries a row, in linear time. A nil tree means
// [PointTree] for a [Located] matrix, and otherwise [HSS].
//
// It samples the rest of the matrix from each subtree: densely nearby, in space or along the tree, and thinly
// far away. It then checks the result on some exact rows and columns, and samples more until the tolerance holds.
// That is evidence, not proof: a few large entries far from their neighbours can escape both.
//
// The entries are evaluated in this process. On a cluster, workers ask for each block that they need, and the result is saved
// to a temporary file in case one is lost. [FromNamedEntries] is far quicker there.
func FromEntries(ctx context.Context, entries Entries, t *Tree, options ...Option) (*Matrix, error) {
	return fromEntries(ctx, "", entries, t, options)
}

// FromNamedEntries is [FromEntries] for a matrix that every worker of the cluster has registered under a name, and evaluates itself.
// entries gives its size, and its points if it is [Located]. Its Fill is called only if the matrix is to live in this process.
func FromNamedEntries(ctx context.Context, name string, entries Entries, t *Tree, options ...Option) (*Matrix, error) {
	if name == "" {
		return nil, fault.Inputf("the entries' name is empty; give the one that the workers register")
	}
	return fromEntries(ctx, name, entries, t, options)
}

func fromEntries(ctx context.Context, name string, entries Entries, t *Tree, options []Option) (_ *Matrix, err error) {
	if entries == nil {
		return nil, fault.Inputf("the matrix is nil")
	}
	formula := job.Formula{Entries: entries, Name: name}
	rows, cols := entries.Dims()
	if located, ok := entries.(Located); ok {
		targets, sources := located.Points()
		if formula.Points, err = viewPoints(ctx, targets, sources); err != nil {
			return nil, err
		}
		if targets, sources := pointCounts(formula.Points); targets != rows || sources != cols {
			return nil, fault.Inputf("the matrix is %d×%d but has %d targets and %d sources", rows, cols, targets, sources)
		}
		t, err = pointTree(ctx, t, formula.Points, DefaultPointLeaf, options)
	} else if t == nil {
		t, err = HSS(rows, cols, DefaultPointLeaf)
	} else {
		err = t.checkFits(rows, cols)
	}
	if err != nil {
		return nil, err
	}
	a, err := fromFormula(ctx, formula, t, options)
	if err == nil && name == "" {
		a.settle(ctx, true) // the caller's Fill need not work later
	}
	return a, err
}

func fromFormula(ctx context.Context, formula job.Formula, t *Tree, options []Option) (*Matrix, error) {
	loc, err := newLocation(ctx, t.core(), options)
	if err != nil {
		return nil, err
	}
	loc.settings.Outlook.Symmetric = formula.IsLikelySymmetric(loc.tree)
	a, err := loc.matrix(ctx, job.Request{Op: job.FromEntries, Accuracy: loc.settings.Accuracy}, formula.On(loc.tree))
	if shift := formula.Shift(formula.IsShared(loc.tree)); err == nil && shift != 0 {
		defer a.discard()
		a, err = a.Shift(ctx, shift)
	}
	if err == nil && formula.Noise != nil && !formula.IsShared(loc.tree) {
		defer a.discard()
		a, err = a.ShiftDiag(ctx, formula.Noise)
	}
	if err == nil && loc.settings.KeepInput {
		a.source = &sampledSource{formula, loc.settings.Site, a.Stored()}
	}
	return a, err
}
