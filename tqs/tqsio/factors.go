package tqsio

import (
	"context"
	"errors"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// coarseTol is the least tolerance that marks a matrix as meant for a preconditioner.
const coarseTol = 1e-5

// Factors solve any number of systems with a [Matrix], which must stay open. They are computed again only
// when that has been built more finely. They share its report, and are no safer than it for concurrent use.
type Factors struct {
	a    *Matrix
	plan tqs.Plan
	// present are the factors of the form from.
	present factors
	from    form
}

// Factor readies a square matrix for many solves, as [tqs.Matrix.Prepare] does. If it was given a tolerance of 1e-5
// or more, and looks singular for that reason alone, the factors are those of [tqs.Matrix.Preconditioner].
func (a *Matrix) Factor(ctx context.Context, plan tqs.Plan) (*Factors, error) {
	f := &Factors{a: a, plan: plan}
	if err := Refine(ctx, []*Matrix{a}, func() (float64, error) { return 0, f.renew(ctx) }); err != nil {
		discard(f) // a trial's may come with an error
		return nil, a.explain(err)
	}
	return f, nil
}

// renew factors the matrix's present form, unless that has been done.
func (f *Factors) renew(ctx context.Context) error {
	a := f.a
	if f.from == a.form {
		return nil
	}
	fresh, err := a.factor(ctx, f.plan)
	if singular, is := errors.AsType[*tqs.SingularError](err); is && singular.Accuracy > 0 && a.config.chosen.Tol >= coarseTol {
		fresh, err = a.form.preconditioner(ctx)
	}
	if err != nil {
		return err
	}
	discard(f)
	f.present, f.from = fresh, a.form
	return nil
}

// Solve is [Matrix.Solve] with these factors.
func (f *Factors) Solve(ctx context.Context, b *Array, o Orientation) (*Solution, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	return f.a.solution(ctx, b, o == Plain, func(b *Array) (*Solution, error) {
		if err := f.renew(ctx); err != nil {
			return nil, err
		}
		return f.present.solve(ctx, b, o)
	})
}

// Apply solves with the factors as they are, as a preconditioner should: it neither builds again nor warns. Rows go by their order.
func (f *Factors) Apply(ctx context.Context, b *Array, o Orientation) (*Array, error) {
	if _, err := b.toFile(); err != nil || o.check() != nil {
		return nil, errors.Join(err, o.check())
	}
	s, err := f.present.solve(ctx, b, o)
	if err != nil {
		return nil, f.a.explain(err)
	}
	return s.X, nil
}

// LogDet is [Matrix.LogDet] with these factors.
func (f *Factors) LogDet(ctx context.Context) (Determinant, error) {
	return f.a.logDetBy(ctx, func(ctx context.Context, answer func(factors) (float64, error)) error {
		return f.a.explain(Refine(ctx, []*Matrix{f.a}, func() (float64, error) {
			if err := f.renew(ctx); err != nil {
				return 0, err
			}
			return answer(f.present)
		}))
	})
}

// Real returns the present factors of a real matrix, and nil for a complex one. They are closed when others replace them.
func (f *Factors) Real() *tqs.Factors {
	present, _ := f.present.(realFactors)
	return present.Factors
}

// Method returns how systems are solved.
func (f *Factors) Method() tqs.FactorMethod { return f.present.Method() }

// Close frees the factors, and leaves the matrix open.
func (f *Factors) Close() error {
	if f.present == nil {
		return nil
	}
	return f.present.Close()
}
