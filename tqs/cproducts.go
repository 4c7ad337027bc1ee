package tqs

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// COperator is an [Operator] with complex entries. A [*CMatrix] is one.
type COperator interface {
	Dims() (rows, cols int)
	// Mul returns A·X.
	Mul(ctx context.Context, x mat.CMatrix) (*mat.CDense, error)
	// MulConjTrans returns Aᴴ·X.
	MulConjTrans(ctx context.Context, x mat.CMatrix) (*mat.CDense, error)
}

var _ COperator = (*CMatrix)(nil)

// FromCProducts is [FromProducts] for a complex matrix. It takes about twice as many products.
func FromCProducts(ctx context.Context, a COperator, t *Tree, options ...Option) (*CMatrix, error) {
	if a == nil {
		return nil, fault.Inputf("the operator is nil")
	}
	rows, cols := a.Dims()
	t, err := denseTree(t, rows, cols)
	if err != nil {
		return nil, err
	}
	return asComplex(fromProducts(ctx, realOperator{a}, t.core().Doubled(), withComplex(options, true)))
}

// realOperator is the real form of a complex operator, whose transpose is the real form of Aᴴ.
type realOperator struct{ a COperator }

func (o realOperator) Dims() (rows, cols int) {
	rows, cols = o.a.Dims()
	return 2 * rows, 2 * cols
}

func (o realOperator) Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return throughComplex(ctx, o.a.Mul, x)
}

func (o realOperator) MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error) {
	return throughComplex(ctx, o.a.MulConjTrans, x)
}

func throughComplex(ctx context.Context, multiply func(context.Context, mat.CMatrix) (*mat.CDense, error), x mat.Matrix) (*mat.Dense, error) {
	parts, err := view(x)
	if err != nil {
		return nil, err
	}
	y, err := multiply(ctx, joinRows(parts))
	if y == nil || err != nil {
		return nil, err
	}
	parts, err = splitRows(y)
	return toGonum(parts), err
}
