package tqsio

import (
	"context"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// MatrixSolution is a solution in TQS form, with the figures that [tqs.MatrixSolution] describes.
type MatrixSolution struct {
	// X has the options and the report of A.
	X                    *Matrix
	Residual, Cond       float64
	Error, ExactResidual float64
	ExactRows            int
}

// SolveMatrix solves A·X = B in TQS form, with A oriented by o. Open one operand with [Options.Fit] set
// to the [tqs.Tree.Square] of the other's tree, or the error may match [tqs.ErrMismatch].
func (a *Matrix) SolveMatrix(ctx context.Context, b *Matrix, o Orientation) (*MatrixSolution, error) {
	if err := a.checkSystem(b, o); err != nil {
		return nil, err
	}
	var s MatrixSolution
	drop := func() {
		if s.X != nil {
			discard(s.X)
		}
		s = MatrixSolution{}
	}
	err := Refine(ctx, []*Matrix{a, b}, func() (float64, error) {
		drop()
		x, err := a.withOperands(ctx, b, o, func(f []form) (form, error) { return s.find(ctx, f[0], f[1], a.config.Build) })
		if err == nil {
			s.X = a.config.newMatrix("the solution", x)
		}
		return s.Error, err
	})
	if err != nil {
		drop()
		return nil, a.explain(err)
	}
	formError, because := max(a.RelativeError(), b.RelativeError()), fmt.Sprintf("the condition number is about %.1e", s.Cond)
	if chosen := a.config.chosen; chosen.Strict {
		formError, because = max(formError, chosen.Tol), because+fmt.Sprintf(" and the tolerance %.0e", chosen.Tol)
	}
	digits.Warn(&a.Report().Warnings, s.Error, formError, because)
	return &s, nil
}

// find sets the figures, and returns the solution's form. Both operands are real, or both complex.
func (s *MatrixSolution) find(ctx context.Context, a, b form, options []tqs.Option) (form, error) {
	if a, isReal := a.(realForm); isReal {
		found, err := a.SolveMatrix(ctx, b.(realForm).Matrix, options...)
		*s = MatrixSolution{nil, found.Residual, found.Cond, found.Error, found.ExactResidual, found.ExactRows}
		return formOf(found.X, err)
	}
	found, err := a.(complexForm).SolveMatrix(ctx, b.(complexForm).CMatrix, options...)
	*s = MatrixSolution{nil, found.Residual, found.Cond, found.Error, found.ExactResidual, found.ExactRows}
	return formOf(found.X, err)
}

// SolveColumns is [Matrix.Solve] for the columns of a matrix on any tree, which it writes out.
// Rows are matched by name if both matrices have names, and the error includes what B's own may add.
func (a *Matrix) SolveColumns(ctx context.Context, b *Matrix, o Orientation) (*Solution, error) {
	if err := a.checkSystem(b, o); err != nil {
		return nil, err
	}
	columns, err := b.Dense(ctx)
	if err != nil {
		return nil, err
	}
	columns.path = b.name
	mine, _ := a.Tree().Names()
	if rows, cols := b.Tree().Names(); mine != nil && rows != nil {
		columns.Names, columns.Labels = slices.Clone(rows), slices.Clone(cols)
	}
	s, err := a.Solve(ctx, columns, o)
	if err != nil || b.RelativeError() == 0 {
		return s, err
	}
	inherited, err := a.inheritedError(ctx, b, s.X)
	if err != nil {
		return nil, err
	}
	s.Error = min(s.Error+inherited, 1)
	digits.Warn(&a.Report().Warnings, inherited, b.RelativeError(), b.name+" is an approximation")
	return s, nil
}

// inheritedError bounds the relative error that B's own leaves in the worst column of X = A⁻¹·B, among those that are not 0.
func (a *Matrix) inheritedError(ctx context.Context, b *Matrix, x *Array) (worst float64, err error) {
	absolute, err := b.form.AbsoluteError(ctx)
	if err != nil {
		return 0, b.explain(err)
	}
	cond, err := a.Cond(ctx)
	if err != nil {
		return 0, err
	}
	norm, err := a.Norm2(ctx)
	for _, size := range x.columnNorms() {
		if size > 0 {
			worst = max(worst, min(cond*(absolute/norm)/size, 1))
		}
	}
	return worst, err
}

func (a *Matrix) checkSystem(b *Matrix, o Orientation) error {
	if b == nil {
		return fault.Inputf("the second matrix is nil")
	}
	rows, cols := a.Dims()
	if rows != cols {
		return fault.Inputf("%s is %d×%d, and solve needs a square matrix", a.name, rows, cols)
	}
	if given, _ := b.Dims(); given != rows {
		return fault.Inputf("%s has %d rows but %s has %d; give one row for each", b.name, given, a.name, rows)
	}
	return o.check()
}
