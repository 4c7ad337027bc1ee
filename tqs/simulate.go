package tqs

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Method is a way to take a time step.
type Method int

const (
	// BackwardEuler is of first order, and damps the fastest modes.
	BackwardEuler Method = iota
	// CrankNicolson is of second order. Modes much faster than the step ring on.
	CrankNicolson
	// RungeKutta is explicit and of fifth order, and adapts its steps to a tolerance. It serves [Evolve] alone.
	RungeKutta
)

const (
	// batchNumbers bounds the inputs and records of one request.
	batchNumbers = 1 << 21
	// checkpointInterval is how often a cluster's state comes to the coordinator.
	checkpointInterval = 30 * time.Second
)

// Dynamics makes a square matrix A the system M·ẋ = A·x + u(t). Nodes are its row numbers.
type Dynamics struct {
	// Step is the length of a time step.
	Step   float64
	Method Method
	// M is MassMatrix, which must be on A's tree; or has the positive diagonal Mass; or is the identity.
	Mass       []float64
	MassMatrix *Matrix
	// Inputs lists the nodes where u is not zero. Input sets u there at a time, from the caller's goroutine.
	Inputs []int
	Input  func(t float64, u []float64)
	// Probes lists the nodes to record; nil means all.
	Probes []int
	// Plan says how each step is solved. Its Solves is the number of steps; 0 means many.
	Plan Plan
}

// Simulation steps a system through time with one factorisation. On a cluster its state stays on the
// workers, which take many steps for each request. Its results depend neither on where it runs nor
// on how its steps are grouped. It is not safe for concurrent use.
type Simulation struct {
	dynamics Dynamics
	factors  *Factors
	mass     *Matrix // nil when it is diagonal
	inputs   map[*tree.Shape]tree.Share
	probes   probeShares

	state job.Handle
	steps int
	// drift and stepError are the largest that any step has shown.
	drift, stepError float64
	iterations       int
	// saved is when the state last came to the coordinator, which is as far back as a lost worker sets it.
	saved time.Time
}

// Simulate factors the system and starts it from x = 0 at t = 0.
func (a *Matrix) Simulate(ctx context.Context, d Dynamics) (_ *Simulation, err error) {
	if err := d.check(a); err != nil {
		return nil, err
	}
	d.Mass, d.Inputs, d.Probes = slices.Clone(d.Mass), slices.Clone(d.Inputs), slices.Clone(d.Probes)
	s := &Simulation{dynamics: d}
	defer func() {
		if err != nil {
			_ = s.Close() // the first failure is the one to report
		}
	}()
	if err := s.factor(ctx, a); err != nil {
		return nil, err
	}
	loc := s.factors.location
	s.inputs, s.probes = loc.tree.Shares(loc.placement.Pieces(), d.Inputs), loc.shareProbes(d.Probes)
	if err := s.putState(ctx, 0, dense.Mat{Cols: 1}); err != nil {
		return nil, err
	}
	return s, nil
}

func (d Dynamics) check(a *Matrix) error {
	n, _ := a.Dims()
	outside := func(node int) bool { return node < 0 || node >= n }
	switch {
	case !(d.Step > 0) || math.IsInf(d.Step, 0):
		return fault.Inputf("the time step is %v; it must be a positive, finite number", d.Step)
	case d.Method == RungeKutta:
		return fault.Inputf("Simulate takes fixed steps; for RungeKutta give Evolve the equation x' = A(x) + u")
	case d.Method != BackwardEuler && d.Method != CrankNicolson:
		return fault.Inputf("there is no method %d", d.Method)
	case slices.ContainsFunc(d.Inputs, outside) || slices.ContainsFunc(d.Probes, outside):
		return fault.Inputf("an input or a probe is not one of the nodes, which are 0 to %d", n-1)
	case len(d.Inputs) > 0 && d.Input == nil:
		return fault.Inputf("there are input nodes but no Input function")
	}
	if err := a.checkMass(d.Mass, d.MassMatrix); err != nil {
		return err
	}
	return errors.Join(checkSquare(a.location.tree, "can be simulated"), d.Plan.check())
}

// massOf returns an entry of a diagonal M.
func (d Dynamics) massOf(node int) float64 {
	if d.Mass == nil {
		return 1
	}
	return d.Mass[node]
}

// implicit returns θ·h, the part of a step that is taken at its end.
func (d Dynamics) implicit() float64 {
	if d.Method == CrankNicolson {
		return d.Step / 2
	}
	return d.Step
}

// aligned returns the matrix, or a copy, on a tree where a node's rows and columns are the same, since one step's result is the next one's input.
func (a *Matrix) aligned(ctx context.Context) (*Matrix, error) {
	if t := a.location.tree; !t.Layout(tree.Row).Equal(t.Layout(tree.Col)) {
		return a.withColumns(ctx, t.Layout(tree.Row))
	}
	return a, nil
}

