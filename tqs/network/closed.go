package network

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// settleClosed finds the steady state of a system with closed parts. With Z and W its null spaces, there is one if Wᵀ·u = 0.
// It is x = y + Z·c, where y is the one that is 0 at the anchors, and c keeps the totals: Wᵀ·M·Z·c = Wᵀ·M·(x₀ − y).
func (q *question) settleClosed(ctx context.Context, p parts, u []float64) (*tqsio.Solution, error) {
	s := q.system
	if err := s.checkMass(); err != nil {
		return nil, err
	}
	z, err := s.newNullSpace(ctx, p, q.holds.nodes, u, q.solver)
	if err != nil {
		return nil, err
	}
	defer z.grounded.close()
	imbalance, err := q.checkBalance(ctx, z, u)
	if err != nil {
		return nil, err
	}
	solution, err := z.grounded.settle(ctx, u, tqsio.Plain)
	if err != nil {
		return nil, err
	}
	y := solution.X.Real
	missing, err := z.contents(ctx, floats.SubTo(make([]float64, len(y)), q.initial, y))
	if err != nil {
		return nil, err
	}
	levels, cond, err := z.levels(ctx, missing)
	if err != nil {
		return nil, err
	}
	x, err := z.spread(ctx, levels)
	if err != nil {
		return nil, err
	}
	levelError := cond * max(z.shapeError, z.linkError)
	if s.massMatrix != nil {
		levelError += cond * s.massMatrix.RelativeError()
	}
	absoluteError := solution.Error*floats.Norm(y, 2) + levelError*floats.Norm(x, 2)
	if floats.Add(x, y); slices.ContainsFunc(x, func(v float64) bool { return !dense.Finite(v) }) {
		return nil, fault.Overflow("the steady state")
	}
	// An error of 1 bounds nothing, so it stays.
	if solution.X.Real = x; absoluteError > 0 && solution.Error < 1 {
		solution.Error = min(absoluteError/floats.Norm(x, 2), 1)
	}
	solution.Error = max(solution.Error, imbalance)
	return solution, nil
}

// contents returns Wᵀ·M·x, which the parts keep.
func (z *nullSpace) contents(ctx context.Context, x []float64) ([]float64, error) {
	amounts, err := z.system.timesMass(ctx, x)
	if err != nil {
		return nil, err
	}
	totals, err := z.totals(ctx, amounts)
	if err == nil && slices.ContainsFunc(totals, func(v float64) bool { return !dense.Finite(v) }) {
		err = fault.Overflow("the total of a part with no leak")
	}
	return totals, err
}

// contentsAt returns Wᵀ·M·Z·levels.
func (z *nullSpace) contentsAt(ctx context.Context, levels []float64) ([]float64, error) {
	x, err := z.spread(ctx, levels)
	if err != nil {
		return nil, err
	}
	return z.contents(ctx, x)
}

// levels solves Wᵀ·M·Z·c = contents, and returns the condition number too. The system is diagonal unless a mass matrix joins parts.
func (z *nullSpace) levels(ctx context.Context, contents []float64) (c []float64, cond float64, err error) {
	capacities, err := z.contentsAt(ctx, slices.Repeat([]float64{1}, z.parts.count))
	if err != nil {
		return nil, 0, err
	}
	switch joined, err := z.massJoinsParts(ctx, capacities); {
	case err != nil:
		return nil, 0, err
	case joined:
		return z.joinedLevels(ctx, contents)
	case slices.Contains(capacities, 0):
		return nil, 0, errNoCapacity
	}
	return floats.DivTo(capacities, contents, capacities), 1, nil
}

var errNoCapacity = unsettledError{words: "a part with no leak has no mass in all, so its total does not decide its steady state; give it a mass, or --hold one of its nodes"}

// massJoinsParts tries Wᵀ·M·Z on random levels, against the diagonal matrix of its row sums.
func (z *nullSpace) massJoinsParts(ctx context.Context, capacities []float64) (bool, error) {
	const rounding = 64 // times the error of one term
	m := z.system.massMatrix
	if m == nil || z.parts.count == 1 {
		return false, nil
	}
	levels, random := make([]float64, z.parts.count), rand.New(rand.NewPCG(0, 0))
	for part := range levels {
		levels[part] = 1 + random.Float64()
	}
	contents, err := z.contentsAt(ctx, levels)
	tol := min(rounding*max(z.shapeError, z.linkError, m.RelativeError()), digits.Aim)
	for part, content := range contents {
		if math.Abs(content-levels[part]*capacities[part]) > tol*math.Abs(content) {
			return true, err
		}
	}
	return false, err
}

// joinedLevels writes Wᵀ·M·Z out, at the cost of a product and perhaps a solve for each part.
func (z *nullSpace) joinedLevels(ctx context.Context, contents []float64) (c []float64, cond float64, err error) {
	const most = 1024
	count := z.parts.count
	if count > most {
		return nil, 0, fault.Inputf("its %d parts with no leak are joined by %s, and at most %d may be; give the mass as a diagonal, or --hold a node of each part",
			count, z.system.massMatrix.Name(), most)
	}
	capacities := mat.NewDense(count, count, nil)
	for part := range count {
		unit := make([]float64, count)
		unit[part] = 1
		column, err := z.contentsAt(ctx, unit)
		if err != nil {
			return nil, 0, err
		}
		capacities.SetCol(part, column)
	}
	var lu mat.LU
	lu.Factorize(capacities)
	c = make([]float64, count)
	if lu.SolveVecTo(mat.NewVecDense(count, c), false, mat.NewVecDense(count, contents)) != nil {
		return nil, 0, errNoCapacity
	}
	return c, lu.Cond(), nil
}

// noteClosed says which of the many steady states was given.
func (s *System) noteClosed(p parts) {
	first, rounded := s.name(slices.Index(p.of, 0)), ""
	if !s.isNetwork() {
		rounded = " beyond rounding"
	}
	note := fmt.Sprintf("the part with node %q has no leak%s, so it keeps its total", first, rounded)
	if p.count > 1 {
		note = fmt.Sprintf("%d parts have no leak%s, the first with node %q, so each keeps its total", p.count, rounded, first)
	}
	report := s.a.Report()
	report.Notes = append(report.Notes, fmt.Sprintf("%s: %s from --x0, which is 0 by default", s.a.Name(), note))
}
