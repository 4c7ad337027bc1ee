package control

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/algebra"
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// riccati is Aᵀ·X + X·A − X·G·X + Q = 0, with the norms and the relative errors of its matrices.
type riccati struct {
	*calculator
	a, g, q                *form.Piece
	aNorm, gNorm, qNorm    float64
	aError, gError, qError float64
}

// Riccati returns the X for which A − G·X is stable. G and Q must be symmetric.
func Riccati(r *sweep.Run, a, g, q *form.Piece, want compress.Accuracy) (Solution, error) {
	c := &calculator{r: r, seed: want.Seed}
	for i, m := range []*form.Piece{g, q} {
		if !c.isSymmetric(m) && c.err == nil {
			return Solution{}, fault.Inputf("%c is not symmetric, as Riccati's equation needs; G is B·R⁻¹·Bᵀ for the inputs B and their cost R, and Q the cost of the state", "GQ"[i])
		}
	}
	// With A balanced by the diagonal D, the unknown is D·X·D.
	d := c.unitsOf(a, g, q)
	a, g, q, c.back = c.inUnits(d.inverse(), a, d), c.inUnits(d.inverse(), g, d.inverse()), c.inUnits(d, q, d), apply.Scaling{d.inverse(), d.inverse()}
	e := riccati{c, exact(a), exact(g), exact(q), c.norm(a), c.norm(g), c.norm(q), a.Error, g.Error, q.Error}
	verdict := &fault.SpectrumError{Equation: fault.Riccati}
	for _, unit := range e.sizes() {
		s, err := c.solveTo(want, verdict, func(aim, norm float64) candidate { return e.try(aim, cmp.Or(norm, unit)) })
		if !errors.Is(err, verdict) {
			return s, err
		}
	}
	return Solution{}, verdict
}

// try solves for an X whose norm is near unit.
func (e riccati) try(aim, unit float64) candidate {
	found := e.bySigns(aim, unit)
	unknown, open, norm := e.operator(found.x), e.operator(e.a), e.norm(found.x)
	found.residual = open.Transposed().Times(unknown).Plus(1, unknown.Times(open.Plus(-1, e.operator(e.g).Times(unknown)))).Plus(1, e.operator(e.q))
	// The closed loop only steers the estimate of the error.
	const rough = 1e-3
	tol := rough * math.Sqrt(aim)
	found.right = e.sum(tol, 1, e.a, -1, e.times(tol, e.g, found.x))
	found.terms, found.inherited = (2*e.aNorm+e.gNorm*norm)*norm+e.qNorm, (2*e.aNorm*e.aError+e.gNorm*e.gError*norm)*norm+e.qNorm*e.qError
	return found
}

// sizes returns the sizes of X to try. The first balances G and Q. Where those are weak
// beside A, X may instead be near Q/A, if A is stable, or near A/G, if it is not.
func (e riccati) sizes() []float64 {
	const weak = 1e-6
	rootG, rootQ := math.Sqrt(e.gNorm), math.Sqrt(e.qNorm)
	sizes := []float64{rootQ / rootG}
	if rootG*rootQ < weak*e.aNorm {
		sizes = append(sizes, e.qNorm/e.aNorm, e.aNorm/e.gNorm)
	}
	if sizes = slices.DeleteFunc(sizes, func(u float64) bool { return u == 0 || !dense.Finite(u) }); len(sizes) == 0 {
		return []float64{1}
	}
	return sizes
}

// bySigns finds the sign S of H = [A −G; −Q −Aᵀ], on the tree whose nodes own their rows of both halves. The columns of [I; X] span
// its stable subspace, so (S + I)·[I; X] = 0. The second row of that less the first determines X, even where Q sees no unstable mode.
func (e riccati) bySigns(aim, unit float64) candidate {
	rows := e.a.Extent(tree.Row)
	doubled := e.a.Reshaped(rows.Plus(rows), rows.Plus(rows))
	halves := [2][][]float64{{{1}, {0}}, {{0}, {1}}}
	block := func(by float64, a *form.Piece, row, col int) algebra.Term {
		return algebra.Term{Scale: by, Piece: e.mixed(a, doubled, halves[row], halves[col])}
	}
	h := e.exactSum(block(1, e.a, 0, 0), block(-unit, e.g, 0, 1), block(-1/unit, e.q, 1, 0), block(-1, e.transpose(e.a), 1, 1))
	s := &signs{calculator: e.calculator, z: []*form.Piece{h}, aim: aim}
	for s.prepare() {
		s.step()
	}
	found, difference := candidate{resonance: s.resonance(e.norm(s.z[0])), steps: s.steps}, [][]float64{{-1, 1}}
	known := e.shifted(e.mixed(s.z[0], e.a.Shape, difference, [][]float64{{1, 0}}), -1)
	inverse := e.inverse(e.shifted(e.mixed(s.z[0], e.a.Shape, difference, [][]float64{{0, 1}}), 1))
	if e.qNorm == 0 && e.norm(known) <= math.Sqrt(aim) { // A is stable, and nothing is worth doing
		found.x = e.halved(e.identity(0, e.a))
		return found
	}
	x := e.times(aim, inverse, known)
	found.x = e.halved(e.sum(aim, -unit/2, x, -unit/2, e.transpose(x)))
	return found
}
