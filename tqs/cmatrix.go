package tqs

import (
	"context"
	"iter"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// CMatrix is a complex TQS matrix. Its methods are those of [Matrix], which documents them in full.
// Make one with [FromCDense], [FromCSparse], [LoadComplex] or [Matrix.Complex].
//
// It is kept as a real matrix with a 2×2 block for each entry, at twice the memory of complex blocks.
// Sizes and ranks are reported as complex ones.
type CMatrix struct{ form *Matrix }

var _ mat.CMatrix = (*CMatrix)(nil)

func asComplex(form *Matrix, err error) (*CMatrix, error) {
	if err != nil {
		return nil, err
	}
	return &CMatrix{form}, nil
}

// Dims returns the number of rows and columns.
func (a *CMatrix) Dims() (rows, cols int) { return a.Tree().Dims() }

// T returns the transpose as a view for gonum.
func (a *CMatrix) T() mat.CMatrix { return mat.CTranspose{CMatrix: a} }

// H returns the conjugate transpose as a view for gonum.
func (a *CMatrix) H() mat.CMatrix { return mat.ConjTranspose{CMatrix: a} }

// Tree returns the matrix's tree.
func (a *CMatrix) Tree() *Tree { return a.form.Tree() }

// Stored returns the count of real numbers in the TQS form.
func (a *CMatrix) Stored() int { return a.form.Stored() }

// complexRank rounds up, since a cutoff may fall between the two copies of a singular value.
func complexRank(realRank int) int { return (realRank + 1) / 2 }

// MaxRank returns the largest rank of any edge.
func (a *CMatrix) MaxRank() int { return complexRank(a.form.MaxRank()) }

// RelativeError returns an estimate of the TQS form's relative error in the 2-norm.
func (a *CMatrix) RelativeError() float64 { return a.form.RelativeError() }

// Ranks yields both directions of each edge.
func (a *CMatrix) Ranks() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for edge := range a.form.Ranks() {
			if edge.Rank = complexRank(edge.Rank); !yield(edge) {
				return
			}
		}
	}
}

// At returns entry (i, j), for gonum, as [Matrix.At] does.
func (a *CMatrix) At(i, j int) complex128 {
	if checkIndex(a.Tree(), i, j) != nil {
		panic(mat.ErrIndexOutOfRange)
	}
	entry, err := a.Entry(context.Background(), i, j)
	if err != nil {
		return cmplx.NaN()
	}
	return entry
}

// Entry returns entry (i, j).
func (a *CMatrix) Entry(ctx context.Context, i, j int) (complex128, error) {
	if err := checkIndex(a.Tree(), i, j); err != nil {
		return 0, err
	}
	re, err := a.form.Entry(ctx, 2*i, 2*j)
	if err != nil {
		return 0, err
	}
	im, err := a.form.Entry(ctx, 2*i+1, 2*j)
	return complex(re, im), err
}

// Dense returns all the entries.
func (a *CMatrix) Dense(ctx context.Context) (*mat.CDense, error) {
	parts, err := a.form.columns(ctx, 2)
	if err != nil {
		return nil, err
	}
	return joinRows(parts), nil
}

// complexOp is a matrix, its transpose or its conjugate transpose, in terms of its real form: Aᵀ·x = conj(Aᴴ·conj(x)).
type complexOp int

const (
	plain complexOp = iota
	transposed
	conjugateTransposed
)

func (c complexOp) real() dense.Op { return c != plain }

// apply puts complex vectors through a job on the real form of a matrix at loc, which takes them along an axis.
func (c complexOp) apply(loc *location, axis tree.Axis, x mat.CMatrix, through func(dense.Mat) (solved, error)) (CSolution, error) {
	parts, err := splitRows(x)
	if err == nil {
		err = checkOperand(loc.userTree(), axis, parts.Rows/2)
	}
	if err != nil {
		return CSolution{}, err
	}
	if c == transposed {
		conjugateRows(parts)
	}
	s, err := through(parts)
	if err != nil {
		return CSolution{}, err
	}
	if c == transposed {
		conjugateRows(s.x)
	}
	s.exactRows /= 2
	return s.complex(joinRows(s.x)), nil
}

func (a *CMatrix) mul(ctx context.Context, op complexOp, x mat.CMatrix) (*mat.CDense, error) {
	axis, _ := tree.Axes(op.real())
	product, err := op.apply(a.form.location, axis, x, func(x dense.Mat) (solved, error) {
		y, err := a.form.mul(ctx, op.real(), x)
		return solved{x: y}, err
	})
	return product.X, err
}

// Mul returns A·X.
func (a *CMatrix) Mul(ctx context.Context, x mat.CMatrix) (*mat.CDense, error) {
	return a.mul(ctx, plain, x)
}

// MulTrans returns Aᵀ·X, with no conjugation.
func (a *CMatrix) MulTrans(ctx context.Context, x mat.CMatrix) (*mat.CDense, error) {
	return a.mul(ctx, transposed, x)
}

// MulConjTrans returns Aᴴ·X.
func (a *CMatrix) MulConjTrans(ctx context.Context, x mat.CMatrix) (*mat.CDense, error) {
	return a.mul(ctx, conjugateTransposed, x)
}

// MulVec returns A·x.
func (a *CMatrix) MulVec(ctx context.Context, x []complex128) ([]complex128, error) {
	return a.mulVec(ctx, plain, x)
}

// MulTransVec returns Aᵀ·x, with no conjugation.
func (a *CMatrix) MulTransVec(ctx context.Context, x []complex128) ([]complex128, error) {
	return a.mulVec(ctx, transposed, x)
}

func (a *CMatrix) mulVec(ctx context.Context, op complexOp, x []complex128) ([]complex128, error) {
	y, err := a.mul(ctx, op, complexColumn(x))
	if err != nil {
		return nil, err
	}
	return y.RawCMatrix().Data, nil
}

// Save writes the matrix to a .tqs file, atomically.
func (a *CMatrix) Save(ctx context.Context, path string) error { return a.form.Save(ctx, path) }

// Copy returns the same matrix with other options, which is how it moves to and from a cluster.
func (a *CMatrix) Copy(ctx context.Context, options ...Option) (*CMatrix, error) {
	return asComplex(a.form.Copy(ctx, options...))
}

// Close frees the matrix's spinners.
func (a *CMatrix) Close() error { return a.form.Close() }
