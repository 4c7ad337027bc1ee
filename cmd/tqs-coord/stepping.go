package main

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/checkpoint"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/picture"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// rowFunc takes a row of the output: the time, then the probes.
type rowFunc func(row []float64) error

// stepper is a simulation under way.
type stepper struct {
	*run
	*tqs.Simulation
	system *system
	flags  simulateFlags
}

func (r *run) simulate(s *system, f simulateFlags) (err error) {
	x := make([]float64, s.size())
	if f.x0 != "" {
		if x, err = r.readNodeVector(s, f.x0); err != nil {
			return err
		}
	}
	simulation, err := r.startSimulation(s, f.steps)
	if err != nil {
		return about(s.path, err)
	}
	_ = s.a.Close() // the factors have all that is needed, and a cluster that cannot be told has lost it already
	defer stopwatch(&r.report.Seconds.Apply)()
	p := stepper{r, simulation, s, f}
	defer p.describeAccuracy(p.RelativeError(f.steps))
	if f.checkpoint != "" {
		return p.withCheckpoints(x)
	}
	return p.writeTable(func(emit rowFunc) error {
		if err := p.start(x, emit); err != nil {
			return err
		}
		return p.finish(emit, nil)
	})
}

// startSimulation factors the system, from forms that are fine enough for so many steps.
func (r *run) startSimulation(s *system, steps int) (simulation *tqs.Simulation, err error) {
	operands := []matrix{s.a}
	if s.MassMatrix != nil {
		operands = append(operands, s.MassMatrix)
	}
	err = r.aim(operands, func() (float64, error) {
		if simulation != nil {
			_ = simulation.Close() // a cluster that cannot be told has lost it already
		}
		if s.a = operands[0].(*tqs.Matrix); s.MassMatrix != nil {
			s.MassMatrix = operands[1].(*tqs.Matrix)
		}
		defer stopwatch(&r.report.Seconds.Factor)()
		if simulation, err = s.a.Simulate(r.ctx, s.Dynamics); err != nil {
			return 0, err
		}
		return simulation.RelativeError(steps), nil
	})
	return simulation, err
}

// describeAccuracy comes after the steps, which may have shown more than the factors did.
func (p stepper) describeAccuracy(foreseen float64) {
	cond, loss := p.Cond(), p.RelativeError(p.flags.steps)
	if p.report.Cond, p.report.AnswerError = &cond, &loss; loss > foreseen {
		p.report.warnOfLoss(loss, "the system magnifies small errors as it runs")
	} else {
		p.report.warnOfLoss(loss, "each of the %d steps solves a system whose condition number is about %.1e", p.flags.steps, cond)
	}
}

func (p stepper) start(x []float64, emit rowFunc) error {
	if err := p.SetState(p.ctx, 0, x); err != nil {
		return err
	}
	return emit(append([]float64{0}, p.system.probed(x)...))
}

// finish takes the steps that are left, in stretches, and calls pause, if there is one, between them.
func (p stepper) finish(emit rowFunc, pause func() error) error {
	const pauseShare = 10 // a stretch is at least this many times as long as the pause after it
	var row []float64
	for stretch := max(p.flags.checkpointEvery, 1); p.Steps() < p.flags.steps; {
		start := time.Now()
		err := p.Run(p.ctx, min(stretch, p.flags.steps-p.Steps()), p.flags.every, func(t float64, probes []float64) error {
			row = append(append(row[:0], t), probes...)
			return emit(row)
		})
		stepped := time.Since(start)
		if err == nil && pause != nil && p.Steps() < p.flags.steps {
			err = pause()
		}
		if err != nil {
			return about(p.system.path, err)
		}
		if p.flags.checkpointEvery == 0 && stepped < max(time.Second/2, pauseShare*(time.Since(start)-stepped)) {
			stretch *= 2
		}
		p.bar.show("simulate", int64(p.Steps()), int64(p.flags.steps))
	}
	return nil
}

