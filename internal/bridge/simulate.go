package bridge

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// question is what a simulation and a steady state both take.
type question struct {
	system
	// The first state is Start, or else 0 but at the nodes of StartAt.
	Start   arrayRef
	StartAt map[string]float64
	Inject  []network.Injection
	Hold    []network.Hold
	Probes  []string
	Solver  tqs.Solver
}

func (c *call) start(s *network.System, q question) (*tqsio.Array, error) {
	if q.StartAt == nil {
		return c.array(q.Start), nil
	}
	nodes := s.Nodes()
	state := make([]float64, len(nodes))
	found := make(map[string]bool, len(q.StartAt))
	for k, node := range nodes {
		if value, given := q.StartAt[node]; given {
			state[k], found[node] = value, true
		}
	}
	for node := range q.StartAt {
		if !found[node] {
			return nil, fault.Inputf("--x0 names %q, which is not a node; the nodes start %q", node, nodes[:min(len(nodes), 4)])
		}
	}
	return tqsio.NewVector(state), nil
}

// probed names the nodes that are recorded.
func (q question) probed(s *network.System) []string {
	if len(q.Probes) == 0 {
		return s.Nodes()
	}
	return q.Probes
}

// steady gives the probes' values, and returns their names.
func steady(c *call, q question) (nodes []string, err error) {
	err = c.withSystem(q.system, func(s *network.System) error {
		start, err := c.start(s, q)
		if err != nil {
			return err
		}
		rest, err := s.Steady(c.ctx, network.SteadyOptions{Inject: q.Inject, Hold: q.Hold, Probes: q.Probes, Start: start, Solver: q.Solver})
		if err == nil {
			nodes, c.results = q.probed(s), []*tqsio.Array{rest.X}
		}
		return err
	})
	return nodes, err
}

type simulateRequest struct {
	question
	Step         float64
	Steps, Every int
	// Method is nil for the usual one.
	Method     *tqs.Method
	RTol, ATol float64
	Record     []string
	Inputs     *struct {
		Nodes         []string
		Times, Values arrayRef
	}
}

func (c *call) plan(s *network.System, r simulateRequest) (run network.Run, err error) {
	run = network.Run{
		Step: r.Step, Steps: r.Steps, Every: r.Every, Method: s.UsualMethod(), RTol: r.RTol, ATol: r.ATol, Solver: r.Solver,
		Inject: r.Inject, Hold: r.Hold, Probes: r.Probes, Variables: r.Record,
	}
	if r.Method != nil {
		run.Method = *r.Method
	}
	if in := r.Inputs; in != nil {
		run.Inputs = &tqsio.Series{Name: "--inputs", Nodes: in.Nodes, Times: c.numbers(in.Times), Values: c.numbers(in.Values)}
	}
	run.Start, err = c.start(s, r.question)
	return run, err
}

// simulate gives the times and then all their rows, and returns the probes' names.
func simulate(c *call, r simulateRequest) (nodes []string, err error) {
	err = c.withSystem(r.system, func(s *network.System) error {
		run, err := c.plan(s, r)
		if err != nil {
			return err
		}
		var times, rows []float64
		run.Record = func(t float64, probes []float64) error {
			if rows == nil {
				count := float64(len(probes)) * float64(run.Steps/max(run.Every, 1)+1)
				if err := budget.Limit(c.Memory).Check("the simulation's result", count, "give --probes, or a larger --every"); err != nil {
					return err
				}
				rows = slices.Grow(rows, int(count))
			}
			times, rows = append(times, t), append(rows, probes...)
			return nil
		}
		if _, err := s.Simulate(c.ctx, run); err != nil {
			return err
		}
		nodes, c.results = r.probed(s), []*tqsio.Array{tqsio.NewVector(times), tqsio.NewVector(rows)}
		return nil
	})
	return nodes, err
}
