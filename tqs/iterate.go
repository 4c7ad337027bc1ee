package tqs

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// The values of an [Iteration]'s fields that are left at 0.
const (
	DefaultResidual   = 1e-12
	DefaultIterations = 10000
)

// Iteration says when an iteration stops.
type Iteration struct {
	// Residual is the ‖A·x − b‖/‖b‖ to reach. Where rounding keeps a solve from it, one whose backward error is under 1e-14 passes too.
	Residual float64
	// MaxIterations limits the products with A for each right-hand side.
	MaxIterations int
}

// Iterate returns factors that solve A·X = B by iteration, with the exact product and any factors of A's size as the preconditioner.
// The method is conjugate gradients for a sparse matrix that is symmetric and proves definite, and otherwise GMRES.
// It first solves for two random vectors, to estimate the error of later solutions and to find out a singular matrix.
// A solve that does not converge fails with a [ConvergenceError]. There is no determinant.
//
// If the preconditioner is on A's tree and at its place, the whole loop runs there and the preconditioner may then be closed.
// Otherwise it runs in this process, on a copy of A, and the preconditioner must stay open.
func (a *Matrix) Iterate(ctx context.Context, preconditioner *Factors, stop Iteration) (*Factors, error) {
	if err := checkSquare(a.Tree().core(), "can be solved by iteration"); err != nil {
		return nil, err
	}
	if preconditioner == nil {
		return nil, fault.Inputf("the preconditioner is nil; Prepare picks one by itself")
	}
	n, _ := a.Tree().Dims()
	switch size, _ := preconditioner.location.userTree().Dims(); {
	case size != n:
		return nil, fault.Inputf("the matrix has %d rows and the preconditioner %d; they must be of one size", n, size)
	case !(stop.Residual >= 0 && stop.Residual < 1) || stop.MaxIterations < 0:
		return nil, fault.Inputf("the iteration is to reach a residual of %v within %d steps; give one under 1 and a positive count, or 0 for the defaults",
			stop.Residual, stop.MaxIterations)
	}
	return a.iterate(ctx, preconditioner, stop)
}

// Preconditioner factors a coarse approximation, for [Matrix.Iterate]. Unlike [Matrix.Factor], it takes the form as it is,
// and does not refuse one whose error could hide a singular matrix. Its own solutions may then have no correct digit, as their Error says.
func (a *Matrix) Preconditioner(ctx context.Context) (*Factors, error) {
	if err := checkSquare(a.Tree().core(), "can be factored"); err != nil || a.estimate == 0 {
		return a.Factor(ctx)
	}
	res, err := a.location.do(ctx, job.Request{Op: job.FactorAsItIs}, nil, a.handle)
	if err != nil {
		return nil, err
	}
	f := a.factors(res)
	f.formError = min(res.Cond*a.estimate, 1)
	return f, nil
}

// Iterate is [Matrix.Iterate] for a complex matrix.
func (a *CMatrix) Iterate(ctx context.Context, preconditioner *CFactors, stop Iteration) (*CFactors, error) {
	return complexFactors(a.form.Iterate(ctx, cmp.Or(preconditioner, new(CFactors)).form, stop))
}

// Preconditioner is [Matrix.Preconditioner] for a complex matrix.
func (a *CMatrix) Preconditioner(ctx context.Context) (*CFactors, error) {
	return complexFactors(a.form.Preconditioner(ctx))
}

// iterate picks a preconditioner if it is given none.
func (a *Matrix) iterate(ctx context.Context, preconditioner *Factors, stop Iteration) (*Factors, error) {
	t := a.location.tree
	if rows := t.Layout(tree.Row); !rows.Equal(t.Layout(tree.Col)) {
		aligned, err := a.withColumns(ctx, rows)
		if err != nil {
			return nil, err
		}
		defer aligned.discard()
		aligned.source = a.source
		return aligned.iterate(ctx, preconditioner, stop)
	}
	req := job.Request{Op: job.Iterate, Iteration: solve.Iteration{Tol: cmp.Or(stop.Residual, DefaultResidual), Most: cmp.Or(stop.MaxIterations, DefaultIterations)}}
	if preconditioner == nil && a.ranks.Pattern != nil {
		req.Op = job.IterateOnForest
		res, err := a.location.do(ctx, req, nil, a.handle)
		if err != nil {
			return nil, err
		}
		return a.factors(res), nil
	}
	if preconditioner == nil {
		own, err := a.ownPreconditioner(ctx)
		if err != nil {
			return nil, err
		}
		defer own.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
		preconditioner = own
	}
	operands, input := []job.Handle{a.handle, preconditioner.handle}, inputs(nil)
	if !a.location.isBeside(preconditioner.location) {
		if a.location.settings.Site != nil {
			here, err := a.Copy(ctx, option(func(s *job.Settings) { s.Threads, s.Memory = a.location.settings.Threads, a.location.settings.Memory }))
			if err != nil {
				return nil, err
			}
			a = here
		}
		operands = []job.Handle{a.handle}
		input = func(*tree.Shape) (job.Input, error) { return preconditioner.inOrderOf(t), nil }
	}
	res, err := a.location.do(ctx, req, input, operands...)
	if err != nil {
		return nil, err
	}
	f := a.factors(res)
	f.stored = preconditioner.stored
	return f, nil
}

// isBeside reports whether two locations have the same pieces, with the same rows and columns.
func (loc *location) isBeside(other *location) bool {
	t, u := loc.tree, other.tree
	return loc.hasPiecesOf(other) && slices.Equal(t.Whole().Parents, u.Whole().Parents) &&
		t.Layout(tree.Row).Equal(u.Layout(tree.Row)) && t.Layout(tree.Col).Equal(u.Layout(tree.Col))
}

// inOrderOf returns the factors' solves for vectors in another tree's sweep order.
func (f *Factors) inOrderOf(t *tree.Tree) job.Preconditioner {
	return func(r *sweep.Run, op dense.Op, y, x []float64) error {
		b := dense.New(len(x), 1)
		t.Scatter(t.Whole(), tree.Row, b, column(x))
		out, in := tree.Axes(op)
		solution, _, err := f.location.apply(r.Ctx, job.Request{Op: job.Solve, Transpose: op}, f.handle, in, out, b)
		if err == nil {
			copy(y, t.Gather(t.Whole(), tree.Row, solution).Data)
		}
		return err
	}
}

// ownPreconditioner factors a coarse copy of the form, or the form itself if no copy would serve.
func (a *Matrix) ownPreconditioner(ctx context.Context) (*Factors, error) {
	const coarse = 1e-4 // gains a few digits an iteration, at about half the ranks
	if a.MaxRank() > 1 && a.estimate < coarse {
		rough, err := a.Compress(ctx, Tol(coarse))
		if err == nil {
			defer rough.discard()
			var f *Factors
			if f, err = rough.Preconditioner(ctx); err == nil && f.formError < 1 {
				return f, nil
			} else if err == nil {
				_ = f.Close() // as in discard
			}
		}
		_, missed := errors.AsType[*ToleranceError](err)
		if _, singular := errors.AsType[*SingularError](err); err != nil && !missed && !singular {
			return nil, err
		}
	}
	return a.Preconditioner(ctx)
}

func (f *Factors) iterates() bool { return f.Method() == ConjugateGradients || f.Method() == GMRES }
