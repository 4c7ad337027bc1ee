package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/tqs"
)

type simulateFlags struct {
	dt                                        float64
	steps, every, checkpointEvery             int
	method, mass, x0, input, plot, checkpoint string
	injections, probes                        []string
	steady, resume                            bool
}

func simulateCommand() *cobra.Command {
	var f simulateFlags
	r := newRun(&cobra.Command{
		Use:   "simulate NETWORK --dt H --steps N [-o FILE]",
		Short: "Step a network through time, or find its steady state",
		Long: `Step a network through time, or find its steady state.

NETWORK is one of:
  an edge list, CSV from,to,weight   C·x' = -(L + leak)·x + u, with --nodes and --directed
  an SWC morphology                  a passive cable, in ms, nA and mV from rest
  a matrix or a .tqs, A              M·x' = A·x + u, with --mass; nodes are rows, from 0

The output has a column t and one for each probe, with a row for t = 0 and one for each
kept step. --steady writes one value for each probe.`,
		Example: `  tqs-coord simulate pipes.csv --nodes tanks.csv --inject boiler=5 --dt 0.1 --steps 500 -o heat.csv --plot heat.png
  tqs-coord simulate cell.swc --inject 1=0.1 --probe 1 --dt 0.025 --steps 200
  tqs-coord simulate cell.swc --inject 1=1 --probe 1 --steady`,
	}, func(r *run, operands []string) error {
		if err := errors.Join(f.check(r), r.checkArrayOutput()); err != nil {
			return err
		}
		s, err := r.readSystem(operands[0], f)
		if err != nil {
			return err
		}
		if f.steady {
			return r.steadyState(s)
		}
		if s.Step = f.dt; f.method == "cn" {
			s.Method = tqs.CrankNicolson
		}
		return r.simulate(s, f)
	})
	r.addArrayOutput()
	flags := r.command.Flags()
	flags.Float64Var(&f.dt, "dt", 0, "length of a time step")
	flags.IntVar(&f.steps, "steps", 0, "number of steps")
	flags.StringVar(&f.method, "method", "be", "be for backward Euler, or cn for Crank-Nicolson")
	flags.BoolVar(&f.steady, "steady", false, "find the steady state instead")
	flags.StringVar(&f.x0, "x0", "", "`FILE` with the initial state (default 0)")
	flags.StringArrayVar(&f.injections, "inject", nil, "constant input `NODE=VALUE`; may be repeated")
	flags.StringVar(&f.input, "input", "", "CSV `FILE` of inputs: a column t, and one for each node that has one")
	flags.StringVar(&f.mass, "mass", "", "`FILE` with the mass matrix M, or its diagonal (default the identity)")
	flags.StringArrayVar(&f.probes, "probe", nil, "`NODE` to record; may be repeated (default all)")
	flags.IntVar(&f.every, "every", 1, "keep every `K`th step")
	flags.StringVar(&f.plot, "plot", "", "draw the probes over time in this .png or .svg `FILE`")
	flags.StringVar(&f.checkpoint, "checkpoint", "", "`FILE` in which to keep the run's progress until it ends")
	flags.IntVar(&f.checkpointEvery, "checkpoint-every", 0, "steps between checkpoints (default about a second's worth)")
	flags.BoolVar(&f.resume, "resume", false, "go on from the checkpoint, if there is one")
	return r.addSharedFlags()
}

func (f simulateFlags) check(r *run) error {
	if f.steady {
		for _, flag := range []string{"input", "plot", "checkpoint"} {
			if r.given(flag) {
				return fault.Inputf("--%s needs time steps, and --steady takes none; drop one of the two", flag)
			}
		}
		return nil
	}
	switch {
	case !r.given("dt") || !r.given("steps"):
		return fault.Inputf("simulate needs --dt and --steps, or --steady")
	case !(f.dt > 0) || f.steps < 0 || f.every < 1 || f.checkpointEvery < 0:
		return fault.Inputf("--dt and --every must be positive, and --steps and --checkpoint-every not negative")
	case f.method != "be" && f.method != "cn":
		return fault.Inputf("--method %s is neither be nor cn", f.method)
	case f.resume && f.checkpoint == "":
		return fault.Inputf("--resume needs --checkpoint FILE")
	case r.json && r.output == "":
		return fault.Inputf("with --json the table needs a file of its own; name one with -o")
	case f.plot != "":
		return checkPicture(f.plot)
	}
	return nil
}

// steadyState solves A·x = −u.
func (r *run) steadyState(s *system) error {
	return r.writeResult(s.path, func() (*array.Array, error) {
		inputs, b := make([]float64, len(s.Inputs)), &array.Array{Rows: s.size(), Cols: 1, Dense: make([]float64, s.size())}
		s.Input(0, inputs)
		for j, node := range s.Inputs {
			b.Dense[node] -= inputs[j]
		}
		x, err := r.solution(s.a, vectors{Array: b}, func(a matrix) (solver, error) {
			f, err := r.factor(a)
			if err != nil {
				return solver{}, err
			}
			return solver{real: f.(*tqs.Factors).Solve, factors: f}, nil
		})
		if _, singular := errors.AsType[*tqs.SingularError](err); singular {
			err = fmt.Errorf("it has no one steady state, as when some part has no leak: %w", err)
		}
		if err != nil {
			return nil, err
		}
		values := s.probed(x.Dense)
		floats.AddConst(0, values) // a node at rest is 0, not -0
		result := &array.Array{Rows: len(values), Cols: 1, Vector: true, Dense: values}
		if s.names != nil {
			result.Names = s.probeLabels()
		}
		return result, nil
	})
}
