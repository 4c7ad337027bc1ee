package tqsio

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Add returns alpha·A + beta·B, compressed. Open b with [Options.Fit] set to a's tree, or the error matches [tqs.ErrMismatch].
// Here and in the rest of the algebra, the result has a's options and report.
func (a *Matrix) Add(ctx context.Context, alpha, beta complex128, b *Matrix) (*Matrix, error) {
	return a.combine(ctx, b, func() (form, error) {
		return promote(ctx, imag(alpha) != 0 || imag(beta) != 0, []form{a.form, b.form}, func(f []form) (form, error) {
			return f[0].add(ctx, alpha, beta, f[1], a.config.Build)
		})
	})
}

// Product returns A·B, compressed, with A oriented by o. The trees must fit, as for [Matrix.Add].
func (a *Matrix) Product(ctx context.Context, b *Matrix, o Orientation) (*Matrix, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	return a.combine(ctx, b, func() (form, error) {
		return a.withOperands(ctx, b, o, func(f []form) (form, error) { return f[0].product(ctx, f[1], a.config.Build) })
	})
}

// withOperands calls compute with the forms of A, oriented by o, and of B. Both are complex if either is.
func (a *Matrix) withOperands(ctx context.Context, b *Matrix, o Orientation, compute func(forms []form) (form, error)) (_ form, err error) {
	left := a.form
	if o != Plain {
		if left, err = left.transpose(ctx, o == Adjoint); err != nil {
			return nil, err
		}
		defer discard(left)
	}
	return promote(ctx, false, []form{left, b.form}, compute)
}

// Compress returns A with the least ranks that the tolerance in its options allows.
func (a *Matrix) Compress(ctx context.Context) (*Matrix, error) {
	return a.transform(ctx, false, func(f form) (form, error) { return f.compress(ctx, a.config.Build) })
}

// Inverse returns A⁻¹.
func (a *Matrix) Inverse(ctx context.Context) (*Matrix, error) {
	return a.transform(ctx, false, func(f form) (form, error) { return f.inverse(ctx) })
}

// Transpose returns Aᵀ, exactly and with no conjugation.
func (a *Matrix) Transpose(ctx context.Context) (*Matrix, error) {
	return a.transform(ctx, false, func(f form) (form, error) { return f.transpose(ctx, false) })
}

// ConjTranspose returns Aᴴ, exactly.
func (a *Matrix) ConjTranspose(ctx context.Context) (*Matrix, error) {
	return a.transform(ctx, false, func(f form) (form, error) { return f.transpose(ctx, true) })
}

// Exp returns the matrix exponential e^(t·A). Unless a tolerance or a largest rank was chosen, it settles for three digits, with a warning.
func (a *Matrix) Exp(ctx context.Context, t complex128) (*Matrix, error) {
	const threeDigits = 1e-3
	c := a.config
	return a.transform(ctx, imag(t) != 0, func(f form) (form, error) {
		e, err := f.exp(ctx, t, c.Build)
		if short, ok := errors.AsType[*tqs.ToleranceError](err); ok && !c.chosen.Strict && c.chosen.MaxRank == 0 && short.Reached <= threeDigits {
			return f.exp(ctx, t, append(c.Build, tqs.Tol(10*short.Reached)))
		}
		return e, err
	})
}

// OnTree returns the same matrix on another tree of its size, as [tqs.Matrix.OnTree] does.
func (a *Matrix) OnTree(ctx context.Context, t *tqs.Tree) (*Matrix, error) {
	return a.transform(ctx, false, func(f form) (form, error) { return f.onTree(ctx, t, a.config.Build) })
}

// Scale returns by·A, with the same ranks.
func (a *Matrix) Scale(ctx context.Context, by complex128) (*Matrix, error) {
	return a.transform(ctx, imag(by) != 0, func(f form) (form, error) { return f.scale(ctx, by) })
}

// Shift returns A + by·I, exactly.
func (a *Matrix) Shift(ctx context.Context, by complex128) (*Matrix, error) {
	return a.transform(ctx, imag(by) != 0, func(f form) (form, error) { return f.shift(ctx, by) })
}

// ShiftDiag is [Matrix.Shift] with a number for each diagonal entry.
func (a *Matrix) ShiftDiag(ctx context.Context, by *Array) (*Matrix, error) {
	d, err := a.MatchRows(by)
	if err != nil {
		return nil, err
	}
	if d.Cols != 1 {
		return nil, fault.Inputf("%s has %d columns; a shift needs one", d.Name(), d.Cols)
	}
	if err := d.CheckRows("the matrix", min(a.Dims()), "diagonal entries"); err != nil {
		return nil, err
	}
	return a.transform(ctx, d.Imag != nil, func(f form) (form, error) { return f.shiftDiag(ctx, d) })
}

func (a *Matrix) transform(ctx context.Context, complexScalars bool, compute func(form) (form, error)) (*Matrix, error) {
	result, err := refineMatrix(ctx, []*Matrix{a}, func() (form, error) {
		return promote(ctx, complexScalars, []form{a.form}, func(f []form) (form, error) { return compute(f[0]) })
	})
	return result, a.explain(err)
}

func (a *Matrix) combine(ctx context.Context, b *Matrix, compute func() (form, error)) (*Matrix, error) {
	if b == nil {
		return nil, fault.Inputf("the second matrix is nil")
	}
	if mine, theirs := a.columnNames(), b.columnNames(); !slices.Equal(mine, theirs) && slices.Equal(sorted(mine), sorted(theirs)) {
		a.Report().note("%s and %s label their columns alike but in two orders, and each keeps its own; sort them alike if they name the same things", a.name, b.name)
	}
	result, err := refineMatrix(ctx, []*Matrix{a, b}, compute)
	return result, fault.About(a.name+" and "+b.name, err)
}

// columnNames returns those of a table's header, or else those of the tree; or nil.
func (a *Matrix) columnNames() []string {
	if _, names := a.Tree().Names(); a.labels == nil {
		return names
	}
	return a.labels
}

func sorted(names []string) []string { return slices.Sorted(slices.Values(names)) }

// refineMatrix is [Refine] for an answer that is a matrix. An error that the operands' tolerances lead the user to expect does not count.
func refineMatrix(ctx context.Context, operands []*Matrix, compute func() (form, error)) (*Matrix, error) {
	// The errors of a few operands and of the compression add up to some multiple of the tolerance.
	const slack = 10
	result := operands[0].config.newMatrix("the result", nil)
	for _, a := range operands {
		result.expected = max(result.expected, a.expected)
	}
	var unexpected float64
	drop := func() {
		if result.form != nil {
			discard(result.form)
		}
	}
	err := Refine(ctx, operands, func() (_ float64, err error) {
		drop()
		if result.form, err = compute(); err != nil {
			return 0, err
		}
		if unexpected = result.RelativeError(); unexpected <= slack*result.expected {
			unexpected = 0
		}
		return unexpected, nil
	})
	if err != nil {
		drop()
		return nil, err
	}
	if report := result.Report(); unexpected > digits.Aim {
		report.Warnings = append(report.Warnings, fmt.Sprintf("the result's relative error is about %.1e, from its operands' errors or their rounding, "+
			"which leaves only %d correct digits", unexpected, digits.Correct(unexpected)))
	}
	return result, nil
}