// factor forms M − θ·h·A exactly.
func (s *Simulation) factor(ctx context.Context, a *Matrix) error {
	given := a
	a, err := a.aligned(ctx)
	if err != nil {
		return err
	}
	if a != given {
		defer a.discard()
	}
	d, n := s.dynamics, a.location.tree.Whole().Count(tree.Row)
	var system *Matrix
	if d.MassMatrix == nil {
		system, err = a.scaleAndShift(ctx, -d.implicit(), fixedDiagonal{diagonal{n, n, d.massOf}})
	} else if s.mass, err = d.MassMatrix.aligned(ctx); err == nil {
		// A copy of its own lives beside A, whatever becomes of the user's.
		mass := s.mass
		if s.mass, err = mass.copyTo(ctx, a.location); mass != d.MassMatrix {
			mass.discard()
		}
		if err == nil {
			system, err = a.derive(ctx, job.Request{Op: job.ExactSum, Scalars: [2]float64{-d.implicit(), 1}}, a.location.tree, nil, s.mass)
		}
	}
	if err != nil {
		return err
	}
	defer system.discard()
	// Even a small error in the leaks adds up over many steps, to a gain or a loss of mass.
	d.Plan.Solves = cmp.Or(d.Plan.Solves, int(tree.UsualEffort))
	if s.factors, err = system.prepare(ctx, d.Plan, system.leaks); err != nil || s.mass == nil || s.factors.location.isBeside(s.mass.location) {
		return err
	}
	// Only a sparse system moves to another tree, and then so can its mass.
	mass := s.mass
	defer mass.discard()
	s.mass, err = mass.rewritten(ctx, s.factors.location)
	return err
}

// Solver returns how each step is solved.
func (s *Simulation) Solver() FactorMethod { return s.factors.Method() }

// Iterations returns how many all the steps have taken; 0 for a direct method.
func (s *Simulation) Iterations() int { return s.iterations }

// Cond estimates the condition number of the system that each step solves.
func (s *Simulation) Cond() float64 { return s.factors.figures.Cond }

// RelativeError estimates the error that rounding and the TQS form's error leave in the state after so many steps. It leans high.
// The error of the method itself, which shrinks with the step, is not part of it. An unsymmetric system can magnify errors in a way that
// shows only as it runs, so ask again at the end: the figure then covers the steps since [Simulation.SetState].
func (s *Simulation) RelativeError(steps int) float64 {
	const margin = 4 // the drift is one sample of the error
	return min(max(float64(steps)*max(s.factors.figures.Error, s.stepError), margin*s.drift), 1)
}

// Steps returns how many steps have been taken. The time is that times the step.
func (s *Simulation) Steps() int { return s.steps }

// SetState makes x the state after so many steps, to start from it or to resume.
func (s *Simulation) SetState(ctx context.Context, steps int, x []float64) error {
	loc := s.factors.location
	if err := checkOperand(loc.tree, tree.Row, len(x)); err != nil {
		return err
	}
	if err := checkFinite("an entry of the state", x...); err != nil {
		return err
	}
	if steps < 0 {
		return fault.Inputf("the number of steps is %d; it may not be negative", steps)
	}
	err := s.putState(ctx, steps, column(slices.Clone(x)))
	if err == nil {
		s.drift, s.stepError = 0, 0
	}
	return err
}

// putState keeps the state, and beside it any drift. One with no rows stands for zeros.
func (s *Simulation) putState(ctx context.Context, steps int, state dense.Mat) error {
	loc, d, width := s.factors.location, s.dynamics, state.Cols
	if d.MassMatrix == nil {
		width++
	}
	res, err := loc.do(ctx, job.Request{Op: job.PutState, Drift: state.Cols > 1}, func(piece *tree.Shape) (job.Input, error) {
		columns := dense.New(piece.Count(tree.Row), width)
		loc.tree.EachIndex(piece, tree.Row, func(first int, users []int) {
			for i, user := range users {
				row := columns.Data[(first+i)*width:][:width]
				for j := 0; j < state.Cols && state.Rows > 0; j++ {
					row[j] = state.Data[user*state.Stride+j]
				}
				if width > state.Cols {
					row[state.Cols] = d.massOf(user)
				}
			}
		})
		return job.Vectors(columns), nil
	})
	if err == nil {
		s.moveOn(res.handle, steps)
		s.saved = time.Now()
	}
	return err
}

func (s *Simulation) moveOn(state job.Handle, steps int) {
	if s.state != nil {
		_ = s.state.Close() // a cluster that cannot be told has lost it already
	}
	s.state, s.steps = state, steps
}

