package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// isolate takes some nodes out of a matrix. They get a diagonal entry of the others' size, which leaves the condition
// number as it is. It has the sign of sign, or if that is 0 the others' own, so that a definite matrix stays definite.
func isolate(ctx context.Context, a *tqs.Matrix, nodes []int, sign float64) (*tqs.Matrix, error) {
	diagonal, err := a.Diag(ctx)
	if err != nil {
		return nil, err
	}
	entry := typical(diagonal, nodes)
	sign = cmp.Or(sign, entry, -1)
	// An approximation's error goes by its norm, and a diagonal entry below that error would look singular.
	if entry == 0 || a.RelativeError() > 0 {
		if entry, err = a.Norm2(ctx); err != nil {
			return nil, err
		}
	}
	return a.Isolate(ctx, nodes, math.Copysign(cmp.Or(entry, 1), sign))
}

// typical returns the value of median magnitude, but for zeros and for those at some nodes. It is 0 if there is none.
func typical(values []float64, without []int) float64 {
	const enough = 1024 // for a median, and quick to sort
	values = slices.Clone(values)
	for _, node := range without {
		values[node] = 0
	}
	values = slices.DeleteFunc(values, func(v float64) bool { return v == 0 })
	if len(values) == 0 {
		return 0
	}
	sample := make([]float64, min(len(values), enough))
	for k := range sample {
		sample[k] = values[k*(len(values)/len(sample))]
	}
	slices.SortFunc(sample, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	return sample[len(sample)/2]
}

// simulateHeld starts a simulation of the nodes that are not held. The others stay at 0 in it.
func (s *System) simulateHeld(ctx context.Context, d tqs.Dynamics, h holds) (*tqs.Simulation, error) {
	if len(h.nodes) == 0 {
		return s.a.Real().Simulate(ctx, d)
	}
	if err := s.checkMass(); err != nil {
		return nil, err
	}
	fed, err := h.feed(ctx, s.a.Real())
	if err != nil {
		return nil, err
	}
	d = withConstants(d, fed)
	a, err := isolate(ctx, s.a.Real(), h.nodes, -1)
	if err != nil {
		return nil, err
	}
	defer discard(a)
	if d.Mass != nil {
		// A wall is often given a huge capacity, which would pass for ill conditioning.
		mass := cmp.Or(typical(d.Mass, h.nodes), 1)
		d.Mass = slices.Clone(d.Mass)
		for _, node := range h.nodes {
			d.Mass[node] = mass
		}
	}
	if d.MassMatrix != nil {
		if d.MassMatrix, err = isolate(ctx, d.MassMatrix, h.nodes, 1); err != nil {
			return nil, fault.About(s.massMatrix.Name(), err)
		}
		defer discard(d.MassMatrix) // the simulation has a copy
	}
	return a.Simulate(ctx, d)
}

// withConstants adds a constant input at each node where u is not zero.
func withConstants(d tqs.Dynamics, u []float64) tqs.Dynamics {
	var (
		nodes     []int
		constants []float64
	)
	for node, v := range u {
		if v != 0 {
			nodes, constants = append(nodes, node), append(constants, v)
		}
	}
	others := d.Input
	d.Inputs, d.Input = append(nodes, d.Inputs...), func(t float64, u []float64) { others(t, u[copy(u, constants):]) }
	return d
}
