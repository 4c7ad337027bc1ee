package tqs

import (
	"context"
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/algebra"
	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// A matrix's exponential is found again on a tree of one node if it has at most smallExp rows and misses
// its aim, or at most largeExp and would be refused or nearly. The second takes a few seconds for each squaring.
const smallExp, largeExp = 256, 4096

// Exp returns the matrix exponential e^(t·A). Its cost grows with the logarithm of ‖t·A‖, and its rounding
// error in proportion to it. Without [Tol] it aims for [DefaultTol], and accepts up to 1e-6.
//
// Compression would drop a decay chain's slow rates beside its fast ones. So where the error would be too large,
// a matrix of up to 4096 rows is worked on as one dense block, which passes through this process.
func (a *Matrix) Exp(ctx context.Context, t float64, options ...Option) (*Matrix, error) {
	settings, err := newSettings(withComplex(options, a.location.settings.Complex))
	if err == nil {
		err = errors.Join(checkSquare(a.location.userTree(), "has an exponential"), checkFinite("a scalar", t))
	}
	if err != nil {
		return nil, err
	}
	x, err := a.expOnTree(ctx, t, options)
	n, _ := a.Dims()
	_, refused := errors.AsType[*ToleranceError](err)
	switch {
	case a.location.tree.Len() == 1 || n > largeExp:
		return x, err
	case err != nil:
		// A result that is lost in its own error may well overflow.
		if refused || (errors.Is(err, ErrInput) && n <= smallExp) {
			return a.expAsBlock(ctx, t, settings.Accuracy)
		}
		return nil, err
	case x.estimate <= settings.Tol || (n > smallExp && (x.estimate <= algebra.LooseExp/10 || a.estimate > 0)):
		return x, nil
	}
	better, err := a.expAsBlock(ctx, t, settings.Accuracy)
	if err == nil && better.estimate < x.estimate {
		x, better = better, x
	}
	if err == nil {
		better.discard()
	}
	return x, ctx.Err()
}

func (a *Matrix) expOnTree(ctx context.Context, t float64, options []Option) (*Matrix, error) {
	rows, cols := a.location.tree.Layout(tree.Row), a.location.tree.Layout(tree.Col)
	if rows.Equal(cols) {
		return a.derive(ctx, job.Request{Op: job.Exp, Scalars: [2]float64{t}}, a.location.tree, options)
	}
	// Powers need the columns shared out as the rows are.
	aligned, err := a.withColumns(ctx, rows)
	if err != nil {
		return nil, err
	}
	defer aligned.discard()
	exp, err := aligned.expOnTree(ctx, t, options)
	if err != nil {
		return nil, err
	}
	defer exp.discard()
	return exp.withColumns(ctx, cols)
}

// expAsBlock moves the matrix to a tree of one node, and its exponential back.
func (a *Matrix) expAsBlock(ctx context.Context, t float64, want compress.Accuracy) (*Matrix, error) {
	n, _ := a.Dims()
	tree, err := NewTree([]Node{{Parent: -1, Rows: n, Cols: n}})
	if err != nil {
		return nil, err
	}
	one, err := newLocation(ctx, tree.core(), []Option{option(func(s *job.Settings) { *s = a.location.settings })})
	if err != nil {
		return nil, err
	}
	moved := func(m *Matrix, to *location, want compress.Accuracy) (*Matrix, error) {
		entries, err := m.columns(ctx, 1)
		if err != nil {
			return nil, err
		}
		return to.denseMatrix(ctx, build.InMemory(entries), want, m.estimate)
	}
	block, err := moved(a, one, compress.Accuracy{Exact: true})
	if err != nil {
		return nil, err
	}
	defer block.discard()
	half := want
	half.Tol /= 2
	x, err := one.matrix(ctx, job.Request{Op: job.Exp, Scalars: [2]float64{t}, Accuracy: half}, nil, block.handle)
	if err == nil {
		defer x.discard()
		x, err = moved(x, a.location, half)
	}
	if failure, ok := errors.AsType[*ToleranceError](err); ok && failure.Tol == half.Tol {
		failure.Tol = want.Tol
	}
	return x, err
}