// State returns the state of every node. It is also a checkpoint: a worker lost later costs only the steps from here.
func (s *Simulation) State(ctx context.Context) ([]float64, error) {
	loc := s.factors.location
	res, err := loc.do(ctx, job.Request{Op: job.ReadState}, nil, s.state)
	if err != nil {
		return nil, err
	}
	x, err := loc.collect(tree.Row, res)
	if err == nil && loc.settings.Site != nil {
		err = s.putState(ctx, s.steps, x)
	}
	if err != nil {
		return nil, err
	}
	return x.ColView(0, 1).Clone().Data, nil
}

// Run takes so many more steps. After each whose number is a multiple of every, it passes the time
// and the probes' values to record, which must not keep them. On a cluster it checkpoints twice a minute.
func (s *Simulation) Run(ctx context.Context, steps, every int, record func(t float64, probes []float64) error) error {
	if steps < 0 || every < 1 || steps > tree.MaxSize {
		return fault.Inputf("cannot take %d steps and record every %d; give 0 or more, and 1 or more", steps, every)
	}
	d := s.dynamics
	batch := max(batchNumbers/(1+len(d.Inputs)+s.probes.count/every), 1)
	for _, span := range (tree.Span{Lo: s.steps + 1, Hi: s.steps + steps + 1}).Chunks(min(batch, s.stepsAtOnce())) {
		if err := s.advance(ctx, solve.Stepping{Steps: span, Every: every, CrankNicolson: d.Method == CrankNicolson}, record); err != nil {
			return err
		}
		if s.factors.location.settings.Site != nil && time.Since(s.saved) > checkpointInterval {
			if _, err := s.State(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// stepsAtOnce keeps a request to about a second's work, so that records and checkpoints keep coming.
func (s *Simulation) stepsAtOnce() int {
	// A step of a row takes some 15 ns, and a request's own cost is shared by at least a few steps.
	const rowSteps, fewest = 1 << 26, 16
	rows, _ := s.factors.location.tree.Dims()
	if s.factors.iterates() {
		// A step takes dozens of iterations, each like a few plain steps.
		const iterated = 100
		return max(rowSteps/iterated/(rows+1), 1)
	}
	return max(rowSteps/(max(rows, s.factors.stored/3)+1), fewest)
}

func (s *Simulation) advance(ctx context.Context, run solve.Stepping, record func(t float64, probes []float64) error) error {
	loc := s.factors.location
	values, err := s.inputValues(run.Steps)
	if err != nil {
		return err
	}
	operands := []job.Handle{s.factors.handle, s.state}
	if s.mass != nil {
		operands = append(operands, s.mass.handle)
	}
	res, err := loc.do(ctx, job.Request{Op: job.Advance, Stepping: run}, func(piece *tree.Shape) (job.Input, error) {
		return job.Drive{Inputs: s.inputs[piece].Rows, Probes: s.probes.byPiece[piece].Rows, Values: listedColumns(values, s.inputs[piece])}, nil
	}, operands...)
	if err != nil {
		return err
	}
	s.moveOn(res.handle, run.Steps.Hi-1)
	s.drift, s.stepError, s.iterations = max(s.drift, res.Error), max(s.stepError, res.StepError), s.iterations+res.Iterations
	if run.Recorded() == 0 {
		return nil
	}
	probes := make([]float64, s.probes.count)
	for row := range run.Recorded() {
		s.probes.join(loc, probes, res, row)
		step := ((run.Steps.Lo-1)/run.Every + 1 + row) * run.Every
		if err := record(float64(step)*s.dynamics.Step, probes); err != nil {
			return err
		}
	}
	return nil
}

// inputValues returns θ·h·u for each step: at its end, or for Crank–Nicolson the mean of both ends.
func (s *Simulation) inputValues(steps tree.Span) (dense.Mat, error) {
	d := s.dynamics
	if len(d.Inputs) == 0 {
		return dense.Mat{Rows: 1}, nil
	}
	values, before := dense.New(steps.Len(), len(d.Inputs)), dense.New(1, len(d.Inputs))
	for i := range values.Rows {
		d.Input(float64(steps.Lo+i)*d.Step, values.Row(i))
		if d.Method == CrankNicolson {
			before.Zero()
			d.Input(float64(steps.Lo+i-1)*d.Step, before.Data)
			dense.AddScaled(values.RowView(i, 1), 1, before)
			values.RowView(i, 1).Scale(0.5)
		}
	}
	values.Scale(d.implicit())
	return values, checkFinite("an input", values.Data...)
}

// Close frees the state and the factors.
func (s *Simulation) Close() error {
	if s.state != nil {
		_ = s.state.Close() // as below
	}
	if s.mass != nil && s.mass != s.dynamics.MassMatrix {
		s.mass.discard()
	}
	if s.factors == nil {
		return nil
	}
	return s.factors.Close()
}
