package solve

import (
	"errors"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// State is a piece's part of the state of M·ẋ = A·x + u, with M's diagonal unless M is a matrix.
type State struct {
	X, Mass []float64
	// Drift stands for the error that the steps so far have left in X; nil where that is not followed.
	Drift []float64
}

// NewState takes the state, perhaps its drift, and perhaps the mass, as columns.
func NewState(columns dense.Mat, hasDrift bool) *State {
	parts := dense.Strips{Rest: columns}
	s := &State{X: parts.Cols(1).Clone().Data}
	if hasDrift {
		s.Drift = append([]float64{}, parts.Cols(1).Clone().Data...)
	}
	if parts.Rest.Cols > 0 {
		s.Mass = parts.Rest.Clone().Data
	}
	return s
}

// Columns returns the state, and beside it any drift.
func (s *State) Columns() dense.Mat {
	columns := dense.New(len(s.X), 1)
	if s.Drift != nil {
		columns = dense.New(len(s.X), 2)
		dense.Copy(columns.ColView(1, 1), dense.Wrap(len(s.X), 1, s.Drift))
	}
	dense.Copy(columns.ColView(0, 1), dense.Wrap(len(s.X), 1, s.X))
	return columns
}

// Stepping is a run of time steps. With θ = 1, or ½ for Crank–Nicolson, each solves
// (M − θ·h·A)·z = M·x + θ·h·u. Then x becomes z, or for Crank–Nicolson 2z − x.
type Stepping struct {
	// Steps are numbered from 1, and those that are multiples of Every are recorded.
	Steps         tree.Span
	Every         int
	CrankNicolson bool
}

// Recorded returns how many of the steps are.
func (s Stepping) Recorded() int { return (s.Steps.Hi-1)/s.Every - (s.Steps.Lo-1)/s.Every }

// Drive is a piece's share of a run's inputs and probes, by the piece's own rows.
type Drive struct {
	Inputs, Probes []int
	// Values has a column of θ·h·u for each input, and a row for each step or one for them all.
	Values dense.Mat
}

// fastStepper is Factors that can form M·x on their own way up, for a diagonal M.
type fastStepper interface {
	stepFast(r *sweep.Run, z, x, mass []float64, at []int, inputs, saved []float64) error
}

// Stepped is what a run of steps gives.
type Stepped struct {
	State *State
	// Recorded has a row of the probes for each recorded step.
	Recorded dense.Mat
	// Drift is the largest of any step, relative to the state. StepError is the largest error that
	// an iteration or opposed inputs left in one step, and Iterations is the total.
	Drift, StepError float64
	Iterations       int
}

// Advance steps on from a state. f factors M − θ·h·A, and mass is nil when the state has M's diagonal.
func Advance(r *sweep.Run, f Factors, mass *form.Piece, from *State, run Stepping, drive Drive) (out Stepped, err error) {
	n := len(from.X)
	var trial drift
	if !f.factored().damped {
		if trial, err = newDrift(r, f, mass, from); err != nil {
			return out, err
		}
	}
	opposed, err := newOpposition(r, f, drive)
	if err != nil {
		return out, err
	}
	scalar, isScalar := f.(fastStepper)
	// The fast path needs room for its neighbours' values after the piece's own.
	x, z := r.NewMat(max(n, f.factored().a.Len())+1, 1).Data, r.NewMat(max(n, f.factored().a.Len())+1, 1).Data
	copy(x, from.X)
	recorded, saved := r.NewMat(run.Recorded(), len(drive.Probes)), make([]float64, len(drive.Inputs))
	rows, silent := dense.Strips{Rest: recorded}, *r
	silent.Progress = nil
	solve := stepSolver(&silent, f, &out)
	for step := run.Steps.Lo; step < run.Steps.Hi; step++ {
		inputs := drive.Values.Row(min(step-run.Steps.Lo, drive.Values.Rows-1))
		if isScalar && mass == nil {
			err = scalar.stepFast(&silent, z, x, from.Mass, drive.Inputs, inputs, saved)
		} else if err = timesMass(&silent, mass, from.Mass, z[:n], x[:n]); err == nil {
			for j, i := range drive.Inputs {
				z[i] += inputs[j]
			}
			err = solve(z[:n], x[:n])
		}
		if _, decayed := errors.AsType[underflowError](err); decayed {
			err = nil
		}
		if err == nil && trial.vector != nil {
			err = trial.step(&silent, z[:n], run.CrankNicolson)
		}
		if err != nil {
			return out, err
		}
		opposed.see(z[:n])
		for i := 0; run.CrankNicolson && i < n; i++ {
			z[i] = 2*z[i] - x[i]
		}
		if x, z = z, x; step%run.Every == 0 {
			for j, row := 0, rows.Rows(1); j < row.Cols; j++ {
				row.Data[j] = x[drive.Probes[j]]
			}
		}
	}
	if slices.ContainsFunc(x[:n], func(v float64) bool { return !dense.Finite(v) }) {
		return out, fault.Overflow("the state")
	}
	lost, err := opposed.stepError(r)
	out.State, out.Recorded, out.Drift, out.StepError = &State{x[:n], from.Mass, trial.vector}, recorded, trial.worst, max(out.StepError, lost)
	return out, err
}

// stepFast forms M·x on the way up. The inputs ride along in x, which is put back afterwards.
func (e *elimination) stepFast(r *sweep.Run, z, x, mass []float64, at []int, inputs, saved []float64) error {
	for j, i := range at {
		saved[j] = x[i]
		x[i] += inputs[j] / mass[i]
	}
	err := solveInPlace(r, e, dense.NoTrans, z, x, mass)
	for j, i := range slices.Backward(at) {
		x[i] = saved[j]
	}
	return err
}

// timesMass sets z = M·x, where M is mass unless that is nil.
func timesMass(r *sweep.Run, mass *form.Piece, diagonal, z, x []float64) error {
	if mass != nil {
		return apply.MulPanel(r, mass, dense.NoTrans, tree.Vectors{Mat: dense.Wrap(len(x), 1, x)}, tree.Vectors{Mat: dense.Wrap(len(z), 1, z)})
	}
	for i, m := range diagonal {
		z[i] = m * x[i]
	}
	return nil
}

// stepSolver returns the function that overwrites a step's right-hand side with its solution. An iteration starts from the state x.
func stepSolver(r *sweep.Run, f Factors, out *Stepped) func(z, x []float64) error {
	if iterative, is := f.(*iterativeFactors); is {
		it := iterative.newIterator(r)
		b := it.Vector()
		return func(z, x []float64) error {
			copy(b, z)
			copy(z, x)
			q, err := it.solve(dense.NoTrans, z, b)
			if out.Iterations += q.Iterations; err == nil {
				out.StepError = max(out.StepError, q.Error)
			}
			return err
		}
	}
	return func(z, _ []float64) error {
		solution, _, err := f.Solve(r, dense.NoTrans, dense.Wrap(len(z), 1, z), false)
		if solution.Rows == len(z) && solution.Cols == 1 {
			dense.Copy(dense.Wrap(len(z), 1, z), solution)
		}
		return err
	}
}
