package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// FromCDense is [FromDense] for a complex matrix. It works on a real copy of twice a's size in bytes.
func FromCDense(ctx context.Context, a mat.CMatrix, tree *Tree, options ...Option) (*CMatrix, error) {
	parts, err := split(a, 2, 2, func(block dense.Mat, z complex128) { realBlock(z, block.Set) })
	if err == nil {
		tree, err = denseTree(tree, parts.Rows/2, parts.Cols/2)
	}
	if err != nil {
		return nil, err
	}
	return asComplex(fromDense(ctx, build.InMemory(parts), tree.core().Doubled(), withComplex(options, true)))
}

// CSparse is [Sparse] with complex entries.
type CSparse interface {
	Dims() (rows, cols int)
	DoNonZero(func(i, j int, v complex128))
}

// CTriplets is [Triplets] with complex entries.
type CTriplets struct {
	Rows, Cols int
	I, J       []int
	V          []complex128
}

// Add adds v to entry (i, j).
func (t *CTriplets) Add(i, j int, v complex128) {
	t.I, t.J, t.V = append(t.I, i), append(t.J, j), append(t.V, v)
}

// Dims returns the number of rows and columns.
func (t *CTriplets) Dims() (rows, cols int) { return t.Rows, t.Cols }

// DoNonZero calls visit for each triplet.
func (t *CTriplets) DoNonZero(visit func(i, j int, v complex128)) {
	for k, v := range t.V {
		visit(t.I[k], t.J[k], v)
	}
}

// FromCSparse is [FromSparse] for a complex matrix.
func FromCSparse(ctx context.Context, a CSparse, tree *Tree, options ...Option) (*CMatrix, error) {
	t, isTriplets := a.(*CTriplets)
	if a == nil || (isTriplets && t == nil) {
		return nil, fault.Inputf("the matrix is nil")
	}
	if isTriplets {
		if err := checkLengths(len(t.I), len(t.J), len(t.V)); err != nil {
			return nil, err
		}
	}
	tree, err := sparseTree(ctx, tree, bothParts{a}, options)
	if err != nil {
		return nil, err
	}
	return asComplex(fromSparse(ctx, realForm{a}, tree.core().Doubled(), withComplex(options, true)))
}

// bothParts lists the two parts of each entry at its own place, to be checked and to give the graph.
type bothParts struct{ CSparse }

func (p bothParts) DoNonZero(visit func(i, j int, v float64)) {
	p.CSparse.DoNonZero(func(i, j int, z complex128) {
		visit(i, j, real(z))
		visit(i, j, imag(z))
	})
}

// realForm is a complex sparse matrix with each entry as a real block.
type realForm struct{ CSparse }

func (f realForm) Dims() (rows, cols int) {
	rows, cols = f.CSparse.Dims()
	return 2 * rows, 2 * cols
}

func (f realForm) DoNonZero(visit func(i, j int, v float64)) {
	f.CSparse.DoNonZero(func(i, j int, z complex128) {
		realBlock(z, func(di, dj int, v float64) { visit(2*i+di, 2*j+dj, v) })
	})
}

// Complex returns the same matrix as a complex one, where it lives.
func (a *Matrix) Complex(ctx context.Context) (*CMatrix, error) {
	tree, settings := a.location.tree.Doubled(), a.location.settings
	settings.Complex = true
	placement, err := a.location.placement.Reshaped(tree)
	if err != nil {
		return nil, err
	}
	return asComplex(locationOn(tree, settings, placement).matrix(ctx, job.Request{Op: job.Widen}, nil, a.handle))
}
