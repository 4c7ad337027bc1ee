package network

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// equationsEngine takes the steps of equations.
type equationsEngine struct {
	*stepper
	*tqs.Evolution
	posed *posed
}

// asEquations writes a linear system down, for the adaptive method.
func (s *System) asEquations() (*posed, error) {
	if s.massMatrix != nil {
		return nil, fault.Inputf("--method rk takes a diagonal mass alone, and %s is a matrix; use be or cn", s.massMatrix.Name())
	}
	p := &posed{Equations: Equations{Name: s.a.Name(), Text: "x' = A(x) + u"}}
	if p.couplings[expr.Matrix] = s.a; s.mass != nil {
		p.Text, p.Values = "x' = (A(x) + u)/mass", map[string][]float64{"mass": s.mass}
	}
	return p, s.checkMass()
}

func newEquationsEngine(ctx context.Context, p *stepper) (_ engine, err error) {
	e, run := &equationsEngine{stepper: p, posed: p.system.equations}, p.run
	if e.posed == nil {
		if e.posed, err = p.system.asEquations(); err != nil {
			return nil, err
		}
	}
	if variables := p.system.Variables(); run.Start != nil && len(run.Start.Labels) == 1 && slices.Index(variables, run.Start.Labels[0]) > 0 {
		return nil, fault.Inputf("%s is headed %s, but --x0 sets the first variable, %s; put the equation of %[2]s first, or give its start as a column of --nodes",
			run.Start.Name(), run.Start.Labels[0], variables[0])
	}
	var couplings [expr.Couplings]*tqs.Matrix
	for index, a := range e.posed.couplings {
		if a != nil {
			couplings[index] = a.Real()
		}
	}
	problem := tqs.Equations{
		Name: e.posed.Name, Text: e.posed.Text, Set: e.posed.Set, Values: e.posed.Values,
		W: couplings[expr.Adjacency], L: couplings[expr.Laplacian], A: couplings[expr.Matrix],
		Start: p.initial, Hold: map[int]float64{}, Inputs: p.inputs.nodes, Probes: p.probes.nodes, Record: run.Variables,
		Step: run.Step, Steps: run.Steps, Method: run.Method, RTol: run.RTol, ATol: run.ATol, Solver: run.Solver,
	}
	problem.InputTimes, problem.InputValues = p.inputs.table()
	for j, node := range p.holds.nodes {
		problem.Hold[node] = p.holds.values[j]
	}
	e.Evolution, err = tqs.Evolve(ctx, problem)
	return e, fault.About(e.posed.Name, err)
}

func (e *equationsEngine) resume(ctx context.Context, _ int, snapshot []float64) error {
	return e.Restore(ctx, snapshot)
}

func (e *equationsEngine) addToDigest(_ context.Context, hash io.Writer) error {
	fmt.Fprintf(hash, "%q %v %v %v %q %v %d\n", e.posed.Text, e.posed.Set, e.run.RTol, e.run.ATol, e.run.Variables, e.initial == nil, e.run.Solver)
	for _, name := range slices.Sorted(maps.Keys(e.posed.Values)) {
		fmt.Fprintln(hash, name)
		addNumbers(hash, e.posed.Values[name])
	}
	return nil
}

func (e *equationsEngine) result() Result {
	summary, a := e.Summary(), e.system.a
	result := Result{Error: min(float64(e.run.Steps)*summary.SolveError, 1), Solver: summary.Solver, Iterations: summary.Iterations, Taken: summary.Taken, Rejected: summary.Rejected}
	a.Report().Warnings = append(a.Report().Warnings, summary.Warnings...)
	digits.Warn(&a.Report().Warnings, result.Error, a.RelativeError(), fmt.Sprintf("the solve in each of the %d steps may be off by %.1e", e.run.Steps, summary.SolveError))
	return result
}