// withCheckpoints logs the rows beside the checkpoint, and writes the output from the log at the end.
func (p stepper) withCheckpoints(x []float64) (err error) {
	log, steps, state, err := checkpoint.Open(p.flags.checkpoint, p.problem(), p.flags.resume)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, log.Close(err == nil)) }()
	switch {
	case steps > p.flags.steps:
		return fault.Inputf("%s is at step %d already, past --steps %d", p.flags.checkpoint, steps, p.flags.steps)
	case state != nil:
		p.report.note("went on from step %d of %s", steps, p.flags.checkpoint)
		err = p.SetState(p.ctx, steps, state)
	default:
		if p.flags.resume {
			p.report.note("there is no checkpoint %s, so the run started from the beginning", p.flags.checkpoint)
		}
		err = p.start(x, log.Append)
	}
	if err == nil {
		err = p.finish(log.Append, func() error {
			state, err := p.State(p.ctx)
			if err != nil {
				return err
			}
			return log.Save(p.ctx, p.Steps(), state)
		})
	}
	if err != nil {
		return err
	}
	return p.writeTable(func(emit rowFunc) error { return log.Replay(1+len(p.system.probeLabels()), emit) })
}

// problem digests whatever decides the rows: the flags, and the contents of the files that they name.
func (p stepper) problem() (sum [sha256.Size]byte) {
	digest := sha256.New()
	addFile := func(path string) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			fmt.Fprintln(digest, path)
		} else if file, err := os.Open(path); err == nil {
			_, _ = io.Copy(digest, file) // it was read whole a moment ago
			_ = file.Close()
		}
	}
	addFile(p.system.path)
	harmless := []string{
		"output", "json", "plot", "steps", "checkpoint", "checkpoint-every", "resume",
		"join", "workers", "wait", "threads", "memory", "secret-file", "mpi", "mpi-dir", "mpi-interface",
	}
	var changed []*pflag.Flag
	p.command.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Value.String() != f.DefValue && !slices.Contains(harmless, f.Name) {
			changed = append(changed, f)
		}
	})
	slices.SortFunc(changed, func(a, b *pflag.Flag) int { return strings.Compare(a.Name, b.Name) })
	for _, f := range changed {
		if fmt.Fprintln(digest, f.Name); slices.Contains([]string{"x0", "input", "mass", "nodes", "tree", "points", "targets"}, f.Name) {
			addFile(f.Value.String())
		} else {
			fmt.Fprintln(digest, f.Value)
		}
	}
	digest.Sum(sum[:0])
	return sum
}

// writeTable streams the rows that produce emits to the output, and draws them.
func (p stepper) writeTable(produce func(emit rowFunc) error) error {
	labels := p.system.probeLabels()
	var trace *picture.Trace
	if p.flags.plot != "" {
		if trace = picture.NewTrace(labels); p.system.kind == kind.SWC {
			trace.TimeLabel, trace.ValueLabel = "time (ms)", "voltage from rest (mV)"
		}
	}
	write := func(out io.Writer, extension string) error {
		table, err := arrayfile.NewRowWriter(out, extension, 1+p.flags.steps/p.flags.every, append([]string{"t"}, labels...))
		if err == nil {
			err = produce(func(row []float64) error {
				if trace != nil {
					trace.Add(row[0], row[1:])
				}
				return table.Write(row)
			})
		}
		if err == nil {
			err = table.Finish()
		}
		if err == nil && trace != nil {
			err = trace.Save(p.ctx, p.flags.plot)
		}
		return err
	}
	if p.report.Output = p.output; p.output != "" {
		return atomicfile.Write(p.ctx, p.output, func(out io.Writer) error { return write(out, text.Extension(p.output)) })
	}
	// The rows are the data on standard output, and they do not wait for the report.
	p.report.data = func(io.Writer) error { return nil }
	p.bar.clear()
	p.bar = nil
	out := bufio.NewWriter(p.command.OutOrStdout())
	return errors.Join(write(out, ".csv"), out.Flush())
}
