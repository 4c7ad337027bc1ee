package tqsio

import (
	"context"
	"io"
	"iter"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Form is either of the matrices of package tqs.
type Form interface {
	*tqs.Matrix | *tqs.CMatrix
}

// Orientation says whether an operation takes A, its transpose or its conjugate transpose.
type Orientation int

const (
	// Plain is A.
	Plain Orientation = iota
	// Transposed is Aᵀ, with no conjugation.
	Transposed
	// Adjoint is Aᴴ.
	Adjoint
)

func (o Orientation) check() error {
	if o < Plain || o > Adjoint {
		return fault.Inputf("the orientation is %d; give Plain, Transposed or Adjoint", o)
	}
	return nil
}

// oriented picks one of three ways to do a thing.
func oriented[Way any](o Orientation, plain, transposed, adjoint Way) Way {
	return [...]Way{plain, transposed, adjoint}[o]
}

// form is a realForm or a complexForm. A real one takes complex vectors, but only real scalars and matrices: see [promote].
type form interface {
	Dims() (rows, cols int)
	Tree() *tqs.Tree
	Ranks() iter.Seq[tqs.Edge]
	MaxRank() int
	Stored() int
	RelativeError() float64
	AbsoluteError(ctx context.Context) (float64, error)
	FrobeniusNorm(ctx context.Context) (float64, error)
	Norm2(ctx context.Context) (float64, error)
	Save(ctx context.Context, path string) error
	io.Closer

	trace(ctx context.Context) (complex128, error)
	diag(ctx context.Context) (*Array, error)
	dense(ctx context.Context) (*Array, error)
	mul(ctx context.Context, x *Array, o Orientation, resultRows int) (*Array, error)
	leastSquares(ctx context.Context, b *Array, ridge float64) (*Solution, error)
	factor(ctx context.Context, plan tqs.Plan) (factors, error)
	preconditioner(ctx context.Context) (factors, error)

	add(ctx context.Context, alpha, beta complex128, b form, options []tqs.Option) (form, error)
	product(ctx context.Context, b form, options []tqs.Option) (form, error)
	compress(ctx context.Context, options []tqs.Option) (form, error)
	exp(ctx context.Context, t complex128, options []tqs.Option) (form, error)
	inverse(ctx context.Context) (form, error)
	transpose(ctx context.Context, conjugate bool) (form, error)
	scale(ctx context.Context, by complex128) (form, error)
	onTree(ctx context.Context, t *tqs.Tree, options []tqs.Option) (form, error)
	shift(ctx context.Context, by complex128) (form, error)
	shiftDiag(ctx context.Context, by *Array) (form, error)
}

// factors are those of a form.
type factors interface {
	Method() tqs.FactorMethod
	Cond(ctx context.Context) (float64, error)
	LogDetError(ctx context.Context) (float64, error)
	io.Closer

	logDet(ctx context.Context) (logDet float64, sign complex128, err error)
	solve(ctx context.Context, b *Array, o Orientation) (*Solution, error)
}

// formOf takes the results of a function of package tqs.
func formOf[M Form](a M, err error) (form, error) {
	if err != nil {
		return nil, err
	}
	if a, isReal := any(a).(*tqs.Matrix); isReal {
		return realForm{a}, nil
	}
	return complexForm{any(a).(*tqs.CMatrix)}, nil
}

// promote calls compute with the forms as they are if all is real, and otherwise with complex copies of the real ones.
func promote(ctx context.Context, complexScalars bool, forms []form, compute func(forms []form) (form, error)) (form, error) {
	isComplex := complexScalars || slices.ContainsFunc(forms, func(f form) bool {
		_, is := f.(complexForm)
		return is
	})
	for k, f := range forms {
		if f, isReal := f.(realForm); isReal && isComplex {
			promoted, err := formOf(f.Complex(ctx))
			if err != nil {
				return nil, err
			}
			defer discard(promoted)
			forms[k] = promoted
		}
	}
	return compute(forms)
}

// discard frees an intermediate result. A cluster that cannot be told has lost it already.
func discard(c io.Closer) { _ = c.Close() }
