package tqs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// pencil is the pair A, M of an eigenproblem, side by side and with the same rows as columns at each node.
type pencil struct {
	EigsOptions
	eigen.Scales
	a, mass *Matrix // mass is nil when it is diagonal
	// diagonal is that of M, or nil for the identity.
	diagonal []float64
	// formErrors are the absolute ones of A and M, and massCond about the condition number of M with a unit diagonal.
	formErrors [2]float64
	massCond   float64
	// target is Near, or a number that has the same eigenvalues nearest and is not so far from them.
	target float64
	solves int
	copies []*Matrix
}

func (p *pencil) close() {
	for _, m := range p.copies {
		m.discard()
	}
}

// change replaces one of the pair by what a function makes of it, which may be a copy.
func (p *pencil) change(m **Matrix, to func(*Matrix) (*Matrix, error)) error {
	if *m == nil {
		return nil
	}
	changed, err := to(*m)
	if err == nil && changed != *m {
		*m, p.copies = changed, append(p.copies, changed)
	}
	return err
}

// open checks the pair and measures it.
func (p *pencil) open(ctx context.Context, a *Matrix) (err error) {
	p.a, p.mass, p.diagonal, p.massCond = a, p.MassMatrix, slices.Clone(p.Mass), 1
	if err := p.change(&p.a, func(m *Matrix) (*Matrix, error) { return m.aligned(ctx) }); err != nil {
		return err
	}
	if p.formErrors[0], err = p.a.AbsoluteError(ctx); err != nil {
		return err
	}
	if p.mass != nil {
		err = p.openMass(ctx)
	} else if p.Solver == Auto {
		err = p.change(&p.a, func(m *Matrix) (*Matrix, error) { return p.onSolversTree(ctx, m) })
	}
	if err != nil {
		return err
	}
	res, err := p.a.location.do(ctx, job.Request{Op: job.Survey}, p.inputs(eigen.Problem{Shift: p.Near}), p.a.handle)
	if err != nil {
		return err
	}
	p.Scales = *res.outputs[0].Scales
	// The norm is estimated from below.
	bound := 2 * p.Norm * p.massCond
	p.Typical, p.target = cmp.Or(p.Typical, 1), min(max(p.Near, -bound), bound)
	return nil
}

// plan counts on some solves for each pair, and some to start.
func (p *pencil) plan() Plan {
	const each, start = 5, 40
	return Plan{p.Solver, start + each*p.Count}
}

// onSolversTree moves A to the tree that each of its shifts would move to, which also shows whether the solves will iterate.
func (p *pencil) onSolversTree(ctx context.Context, a *Matrix) (*Matrix, error) {
	b, err := a.movedFor(ctx, tree.Effort(p.plan().Solves), a.leaks)
	if err == nil && b != a {
		b.leaks = a.leaks
	}
	return b, err
}

// iterates reports whether the solves are expected to.
func (p *pencil) iterates() bool {
	return p.Solver == Iterative || (p.Solver == Auto && p.a.ranks.Pattern != nil && p.a.location.tree.Spans(tree.NoElimination))
}

func (p *pencil) openMass(ctx context.Context) (err error) {
	if err := p.change(&p.mass, func(m *Matrix) (*Matrix, error) { return m.aligned(ctx) }); err != nil {
		return err
	}
	if err := p.change(&p.mass, func(m *Matrix) (*Matrix, error) { return p.a.location.bring(ctx, m) }); err != nil {
		return err
	}
	if p.formErrors[1], err = p.mass.AbsoluteError(ctx); err != nil {
		return err
	}
	if p.diagonal, err = p.mass.Diag(ctx); err != nil {
		return err
	}
	notDefinite := fault.Inputf("the mass matrix is not positive definite to working precision; every node needs a mass, so add to its diagonal")
	if slices.Min(p.diagonal) <= 0 {
		return notDefinite
	}
	f, err := p.mass.onTreeFor(ctx, tree.AnyElimination, nil, func(m *Matrix) (*Factors, error) { return m.Cholesky(ctx) })
	_, indefinite := errors.AsType[*IndefiniteError](err)
	_, singular := errors.AsType[*SingularError](err)
	switch {
	case indefinite || singular:
		return notDefinite
	case errors.Is(err, ErrInput):
		return fault.Inputf("the mass matrix is not symmetric; use (M + Mᵀ)/2 if the difference is noise")
	case err != nil:
		return err
	}
	defer f.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
	p.massCond, err = unitDiagonalGain(ctx, f, p.diagonal)
	return err
}

// unitDiagonalGain estimates ‖D·M⁻¹·D‖₂ by the power method, given M's factors and its diagonal D².
func unitDiagonalGain(ctx context.Context, f *Factors, diagonal []float64) (gain float64, err error) {
	// So many steps find, to a factor of 2, a direction that the start has a thousandth of.
	const steps = 12
	x, random := make([]float64, len(diagonal)), sweep.NodeRandom(0, 0)
	for i := range x {
		x[i] = float64(int64(random.Next())) * 0x1p-63
	}
	weigh := func(by float64) {
		for i, d := range diagonal {
			x[i] *= by * math.Sqrt(d)
		}
	}
	for range steps {
		weigh(1 / new(dense.Work).Norm(x))
		if x, err = f.SolveVec(ctx, x); err != nil {
			return 0, err
		}
		weigh(1)
	}
	return max(new(dense.Work).Norm(x), 1), nil
}

// inputs gives each piece its rows of the mass's diagonal.
func (p *pencil) inputs(problem eigen.Problem) inputs {
	t, diagonal := p.a.location.tree, p.diagonal // a cluster keeps the function
	return func(piece *tree.Shape) (job.Input, error) {
		in := &job.Eigenproblem{Problem: problem}
		if diagonal != nil {
			in.Diagonal = t.Gather(piece, tree.Row, column(diagonal)).Data
		}
		return in, nil
	}
}

// factor factors (A − shift·M)/unit. It takes an approximation as it is, since its error only moves the eigenvalues.
func (p *pencil) factor(ctx context.Context, shift, unit float64) (_ *Factors, err error) {
	system, by := p.a, -shift/unit
	switch n, _ := p.a.Dims(); {
	case shift == 0 && unit == 1:
	case p.mass != nil && shift != 0:
		system, err = p.a.derive(ctx, job.Request{Op: job.ExactSum, Scalars: [2]float64{1 / unit, by}}, p.a.location.tree, nil, p.mass)
	default:
		masses := Dynamics{Mass: p.diagonal}
		system, err = p.a.quickShift(ctx, 1/unit, fixedDiagonal{diagonal{n, n, func(i int) float64 { return by * masses.massOf(i) }}})
	}
	if err != nil {
		return nil, err
	}
	if system != p.a {
		defer system.discard()
	}
	if system.estimate > 0 {
		return system.Preconditioner(ctx)
	}
	return system.prepare(ctx, p.plan(), system.leaks)
}

// follow brings the pair to the tree of some factors. Only a sparse system moves to another, and then so can its terms.
func (p *pencil) follow(ctx context.Context, f *Factors) error {
	if f.location.isBeside(p.a.location) {
		return nil
	}
	move := func(m *Matrix) (*Matrix, error) { return m.rewritten(ctx, f.location) }
	return cmp.Or(p.change(&p.a, move), p.change(&p.mass, move))
}
