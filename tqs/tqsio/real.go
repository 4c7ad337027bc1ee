package tqsio

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

type realForm struct{ *tqs.Matrix }

func (a realForm) trace(ctx context.Context) (complex128, error) {
	trace, err := a.Trace(ctx)
	return complex(trace, 0), err
}

func (a realForm) diag(ctx context.Context) (*Array, error) {
	entries, err := a.Diag(ctx)
	return NewVector(entries), err
}

func (a realForm) dense(ctx context.Context) (*Array, error) {
	all, err := a.Dense(ctx)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	return &Array{Rows: rows, Cols: cols, Real: all.RawMatrix().Data}, nil
}

func (a realForm) mul(ctx context.Context, x *Array, o Orientation, resultRows int) (*Array, error) {
	y, err := oriented(o, a.Mul, a.MulTrans, a.MulTrans)(ctx, x.partsAsColumns())
	if err != nil {
		return nil, err
	}
	return x.realImage(resultRows, y), nil
}

func (a realForm) leastSquares(ctx context.Context, b *Array, ridge float64) (*Solution, error) {
	s, err := a.LeastSquares(ctx, b.partsAsColumns(), ridge)
	if err != nil {
		return nil, err
	}
	_, cols := a.Dims()
	return b.realSolution(cols, s), nil
}

func (a realForm) factor(ctx context.Context, plan tqs.Plan) (factors, error) {
	f, err := a.Prepare(ctx, plan)
	return realFactors{f}, err
}

func (a realForm) preconditioner(ctx context.Context) (factors, error) {
	f, err := a.Preconditioner(ctx)
	return realFactors{f}, err
}

func (a realForm) add(ctx context.Context, alpha, beta complex128, b form, options []tqs.Option) (form, error) {
	return formOf(a.Add(ctx, real(alpha), real(beta), b.(realForm).Matrix, options...))
}

func (a realForm) product(ctx context.Context, b form, options []tqs.Option) (form, error) {
	return formOf(a.Product(ctx, b.(realForm).Matrix, options...))
}

func (a realForm) compress(ctx context.Context, options []tqs.Option) (form, error) {
	return formOf(a.Compress(ctx, options...))
}

func (a realForm) exp(ctx context.Context, t complex128, options []tqs.Option) (form, error) {
	return formOf(a.Exp(ctx, real(t), options...))
}

func (a realForm) inverse(ctx context.Context) (form, error) { return formOf(a.Inverse(ctx)) }

func (a realForm) transpose(ctx context.Context, _ bool) (form, error) {
	return formOf(a.Transpose(ctx))
}

func (a realForm) scale(ctx context.Context, by complex128) (form, error) {
	return formOf(a.Scale(ctx, real(by)))
}

func (a realForm) onTree(ctx context.Context, t *tqs.Tree, options []tqs.Option) (form, error) {
	return formOf(a.OnTree(ctx, t, options...))
}

func (a realForm) shift(ctx context.Context, by complex128) (form, error) {
	return formOf(a.Shift(ctx, real(by)))
}

func (a realForm) shiftDiag(ctx context.Context, by *Array) (form, error) {
	return formOf(a.ShiftDiag(ctx, by.Real))
}

type realFactors struct{ *tqs.Factors }

func (f realFactors) logDet(ctx context.Context) (float64, complex128, error) {
	logDet, sign, err := f.LogDet(ctx)
	return logDet, complex(sign, 0), err
}

func (f realFactors) solve(ctx context.Context, b *Array, o Orientation) (*Solution, error) {
	s, err := oriented(o, f.Solve, f.SolveTrans, f.SolveTrans)(ctx, b.partsAsColumns())
	if err != nil {
		return nil, err
	}
	return b.realSolution(b.Rows, s), nil
}

// partsAsColumns readies x for a real linear map: each imaginary part is a column of its own, after the real one.
func (x *Array) partsAsColumns() mat.Matrix {
	if x.Imag == nil {
		return x.Gonum()
	}
	parts := &Array{Rows: x.Rows, Cols: 2 * x.Cols, Real: make([]float64, 0, 2*len(x.Real))}
	for k, re := range x.Real {
		parts.Real = append(parts.Real, re, x.Imag[k])
	}
	return parts.Gonum()
}

// realImage returns what a real linear map made of x, given what it made of partsAsColumns.
func (x *Array) realImage(rows int, mapped *mat.Dense) *Array {
	parts := mapped.RawMatrix().Data
	y := &Array{Rows: rows, Cols: x.Cols, Vector: x.Vector, Real: parts}
	if x.Imag != nil {
		y.Real, y.Imag = make([]float64, len(parts)/2), make([]float64, len(parts)/2)
		for k := range y.Real {
			y.Real[k], y.Imag[k] = parts[2*k], parts[2*k+1]
		}
	}
	return y
}

func (x *Array) realSolution(rows int, s tqs.Solution) *Solution {
	return &Solution{
		X: x.realImage(rows, s.X), Residual: s.Residual, Cond: s.Cond, Error: s.Error, ExactResidual: s.ExactResidual, ExactRows: s.ExactRows,
		Method: s.Method, Iterations: s.Iterations,
	}
}
