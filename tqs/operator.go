package tqs

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Operator is a matrix A that is known by its products. A [*Matrix] is one.
//
// Its methods are called one at a time, with up to 64 columns. They may overwrite X, and may use their result's storage again at the next call.
type Operator interface {
	Dims() (rows, cols int)
	// Mul returns A·X.
	Mul(ctx context.Context, x mat.Matrix) (*mat.Dense, error)
	// MulTrans returns Aᵀ·X.
	MulTrans(ctx context.Context, x mat.Matrix) (*mat.Dense, error)
}

var _ Operator = (*Matrix)(nil)

// operatorColumns is enough for an operator to work in blocks, and keeps its operand small beside the samples.
const operatorColumns = 64

// operatorError is a [ToleranceError] and an input error at once: a fault of the operator that puts the tolerance out of reach.
type operatorError struct {
	message string
	reached ToleranceError
}

func (e *operatorError) Error() string   { return e.message }
func (e *operatorError) Unwrap() []error { return []error{&e.reached, ErrInput} }

// multiply returns the user's op(A)·x once it is known to be of use. Both are in the user's order, and the result may be the user's own storage.
func (loc *location) multiply(ctx context.Context, a Operator, op dense.Op, x dense.Mat) (dense.Mat, error) {
	if err := ctx.Err(); err != nil {
		return dense.Mat{}, err
	}
	name, method := "Mul", a.Mul
	if op == dense.Trans {
		name, method = "MulTrans", a.MulTrans
	}
	product, err := method(ctx, toGonum(x))
	if err != nil {
		return dense.Mat{}, fmt.Errorf("the operator's %s: %w", name, err)
	}
	y, err := view(cmp.Or(product, new(mat.Dense)))
	if err != nil {
		return y, err
	}
	useless := ToleranceError{Tol: loc.settings.Tol, Reached: 1}
	if _, out := tree.Axes(op); y.Rows != loc.tree.Whole().Count(out) || y.Cols != x.Cols {
		return y, &operatorError{fmt.Sprintf("the operator's %s gave a %d×%d result for a %d×%d operand; by its Dims that must be %d×%d",
			name, y.Rows, y.Cols, x.Rows, x.Cols, loc.tree.Whole().Count(out), x.Cols), useless}
	}
	if i, j, found := y.FirstNonFinite(); found {
		return y, &operatorError{fmt.Sprintf("the operator's %s gave %v at row %d (counting from 0) for a finite operand; every entry must be a finite number",
			name, y.At(i, j), i), useless}
	}
	return y, nil
}
