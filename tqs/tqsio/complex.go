package tqsio

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

type complexForm struct{ *tqs.CMatrix }

func (a complexForm) trace(ctx context.Context) (complex128, error) { return a.Trace(ctx) }

func (a complexForm) diag(ctx context.Context) (*Array, error) {
	entries, err := a.Diag(ctx)
	return NewComplexVector(entries), err
}

func (a complexForm) dense(ctx context.Context) (*Array, error) {
	all, err := a.Dense(ctx)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	return complexArray(rows, cols, false, all.RawCMatrix().Data), nil
}

func (a complexForm) mul(ctx context.Context, x *Array, o Orientation, resultRows int) (*Array, error) {
	y, err := oriented(o, a.Mul, a.MulTrans, a.MulConjTrans)(ctx, complexEntries{x})
	if err != nil {
		return nil, err
	}
	return x.complexImage(resultRows, y), nil
}

func (a complexForm) leastSquares(ctx context.Context, b *Array, ridge float64) (*Solution, error) {
	s, err := a.LeastSquares(ctx, complexEntries{b}, ridge)
	if err != nil {
		return nil, err
	}
	_, cols := a.Dims()
	return b.complexSolution(cols, s), nil
}

func (a complexForm) factor(ctx context.Context, plan tqs.Plan) (factors, error) {
	f, err := a.Prepare(ctx, plan)
	return complexFactors{f}, err
}

func (a complexForm) preconditioner(ctx context.Context) (factors, error) {
	f, err := a.Preconditioner(ctx)
	return complexFactors{f}, err
}

func (a complexForm) add(ctx context.Context, alpha, beta complex128, b form, options []tqs.Option) (form, error) {
	return formOf(a.Add(ctx, alpha, beta, b.(complexForm).CMatrix, options...))
}

func (a complexForm) product(ctx context.Context, b form, options []tqs.Option) (form, error) {
	return formOf(a.Product(ctx, b.(complexForm).CMatrix, options...))
}

func (a complexForm) compress(ctx context.Context, options []tqs.Option) (form, error) {
	return formOf(a.Compress(ctx, options...))
}

func (a complexForm) exp(ctx context.Context, t complex128, options []tqs.Option) (form, error) {
	return formOf(a.Exp(ctx, t, options...))
}

func (a complexForm) inverse(ctx context.Context) (form, error) { return formOf(a.Inverse(ctx)) }

func (a complexForm) transpose(ctx context.Context, conjugate bool) (form, error) {
	if conjugate {
		return formOf(a.ConjTranspose(ctx))
	}
	return formOf(a.Transpose(ctx))
}

func (a complexForm) scale(ctx context.Context, by complex128) (form, error) {
	return formOf(a.Scale(ctx, by))
}

func (a complexForm) onTree(ctx context.Context, t *tqs.Tree, options []tqs.Option) (form, error) {
	return formOf(a.OnTree(ctx, t, options...))
}

func (a complexForm) shift(ctx context.Context, by complex128) (form, error) {
	return formOf(a.Shift(ctx, by))
}

func (a complexForm) shiftDiag(ctx context.Context, by *Array) (form, error) {
	return formOf(a.ShiftDiag(ctx, by.Complex()))
}

type complexFactors struct{ *tqs.CFactors }

func (f complexFactors) logDet(ctx context.Context) (float64, complex128, error) {
	return f.LogDet(ctx)
}

func (f complexFactors) solve(ctx context.Context, b *Array, o Orientation) (*Solution, error) {
	s, err := oriented(o, f.Solve, f.SolveTrans, f.SolveConjTrans)(ctx, complexEntries{b})
	if err != nil {
		return nil, err
	}
	return b.complexSolution(b.Rows, s), nil
}

// complexImage returns what a complex linear map made of x.
func (x *Array) complexImage(rows int, mapped *mat.CDense) *Array {
	return complexArray(rows, x.Cols, x.Vector, mapped.RawCMatrix().Data)
}

func (x *Array) complexSolution(rows int, s tqs.CSolution) *Solution {
	return &Solution{
		X: x.complexImage(rows, s.X), Residual: s.Residual, Cond: s.Cond, Error: s.Error, ExactResidual: s.ExactResidual, ExactRows: s.ExactRows,
		Method: s.Method, Iterations: s.Iterations,
	}
}
