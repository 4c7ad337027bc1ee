package tqs

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Evolution is a run of [Equations]. On a cluster its state stays on the workers. Its steps and
// its results depend neither on where it runs nor on how it is cut into calls. It is not safe for concurrent use.
type Evolution struct {
	location  *location
	course    evolve.Course
	variables []string
	probes    probeShares
	// work is about how many numbers a step passes.
	work int

	model, state job.Handle
	clock        evolve.Clock
	tally        evolve.Tally
	// saved is when the state last came to the coordinator, which is as far back as a lost worker sets it.
	saved time.Time
}

// Evolve compiles equations where their matrices live. Call [Evolution.Start] or [Evolution.Restore] next.
func Evolve(ctx context.Context, e Equations) (*Evolution, error) {
	e.Name = cmp.Or(e.Name, "the equations")
	n, err := e.check()
	if err != nil {
		return nil, err
	}
	problem, system, columns, err := e.problem(n)
	if err != nil {
		return nil, err
	}
	matrices, done, err := e.placed(ctx, system)
	if err != nil {
		return nil, err
	}
	defer done()
	loc := matrices[0].location
	if loc.tree.Spans(tree.NoElimination) && e.Solver == Auto {
		problem.Course.Solver = evolve.Iterative
	}
	ev := &Evolution{location: loc, course: problem.Course, variables: system.Names, probes: loc.shareProbes(e.Probes), work: n * (1 + system.Len()/8)}
	var operands []job.Handle
	for _, a := range matrices {
		operands, ev.work = append(operands, a.handle), ev.work+a.Stored()
	}
	res, err := loc.do(ctx, job.Request{Op: job.PutEquations}, e.share(loc, problem, columns, ev.probes), operands...)
	if err != nil {
		return nil, err
	}
	ev.model = res.handle
	return ev, nil
}

// Variables returns their names, in the order of their equations.
func (e *Evolution) Variables() []string { return slices.Clone(e.variables) }

// Steps returns how many steps of the output are done.
func (e *Evolution) Steps() int { return e.clock.Steps }

// Start puts the run at t = 0, and returns the probes' values there: those of the first recorded variable, and then those of the next.
func (e *Evolution) Start(ctx context.Context) ([]float64, error) {
	res, err := e.location.do(ctx, job.Request{Op: job.StartEquations}, nil, e.model)
	if err == nil {
		err = e.moveOn(res)
	}
	if err != nil {
		return nil, err
	}
	probes := make([]float64, e.probes.count*len(e.course.Record))
	e.probes.join(e.location, probes, res, 0)
	e.saved = time.Now()
	return probes, nil
}

// moveOn takes over the state that a job has left, unless it ended in trouble.
func (e *Evolution) moveOn(res result) error {
	out := res.outputs[0].Outcome
	if out.Trouble.Ailment != evolve.None {
		_ = res.handle.Close() // a cluster that cannot be told has lost it already
		return e.explain(out.Trouble)
	}
	e.setState(res.handle, out.Clock)
	e.tally = evolve.Tally{Method: cmp.Or(out.Tally.Method, e.tally.Method), StepError: max(out.Tally.StepError, e.tally.StepError), Iterations: out.Tally.Iterations + e.tally.Iterations}
	return nil
}

func (e *Evolution) setState(state job.Handle, clock evolve.Clock) {
	if e.state != nil {
		_ = e.state.Close() // as above
	}
	e.state, e.clock = state, clock
}

func (e *Evolution) checkStarted() error {
	if e.state == nil {
		return fault.Inputf("the evolution has no state yet; call Start or Restore first")
	}
	return nil
}

