package main

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type simulateFlags struct {
	equationFlags
	dt, rtol, atol                            float64
	steps, every, checkpointEvery             int
	method, mass, x0, input, plot, checkpoint string
	injections, holds, probes                 []string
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

--equations puts equations of your own, or hh for a spiking membrane, in place of the
linear model. They have one statement a line, the same at every node:
  beta = 0.3                         a constant, which --set overrides
  i' = beta*s*W(i) - 0.5*i           W sums over the neighbours; L is the Laplacian,
  s' = -beta*s*W(i)                  and A the matrix or the kernel
  s(0) = 1                           --x0 sets the first variable; the others start at 0
They may use the time t, the input u, and the columns of --nodes.

The output has a column t and one for each probe, with a row for t = 0 and one for each
kept step. --steady writes one value for each probe. A part with no leak and no held
node keeps its total from --x0, and settles only if its inputs balance.`,
		Example: `  tqs-coord simulate pipes.csv --nodes tanks.csv --inject boiler=5 --dt 0.1 --steps 500 -o heat.csv --plot heat.png
  tqs-coord simulate cell.swc --inject 1=0.1 --probe 1 --dt 0.025 --steps 200
  tqs-coord simulate cell.swc --inject 1=1 --probe 1 --steady
  tqs-coord simulate grid.csv --hold supply=5 --hold ground=0 --steady
  tqs-coord simulate cell.swc --equations hh --inject 1=0.5 --probe 1 --method cn --dt 0.025 --steps 4000 --plot spikes.png
  tqs-coord simulate contacts.csv --equations sir.txt --x0 seeds.csv --record i --record s --method rk --dt 1 --steps 50`,
	}, func(r *run, operands []string) error {
		if err := errors.Join(f.check(r), r.checkArrayOutput()); err != nil {
			return err
		}
		injections, err := parseNodeValues[network.Injection]("--inject", f.injections)
		if err != nil {
			return err
		}
		holds, err := parseNodeValues[network.Hold]("--hold", f.holds)
		if err != nil {
			return err
		}
		if len(r.place.join) > 0 {
			cli.KeepLean(r.ctx)
		}
		s, err := r.openSystem(operands[0], f)
		if err != nil {
			return err
		}
		var start *tqsio.Array
		if f.x0 != "" {
			if start, err = r.readVectors(f.x0); err != nil {
				return err
			}
		}
		if f.steady {
			return r.writeSolution(func() (*tqsio.Solution, error) {
				return s.Steady(r.ctx, network.SteadyOptions{Inject: injections, Hold: holds, Start: start, Probes: f.probes, Solver: tqs.Solver(r.solver)})
			})
		}
		return r.simulate(s, f, network.Run{Inject: injections, Hold: holds, Start: start, Solver: tqs.Solver(r.solver)})
	})
	r.addArrayOutput()
	flags := r.command.Flags()
	flags.Float64Var(&f.dt, "dt", 0, "length of a time step; for rk, the time between rows")
	flags.IntVar(&f.steps, "steps", 0, "number of steps")
	flags.StringVar(&f.method, "method", "be", "be for backward Euler, cn for Crank-Nicolson, or rk for adaptive Runge-Kutta; rk is the default for equations, unless they are linear in L or A")
	flags.Float64Var(&f.rtol, "rtol", tqs.DefaultRTol, "relative error allowed in each step of rk")
	flags.Float64Var(&f.atol, "atol", 0, "absolute error allowed beside that (default rtol/1000 of the variable's largest value)")
	f.addEquationFlags(flags)
	flags.BoolVar(&f.steady, "steady", false, "find the steady state instead")
	flags.StringVar(&f.x0, "x0", "", "`FILE` with the initial state (default 0)")
	flags.StringArrayVar(&f.injections, "inject", nil, "constant input `NODE=VALUE`; may be repeated")
	flags.StringArrayVar(&f.holds, "hold", nil, "fix a node's state, as `NODE=VALUE`; may be repeated")
	flags.StringVar(&f.input, "input", "", "CSV `FILE` of inputs: a column t, and one for each node that has one")
	flags.StringVar(&f.mass, "mass", "", "`FILE` with the mass matrix M, or its diagonal (default the identity)")
	flags.StringArrayVar(&f.probes, "probe", nil, "`NODE` to record; may be repeated (default all)")
	flags.IntVar(&f.every, "every", 1, "keep every `K`th step")
	flags.StringVar(&f.plot, "plot", "", "draw the probes over time in this .png or .svg `FILE`")
	flags.StringVar(&f.checkpoint, "checkpoint", "", "`FILE` in which to keep the run's progress until it ends")
	flags.IntVar(&f.checkpointEvery, "checkpoint-every", 0, "steps between checkpoints (default about a second's worth)")
	flags.BoolVar(&f.resume, "resume", false, "go on from the checkpoint, if there is one")
	r.addSolverFlag()
	return r.addSharedFlags()
}

func (f simulateFlags) check(r *run) error {
	if err := f.checkEquationFlags(r); err != nil {
		return err
	}
	if f.steady {
		for _, flag := range []string{"input", "plot", "checkpoint", "equations", "rtol", "atol"} {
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
	case !slices.Contains(methodNames(), f.method):
		return fault.Inputf("--method %s is not be, cn or rk", f.method)
	case !(f.rtol > 0):
		return fault.Inputf("--rtol is %v; give a positive number, such as 1e-6", f.rtol)
	case (r.given("rtol") || r.given("atol")) && r.given("method") && f.method != "rk":
		return fault.Inputf("--rtol and --atol are for --method rk; %s takes steps of --dt", f.method)
	case f.resume && f.checkpoint == "":
		return fault.Inputf("--resume needs --checkpoint FILE")
	case r.json && r.output == "":
		return fault.Inputf("with --json the table needs a file of its own; name one with -o")
	case f.plot != "":
		return plot.CheckOutput(f.plot)
	}
	return nil
}

func methodNames() []string {
	return []string{tqs.BackwardEuler: "be", tqs.CrankNicolson: "cn", tqs.RungeKutta: "rk"}
}

// parseNodeValues reads the values of a repeated flag NODE=VALUE. A node's name may hold "=" too.
func parseNodeValues[T network.Injection | network.Hold](name string, flags []string) (parsed []T, err error) {
	for _, flag := range flags {
		at := strings.LastIndex(flag, "=")
		var value number
		if at < 0 || value.Set(flag[at+1:]) != nil || value.isComplex {
			return nil, fault.Inputf("%s %s is not NODE=VALUE with a finite, real value", name, flag)
		}
		parsed = append(parsed, T(network.Hold{Node: flag[:at], Value: value.real()}))
	}
	return parsed, nil
}

func (r *run) openSystem(path string, f simulateFlags) (s *network.System, err error) {
	o, mass := r.options(), f.mass
	if o.CheckSize = r.square; f.equations != "" {
		s, err = r.openNonlinear(path, f.equationFlags, o)
	} else if r.kernel.Name == "" {
		s, err = network.Open(r.ctx, path, o)
	} else if r.subject, err = r.openKernel(o); err == nil {
		s, err = network.New(r.subject)
	}
	if err != nil {
		return nil, err
	}
	// --columns goes to the first file that is not a .tqs.
	r.subject, r.columnsTaken = s.Matrix(), !tqsio.IsTQS(path) || mass != "" && !tqsio.IsTQS(mass)
	if mass == "" {
		return s, nil
	}
	return s, s.OpenMass(r.ctx, mass, o)
}

// chooseMethod also sets the flag, so that a checkpoint's key has the method.
func (r *run) chooseMethod(s *network.System, f simulateFlags) (tqs.Method, error) {
	method := s.UsualMethod()
	if r.given("method") {
		method = tqs.Method(slices.Index(methodNames(), f.method))
	} else if r.given("rtol") || r.given("atol") {
		method = tqs.RungeKutta
	}
	r.report.Stepping = methodNames()[method]
	return method, r.command.Flags().Set("method", r.report.Stepping)
}

func (r *run) simulate(s *network.System, f simulateFlags, plan network.Run) (err error) {
	plan.Step, plan.Steps, plan.Every, plan.Probes, plan.Output, plan.Plot = f.dt, f.steps, f.every, f.probes, r.output, f.plot
	plan.Checkpoint = network.Checkpoint{Path: f.checkpoint, Every: f.checkpointEvery, Resume: f.resume}
	if plan.RTol, plan.ATol, plan.Variables = f.rtol, f.atol, f.records; r.bar != nil {
		plan.Progress = func(done, total int) { r.bar.show("simulate", int64(done), int64(total)) }
	}
	if plan.Method, err = r.chooseMethod(s, f); err != nil {
		return err
	}
	if f.input != "" {
		if plan.Inputs, err = tqsio.ReadSeries(r.ctx, f.input, r.options()); err != nil {
			return err
		}
	}
	if f.checkpoint != "" {
		plan.Checkpoint.Key = checkpointKey(s.Matrix().Name(), r.command.Flags())
	}
	if r.report.Output = r.output; r.output == "" {
		// The rows are the data on standard output, and they do not wait for the report.
		rows := rowStream{r, bufio.NewWriter(r.command.OutOrStdout())}
		defer func() { err = errors.Join(err, rows.out.Flush()) }()
		plan.CSV, r.report.data = rows, func(io.Writer) error { return nil }
	}
	defer r.applying()()
	result, err := s.Simulate(r.ctx, plan)
	if plan.Method == tqs.RungeKutta {
		r.report.Steps, r.report.RejectedSteps = &result.Taken, &result.Rejected
	} else if r.report.Steps = &plan.Steps; f.equations == "" {
		r.report.Cond, r.report.AnswerError = &result.Cond, &result.Error
	}
	r.report.describeMethod(result.Solver, result.Iterations)
	return err
}

// rowStream takes the terminal from the progress bar when the first row comes.
type rowStream struct {
	run *run
	out *bufio.Writer
}

func (s rowStream) Write(row []byte) (int, error) {
	if s.run.bar != nil {
		s.run.bar.clear()
		s.run.bar = nil
	}
	return s.out.Write(row)
}
