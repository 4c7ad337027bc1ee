package network

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// SteadyOptions pose the question of a steady state.
type SteadyOptions struct {
	// Inject is u.
	Inject []Injection
	// Probes (--probe) names the nodes to return. Empty means all.
	Probes []string
}

// Steady solves A·x = −u. The solution's X has a value for each probe, with its name unless the nodes are row numbers.
// If there is no one steady state, as when some part has no leak, the error is a [tqs.SingularError].
func (s *System) Steady(ctx context.Context, o SteadyOptions) (*tqsio.Solution, error) {
	probes, err := s.newProbes(o.Probes)
	if err != nil {
		return nil, err
	}
	in, err := s.newInputs(o.Inject, nil)
	if err != nil {
		return nil, err
	}
	b := make([]float64, s.size())
	for j, node := range in.nodes {
		b[node] -= in.constants[j]
	}
	solution, err := s.a.Solve(ctx, tqsio.NewVector(b), tqsio.Plain)
	if _, singular := errors.AsType[*tqs.SingularError](err); singular {
		err = fault.About(s.a.Name(), fmt.Errorf("it has no one steady state, as when some part has no leak: %w", fault.Unnamed(err)))
	}
	if err != nil {
		return nil, err
	}
	values := probes.of(solution.X.Real)
	floats.AddConst(0, values) // a node at rest is 0, not -0
	if solution.X = tqsio.NewVector(values); s.names != nil {
		solution.X.Names = probes.labels
	}
	return solution, nil
}