// Run goes on by so many steps of the output. After each whose number is a multiple of every, it passes the time and the
// probes' values to record, which must not keep them. If the equations cannot be followed, the error is a [StepError].
func (e *Evolution) Run(ctx context.Context, steps, every int, record func(t float64, probes []float64) error) error {
	if left := e.course.Steps - e.clock.Steps; steps < 0 || every < 1 || steps > left {
		return fault.Inputf("cannot take %d steps and record every %d; give 0 to the %d that are left, and 1 or more", steps, every, left)
	}
	if err := e.checkStarted(); err != nil {
		return err
	}
	// A leg is about a second's work, and long enough to repay the copying of the state.
	const legWork, fewest, workPerTry = 1 << 30, 16, 6
	probes, atOnce := make([]float64, e.probes.count*len(e.course.Record)), max(legWork/(e.work+stepOverhead), fewest)
	batch := max(batchNumbers/(1+len(probes)), 1) * min(every, tree.MaxSize/batchNumbers)
	if e.course.Method != evolve.RungeKutta {
		batch = min(batch, atOnce)
	}
	for end := e.clock.Steps + steps; e.clock.Steps < end; {
		from, leg := e.clock.Steps, evolve.Leg{Until: min(end, e.clock.Steps+batch), Every: every, Tries: max(atOnce/workPerTry, fewest)}
		res, err := e.location.do(ctx, job.Request{Op: job.Evolve, Leg: leg}, nil, e.model, e.state)
		if err == nil {
			err = e.moveOn(res)
		}
		for row := 0; err == nil && row < e.clock.Steps/every-from/every; row++ {
			e.probes.join(e.location, probes, res, row)
			err = record(float64((from/every+1+row)*every)*e.course.Step, probes)
		}
		if err == nil && e.location.settings.Site != nil && time.Since(e.saved) > checkpointInterval {
			_, err = e.Snapshot(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stepOverhead is a step's fixed cost, in numbers passed.
const stepOverhead = 4000

// Snapshot returns all that [Evolution.Restore] needs to go on to the same bits: each variable at every node, and then what the method
// keeps between steps. Under [RungeKutta] the variables are those at the start of an adaptive step, so read values from the probes. A worker lost later costs only the steps from here.
func (e *Evolution) Snapshot(ctx context.Context) ([]float64, error) {
	if err := e.checkStarted(); err != nil {
		return nil, err
	}
	loc := e.location
	res, err := loc.do(ctx, job.Request{Op: job.ReadSnapshot}, nil, e.state)
	if err != nil {
		return nil, err
	}
	n, _ := loc.tree.Dims()
	count := e.course.Method.StateRows(len(e.variables))
	snapshot := make([]float64, n*count, n*count+evolve.ClockNumbers)
	for i, piece := range loc.placement.Pieces() {
		for k := 0; k < count && piece.Count(tree.Row) > 0; k++ {
			loc.tree.Scatter(piece, tree.Row, column(snapshot[k*n:][:n]), column(res.outputs[i].Vectors.Row(k)))
		}
	}
	if snapshot = e.clock.AppendTo(snapshot); loc.settings.Site != nil {
		err = e.Restore(ctx, snapshot)
	}
	return snapshot, err
}

// Restore goes back to a snapshot of the same equations and method, which may have been taken on other workers.
func (e *Evolution) Restore(ctx context.Context, snapshot []float64) error {
	loc, count := e.location, e.course.Method.StateRows(len(e.variables))
	n, _ := loc.tree.Dims()
	if len(snapshot) != n*count+evolve.ClockNumbers {
		return fault.Inputf("the snapshot has %d numbers, and one of %d variables at %d nodes has %d; give one of the same equations and method", len(snapshot), len(e.variables), n, n*count+evolve.ClockNumbers)
	}
	// What a run's last step begins for the next need not be finite.
	if err := cmp.Or(checkFinite("a variable of the snapshot", snapshot[:n*len(e.variables)]...), checkFinite("a number of its clock", snapshot[n*count:]...)); err != nil {
		return err
	}
	snapshot = slices.Clone(snapshot)
	clock := evolve.ClockOf(snapshot[n*count:])
	isTimely := 0 <= clock.Steps && clock.Steps <= e.course.Steps && 0 <= clock.Time && clock.Time <= float64(clock.Steps+1)*e.course.Step
	if w := clock.Warning; !isTimely || w.Ailment == evolve.Strained && !e.hasPlaceOf(w) {
		return fault.Inputf("the snapshot is at step %d of a run of %d, or is damaged; give one of the same equations", clock.Steps, e.course.Steps)
	}
	res, err := loc.do(ctx, job.Request{Op: job.PutSnapshot}, func(piece *tree.Shape) (job.Input, error) {
		x := dense.New(count, piece.Count(tree.Row))
		for k := 0; k < count && x.Cols > 0; k++ {
			copy(x.Row(k), loc.tree.Gather(piece, tree.Row, column(snapshot[k*n:][:n])).Data)
		}
		return &job.Snapshot{X: x, Clock: clock}, nil
	})
	if err == nil {
		e.setState(res.handle, clock)
		e.saved = time.Now()
	}
	return err
}

// EvolutionSummary is what a run says of itself so far.
type EvolutionSummary struct {
	// Taken and Rejected count the adaptive steps since t = 0.
	Taken, Rejected int
	// Solver is how the last implicit step was solved; empty if none needed a solve. Iterations is the total of this Evolution's steps.
	Solver     FactorMethod
	Iterations int
	// SolveError is the largest relative error that one solve may have left.
	SolveError float64
	// Warnings say that the equations are stiff for adaptive steps, or that a fixed step is too long for them.
	Warnings []string
}

// Summary returns it.
func (e *Evolution) Summary() EvolutionSummary {
	return EvolutionSummary{e.clock.Taken, e.clock.Rejected, FactorMethod(e.tally.Method), e.tally.Iterations, e.tally.StepError, e.warnings()}
}

// Close frees the state and the compiled equations.
func (e *Evolution) Close() error {
	e.setState(nil, e.clock)
	return e.model.Close()
}
