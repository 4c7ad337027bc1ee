package network

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// nullSpace holds A·Z = 0 and Wᵀ·A = 0 on the nodes that are not held, with a column of Z and of W for each closed part.
// Parts share no node, so one solve serves them all, and neither Z nor W is ever written out.
type nullSpace struct {
	solver tqs.Solver
	system *System
	parts  parts
	held   []int
	// grounded fixes the held nodes and one anchor in each part, which makes A regular.
	grounded *grounded
	// shape is each null vector on its own part, 1 at the anchor: Z for parts closed by columns, and otherwise W. The other is 1 there.
	shape []float64
	// shapeError is the relative error of shape, and linkError the largest of any solve outside the parts so far.
	shapeError, linkError float64
}

// newNullSpace anchors each part where the input u is largest, so that what rounding leaves of the balance has nowhere to flow.
func (s *System) newNullSpace(ctx context.Context, p parts, held []int, u []float64, solver tqs.Solver) (_ *nullSpace, err error) {
	// An anchor with so much less than another node of its part costs digits.
	const lopsided = 16
	diagonal, err := s.a.Real().Diag(ctx)
	if err != nil {
		return nil, err
	}
	z := &nullSpace{solver: solver, system: s, parts: p, held: held}
	err = z.anchor(ctx, p.best(func(i, j int) int { return cmp.Or(byMagnitude(u)(i, j), byMagnitude(diagonal)(i, j)) }))
	// Against a drift, the shape can span more than float64 does. An overflow is an input error.
	if !z.uniform() && (isSingular(err) || errors.Is(err, tqs.ErrInput)) {
		var rough []float64
		if rough, err = z.roughShape(ctx, diagonal); err == nil {
			err = z.anchor(ctx, p.best(byMagnitude(rough)))
		}
	}
	if err == nil && floats.Norm(z.shape, math.Inf(1)) > lopsided {
		z.grounded.close()
		err = z.anchor(ctx, p.best(byMagnitude(z.shape)))
	}
	return z, err
}

func byMagnitude(v []float64) func(i, j int) int {
	return func(i, j int) int { return cmp.Compare(math.Abs(v[i]), math.Abs(v[j])) }
}

// uniform says that the shape is 1 throughout.
func (z *nullSpace) uniform() bool { return z.parts.byColumns && z.parts.byRows }

// side orients A so that the shape is a null vector on its right.
func (z *nullSpace) side() tqsio.Orientation {
	if z.parts.byColumns {
		return tqsio.Plain
	}
	return tqsio.Transposed
}

// anchor factors A and finds the shape. After an error it leaves nothing open.
func (z *nullSpace) anchor(ctx context.Context, anchors []int) (err error) {
	if z.grounded, err = z.system.ground(ctx, z.system.a.Real(), slices.Concat(z.held, anchors), z.solver); err != nil {
		return err
	}
	z.shape, z.shapeError = z.ones(), dense.Eps
	if z.uniform() {
		return nil
	}
	unit := make([]float64, len(z.shape))
	for _, node := range anchors {
		unit[node] = 1
	}
	rest, err := z.response(ctx, unit, z.side())
	if err != nil {
		z.grounded.close()
		return err
	}
	for node := range z.parts.members {
		z.shape[node] = unit[node] + rest.X.Real[node]
	}
	z.shapeError = max(z.shapeError, rest.Error)
	return nil
}

// ones returns 1 in the parts, and 0 outside.
func (z *nullSpace) ones() []float64 {
	v := make([]float64, len(z.parts.of))
	for node := range z.parts.members {
		v[node] = 1
	}
	return v
}

// response returns the steady state for the input A·x, with A oriented by o.
func (z *nullSpace) response(ctx context.Context, x []float64, o tqsio.Orientation) (*tqsio.Solution, error) {
	mul := z.system.a.Real().MulVec
	if o != tqsio.Plain {
		mul = z.system.a.Real().MulTransVec
	}
	u, err := mul(ctx, x)
	if err != nil {
		return nil, err
	}
	return z.grounded.settle(ctx, u, o)
}

// roughShape needs no anchors. It gives each node of a part a small leak and a unit input, and sees where that gathers.
func (z *nullSpace) roughShape(ctx context.Context, diagonal []float64) ([]float64, error) {
	// A part fills through some 1e9 moves, and the solve keeps some six digits.
	const leak = 0x1p-30
	shift, fixed := make([]float64, len(diagonal)), []int(nil)
	for node, part := range z.parts.of {
		if shift[node] = leak * diagonal[node]; part == outside || diagonal[node] == 0 {
			fixed = append(fixed, node)
		}
	}
	leaky, err := z.system.a.Real().ShiftDiag(ctx, shift)
	if err != nil {
		return nil, err
	}
	defer discard(leaky)
	g, err := z.system.ground(ctx, leaky, fixed, z.solver)
	if err != nil {
		return nil, err
	}
	defer g.close()
	filled, err := g.settle(ctx, z.ones(), z.side())
	if err != nil {
		return nil, err
	}
	return filled.X.Real, nil
}

// totals returns Wᵀ·v: for each part, what v puts into it, at its own nodes and by way of those upstream.
func (z *nullSpace) totals(ctx context.Context, v []float64) ([]float64, error) {
	arriving, err := z.arrivals(ctx, v)
	if err != nil {
		return nil, err
	}
	sums := make([]sum, z.parts.count)
	for node, part := range z.parts.members {
		weight := 1.0
		if !z.parts.byColumns {
			weight = z.shape[node]
		}
		sums[part].add(float64(weight * v[node]))
		sums[part].add(arriving[node])
	}
	totals := make([]float64, len(sums))
	for part, s := range sums {
		totals[part] = s.value()
	}
	return totals, nil
}

// arrivals returns, at the nodes of the parts, the steady inflow that inputs v outside them bring about.
func (z *nullSpace) arrivals(ctx context.Context, v []float64) ([]float64, error) {
	upstream := make([]float64, len(v))
	if !z.parts.linked || !z.parts.byColumns {
		return upstream, nil
	}
	for node, part := range z.parts.of {
		if part == outside {
			upstream[node] = v[node]
		}
	}
	solution, err := z.grounded.settle(ctx, upstream, tqsio.Plain)
	if err != nil {
		return nil, err
	}
	z.linkError = max(z.linkError, solution.Error)
	// Rounding at a node that no input reaches must not pass for an inflow.
	x := solution.X.Real
	for node, reached := range z.system.graph.reach(upstream, z.held) {
		if !reached || z.parts.of[node] != outside {
			x[node] = 0
		}
	}
	return z.system.a.Real().MulVec(ctx, x)
}

// spread returns Z·levels: the state at rest with no input, in which each part's anchor is at its level.
func (z *nullSpace) spread(ctx context.Context, levels []float64) ([]float64, error) {
	x := make([]float64, len(z.shape))
	for node, part := range z.parts.members {
		if x[node] = levels[part]; z.parts.byColumns {
			x[node] *= z.shape[node]
		}
	}
	if !z.parts.linked || z.parts.byColumns {
		return x, nil
	}
	downstream, err := z.response(ctx, x, tqsio.Plain)
	if err != nil {
		return nil, err
	}
	z.linkError = max(z.linkError, downstream.Error)
	for node, part := range z.parts.of {
		if part == outside {
			x[node] = downstream.X.Real[node]
		}
	}
	return x, nil
}
