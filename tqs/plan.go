package tqs

import (
	"context"
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Solver is a kind of method for linear systems.
type Solver int

const (
	// Auto eliminates, unless the graph of a sparse matrix would fill in so much that iteration is quicker.
	Auto Solver = iota
	// Direct always factors the matrix, as [Matrix.Factor] does.
	Direct
	// Iterative always iterates. The preconditioner of a sparse matrix is its heaviest spanning forest, and of any other a coarse approximation.
	Iterative
)

// Plan says how systems with a matrix are to be solved. The zero value chooses for a single one.
type Plan struct {
	Solver Solver
	// Solves is about how many right-hand sides or time steps there will be. The more, the more elimination is worth.
	Solves int
}

func (p Plan) check() error {
	if p.Solver < Auto || p.Solver > Iterative || p.Solves < 0 {
		return fault.Inputf("the plan has solver %d and %d solves; give Auto, Direct or Iterative, and 0 or more", p.Solver, p.Solves)
	}
	return nil
}

// Prepare returns factors that solve systems by the plan. [Factors.Method] says what it chose. With [Auto], an
// iteration that fails on trial, or would leave few digits, gives way to elimination where that is at all within reach.
func (a *Matrix) Prepare(ctx context.Context, plan Plan) (*Factors, error) {
	if err := errors.Join(checkSquare(a.Tree().core(), "can be factored"), plan.check()); err != nil {
		return nil, err
	}
	if a.leaks.matter() {
		return a.prepare(ctx, plan, a.leaks)
	}
	return a.prepare(ctx, plan, nil)
}

// Prepare is [Matrix.Prepare] for a complex matrix.
func (a *CMatrix) Prepare(ctx context.Context, plan Plan) (*CFactors, error) {
	return complexFactors(a.form.Prepare(ctx, plan))
}

// prepare tries elimination from the leaks first, unless they are nil.
func (a *Matrix) prepare(ctx context.Context, plan Plan, l *leaks) (*Factors, error) {
	const (
		// Beyond this condition number an iteration cannot be sure of six digits.
		iterableCond = 1e9
		// What elimination may cost once iteration has failed.
		lastResort = 10 * tree.UsualEffort
	)
	switch {
	case plan.Solver == Iterative:
		return a.onTreeFor(ctx, tree.NoElimination, l, func(b *Matrix) (*Factors, error) { return b.iterate(ctx, nil, Iteration{}) })
	case plan.Solver == Direct || a.ranks.Pattern == nil:
		return a.onTreeFor(ctx, tree.AnyElimination, l, func(b *Matrix) (*Factors, error) { return b.factor(ctx, l) })
	}
	iterated := false
	f, err := a.onTreeFor(ctx, tree.Effort(max(plan.Solves, 1)), l, func(b *Matrix) (*Factors, error) {
		if iterated = b.location.tree.Spans(tree.NoElimination); iterated {
			return b.iterate(ctx, nil, Iteration{})
		}
		return b.factor(ctx, l)
	})
	_, tooLarge := errors.AsType[*MemoryError](err)
	_, stuck := errors.AsType[*ConvergenceError](err)
	_, singular := errors.AsType[*SingularError](err)
	var (
		other   *Factors
		failure error
	)
	switch {
	case !iterated && tooLarge:
		other, failure = a.prepare(ctx, Plan{Solver: Iterative}, l)
	case iterated && (stuck || singular || (err == nil && f.figures.Cond > iterableCond)):
		other, failure = a.onTreeFor(ctx, lastResort, l, func(b *Matrix) (*Factors, error) {
			if b.location.tree.Spans(tree.NoElimination) {
				return nil, nil
			}
			return b.factor(ctx, l)
		})
	}
	if _, singular := errors.AsType[*SingularError](failure); other == nil && !singular && ctx.Err() == nil {
		return f, err
	}
	if f != nil {
		_ = f.Close() // a cluster that cannot be told has lost them already
	}
	if other == nil && failure == nil {
		failure = ctx.Err()
	}
	return other, failure
}
