package solve

import (
	"cmp"
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/frontal"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// quickOrthogonal is the [form.Ranks.Work] up to which orthogonal factors take no more than a few seconds.
const quickOrthogonal = 4e9

// factorSparse eliminates a matrix in sparse form. Orthogonal factors take over where that fails,
// and give a second opinion on a matrix that it finds singular, if they are quick.
func factorSparse(r *sweep.Run, a *form.Piece, leaks *Leaks) (Factors, error) {
	suits, err := r.Everywhere(a.Shape, a.Pattern.Nested && a.HasSquareNodes())
	if err != nil {
		return nil, err
	}
	if !suits {
		return factorSpelled(r, a, leaks)
	}
	if err := r.Pool.Memory().Check("the elimination of this sparse matrix", frontal.Expected(a), "iterate (--solver iterative), allow more memory, or use more workers"); err != nil {
		return nil, err
	}
	if leaks != nil {
		if f, err := factorLeakyFronts(r, a, leaks); !errors.Is(err, frontal.ErrUnsuited) {
			return f, err
		}
	}
	f, verdict := factorFronts(r, a)
	if errors.Is(verdict, frontal.ErrUnsuited) {
		return factorSpelled(r, a, nil)
	}
	if !isSingular(verdict) {
		return f, verdict
	}
	work := []float64{a.Work()}
	if err := r.AllReduce(a.Shape, work, sweep.Plus); err != nil || work[0] > quickOrthogonal {
		return nil, cmp.Or(err, verdict)
	}
	if f, err = factorSpelled(r, a, nil); isSingular(err) {
		err = verdict
	}
	return f, err
}

func factorSpelled(r *sweep.Run, a *form.Piece, leaks *Leaks) (Factors, error) {
	a, err := form.Spelled(r, a)
	if err != nil {
		return nil, err
	}
	return Factor(r, a, leaks)
}

func isSingular(err error) bool {
	_, singular := errors.AsType[*fault.SingularError](err)
	_, dependent := errors.AsType[*fault.DependentError](err)
	return singular || dependent
}

// fronts is multifrontal elimination as the inside of balancedFactors.
type fronts struct {
	*frontal.Factors
	definite bool
}

// frontsBy returns the elimination that searches for pivots unless the matrix is definite.
func frontsBy(search frontal.Search) factoring {
	return func(r *sweep.Run, a *form.Piece) (inside, error) {
		f, err := frontal.Definite(r, a)
		if !errors.Is(err, frontal.ErrUnsuited) {
			return fronts{f, true}, err
		}
		f, err = frontal.Pivoting(r, a, search)
		return fronts{f, false}, err
	}
}

func (fronts) method() Method                    { return Multifrontal }
func (fronts) zeroPivot(*sweep.Run) (int, error) { return -1, nil }
func (f fronts) stored() int                     { return f.Stored() }
func (f fronts) solve(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	return f.Solve(r, op, b)
}

// pivots leaves the sizes at 0, since a row and a column are always delayed together.
func (f fronts) pivots(k int) (Determinant, ulvSizes) {
	log, sign := f.Determinant(k)
	return Determinant{log, complex(sign, 0)}, ulvSizes{}
}

// factorFronts tries careful pivots first. Where they would be delayed in crowds, as by a saddle point's small diagonal,
// it takes nearly any pivot and lets refinement mend the growth. Only if that fails too does it bear the delays.
func factorFronts(r *sweep.Run, a *form.Piece) (Factors, error) {
	// A larger threshold would delay more pivots, and the lax one only keeps out what is rounding.
	const careful, lax = 0.05, 1e-12
	f, err := factorMendable(r, a, frontal.Search{Threshold: careful, Impatient: true})
	if !errors.Is(err, frontal.ErrUnsuited) {
		return f, err
	}
	if f, err = factorMendable(r, a, frontal.Search{Threshold: lax, Impatient: true}); !errors.Is(err, frontal.ErrUnsuited) && !isSingular(err) {
		return f, err
	}
	return factorMendable(r, a, frontal.Search{Threshold: careful})
}

// factorMendable refuses factors whose entries have grown past what refinement can mend.
func factorMendable(r *sweep.Run, a *form.Piece, search frontal.Search) (Factors, error) {
	f, err := factorBalanced(r, a, frontsBy(search))
	if err != nil {
		return nil, err
	}
	if f.definite = f.inside.(fronts).definite; !f.definite {
		f.rounding = goodBackward
	}
	if f.stable {
		return f, nil
	}
	b := sweep.Probes(a.Shape, tree.Row, 1, 0)
	b.Scale(math.Sqrt(f.norm))
	rough, err := f.substitute(r, dense.NoTrans, b.Clone())
	if err != nil {
		return nil, err
	}
	backward, _, err := f.worstErrors(r, dense.NoTrans, rough, b)
	// Each refinement then gains six digits.
	const mendable = 1e-12
	if f.rounding = max(f.rounding, backward); err != nil || (backward < mendable && f.cond < balancedCond) {
		return f, err
	}
	// Past this, a solve's few refinements might not be enough, and the condition number would be that of another matrix.
	const mostRounding = 1e-5
	x, change, err := polishedSolution(r, f, dense.NoTrans, b)
	if err != nil {
		return nil, err
	}
	grown := backward > mendable && (backward > mostRounding || change > max(f.solutionError(), settledChange))
	if backward, _, err = f.worstErrors(r, dense.NoTrans, x, b); err == nil && (backward > goodBackward || grown) {
		err = frontal.ErrUnsuited
	}
	return f, err
}

// leakyFronts is to a network with loops what leakyFactors is to one without.
type leakyFronts struct {
	system
	fronts
}

func factorLeakyFronts(r *sweep.Run, a *form.Piece, leaks *Leaks) (Factors, error) {
	eliminated, err := frontal.FromLeaks(r, a, leaks.Axis, leaks.Sums)
	if err != nil {
		return nil, err
	}
	// With no cancellation, one solve gives ‖A⁻¹·D‖∞ exactly.
	diagonal := a.Sparse.Lines[tree.Row].Diagonal()
	x, err := eliminated.Solve(r, dense.NoTrans, dense.Wrap(len(diagonal), 1, diagonal))
	if err != nil {
		return nil, err
	}
	cond, err := unitDiagonalCond(r, a.Shape, x.Data)
	if err == nil && !dense.Finite(cond) {
		err = frontal.ErrUnsuited
	}
	return &leakyFronts{system{a: a, cond: cond, definite: true, damped: true}, fronts{Factors: eliminated}}, err
}

// leakyFrontsRounding is leakyRounding where each pivot is a sum of many terms.
const leakyFrontsRounding = 8 * leakyRounding

func (f *leakyFronts) Summary() Summary {
	return Summary{Leaky, f.cond, leakyFrontsRounding, f.stored()}
}

func (f *leakyFronts) LogDetError(*sweep.Run) (float64, error) {
	return f.pivotsError(leakyFrontsRounding), nil
}

func (f *leakyFronts) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (x dense.Mat, q Quality, err error) {
	if x, err = f.substitute(r, op, b); err != nil || !wantQuality {
		return x, q, err
	}
	if q.Residual, err = relativeResidual(r, f.a, op, x, b); err == nil {
		q.Error, err = cancellation(r, f, op, x, b, leakyFrontsRounding)
	}
	return x, q, err
}

func (f *leakyFronts) substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	return f.solve(r, op, b)
}
