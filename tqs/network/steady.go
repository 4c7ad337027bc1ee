package network

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/digits"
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
	// Hold (--hold) fixes some nodes.
	Hold []Hold
	// Start (--x0) is the state at t = 0, as in [Run]. It matters only to the parts that keep their totals.
	Start *tqsio.Array
	// Solver (--solver) is how the system is solved.
	Solver tqs.Solver
}

// question is a steady state that has been asked for.
type question struct {
	system  *System
	inputs  inputs
	holds   holds
	initial []float64
	solver  tqs.Solver
}

// Steady solves A·x = −u at the nodes that are not held. The solution's X has a value for each probe, with its name unless the
// nodes are row numbers.
//
// A part with no leak, no way out and no held node keeps its total of M·x, so the answer is the one that the system comes to from
// Start. If such a part's inputs do not balance, or there is no one steady state for another reason, the error is a [tqs.SingularError].
func (s *System) Steady(ctx context.Context, o SteadyOptions) (*tqsio.Solution, error) {
	if s.equations != nil {
		return nil, fault.Inputf("--steady is for a linear system; run %s with --dt and --steps until it settles", s.equations.Name)
	}
	probes, err := s.newProbes(o.Probes)
	if err != nil {
		return nil, err
	}
	q, err := s.newQuestion(o)
	if err != nil {
		return nil, err
	}
	solution, err := q.answer(ctx)
	if err != nil {
		return nil, fault.About(s.a.Name(), err)
	}
	s.warn(solution)
	q.holds.put(solution.X.Real)
	values := probes.of(solution.X.Real)
	floats.AddConst(0, values) // a node at rest is 0, not -0
	if solution.X = tqsio.NewVector(values); s.names != nil {
		solution.X.Names = slices.Clone(probes.labels)
	}
	return solution, nil
}

func (s *System) newQuestion(o SteadyOptions) (q *question, err error) {
	q = &question{system: s, solver: o.Solver}
	if q.inputs, err = s.newInputs(o.Inject, nil); err != nil {
		return nil, err
	}
	if q.holds, err = s.newHolds(o.Hold, q.inputs); err != nil {
		return nil, err
	}
	if q.initial, err = s.initialState(o.Start, q.holds); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(q.initial, func(v float64) bool { return !dense.Finite(v) }) {
		return nil, fault.Inputf("%s has an entry that is not finite; give each node a finite state", o.Start.Name())
	}
	return q, nil
}

// answer knows a network's closed parts beforehand. A matrix's cost a pass over its entries, so it is first solved as it is.
func (q *question) answer(ctx context.Context) (*tqsio.Solution, error) {
	s := q.system
	if s.isNetwork() {
		if s.edges != nil {
			s.graph, s.edges = newGraph(s.edges, exactSums), nil
		}
		solution, err := q.settle(ctx, s.graph.closedParts(q.holds.nodes))
		return solution, explainSingular(err, "its weights and leaks differ too much for its steady state to be found")
	}
	const noAnswer = "it has no one steady state"
	solution, failure := q.settle(ctx, parts{})
	if !isSingular(failure) && (failure != nil || !mayRestOnRounding(solution)) {
		return solution, failure
	}
	entries, err := s.entries(ctx)
	if err != nil {
		return nil, err
	}
	if entries == nil {
		return solution, explainSingular(failure, fmt.Sprintf("%s, or a part with no leak; such parts are found only in an edge list, "+
			"a sparse matrix file, or an exact form of at most %d rows", noAnswer, largestScan))
	}
	s.graph = newGraph(entries, roundedSums)
	p := s.graph.closedParts(q.holds.nodes)
	if p.count == 0 {
		return solution, explainSingular(failure, noAnswer)
	}
	closed, err := q.settle(ctx, p)
	// Leaks that gave an accurate answer may be meant, if nothing settles without them.
	if unsettled, is := errors.AsType[unsettledError](err); is && unsettled.node != "" && failure == nil && solution.Error <= digits.Aim {
		report := s.a.Report()
		report.Warnings = append(report.Warnings, fmt.Sprintf(
			"the part with node %q leaks no more than its diagonal's rounding might; if it is meant to have no leak, it has no steady state", unsettled.node))
		return solution, nil
	}
	return closed, explainSingular(err, noAnswer)
}

// mayRestOnRounding says whether the leaks that made a matrix regular may be only the rounding of its diagonal.
func mayRestOnRounding(solution *tqsio.Solution) bool {
	return max(solution.Error, solution.Cond*dense.Eps) > digits.Aim
}

// settle finds the state, with 0 at the held nodes, from forms that are fine enough.
func (q *question) settle(ctx context.Context, p parts) (solution *tqsio.Solution, err error) {
	s := q.system
	operands := []*tqsio.Matrix{s.a}
	if p.count > 0 {
		operands = s.matrices()
	}
	err = tqsio.Refine(ctx, operands, func() (float64, error) {
		u, err := q.input(ctx)
		if err == nil && p.count > 0 {
			solution, err = q.settleClosed(ctx, p, u)
		} else if err == nil {
			solution, err = q.settleRegular(ctx, u)
		}
		if err != nil {
			return 0, err
		}
		return solution.Error, nil
	})
	if err == nil && p.count > 0 {
		s.noteClosed(p)
	}
	return solution, err
}

// input returns u, with what the held nodes feed in.
func (q *question) input(ctx context.Context) ([]float64, error) {
	u, err := q.holds.feed(ctx, q.system.a.Real())
	if err != nil {
		return nil, err
	}
	for j, node := range q.inputs.nodes {
		if u[node] += q.inputs.constants[j]; !dense.Finite(u[node]) {
			return nil, fault.Overflow(fmt.Sprintf("the input at %q", q.inputs.names[j]))
		}
	}
	return u, nil
}

func (q *question) settleRegular(ctx context.Context, u []float64) (*tqsio.Solution, error) {
	g, err := q.system.ground(ctx, q.system.a.Real(), q.holds.nodes, q.solver)
	if err != nil {
		return nil, err
	}
	defer g.close()
	return g.settle(ctx, u, tqsio.Plain)
}

func (s *System) warn(solution *tqsio.Solution) {
	// An error this many times what the condition number explains comes from cancellation.
	const unexplained = 100
	because := fmt.Sprintf("the condition number is about %.1e", solution.Cond)
	if solution.Error > unexplained*solution.Cond*max(s.a.RelativeError(), dense.Eps) {
		because = "the answer is small beside the numbers that it comes from"
	}
	digits.Warn(&s.a.Report().Warnings, solution.Error, s.a.RelativeError(), because)
}

func isSingular(err error) bool {
	_, singular := errors.AsType[*tqs.SingularError](err)
	return singular
}

// explainSingular says what a factorisation's singular error means for the steady state. Other errors pass.
func explainSingular(err error, meaning string) error {
	if _, explained := errors.AsType[unsettledError](err); explained || !isSingular(err) {
		return err
	}
	return fmt.Errorf("%s: %w", meaning, err)
}

// initialState returns a copy of start, which may be nil, with 0 at the held nodes.
func (s *System) initialState(start *tqsio.Array, h holds) ([]float64, error) {
	x := make([]float64, s.size())
	if start == nil {
		return x, nil
	}
	given, err := s.byNode(start)
	copy(x, given)
	h.clear(x)
	return x, err
}
