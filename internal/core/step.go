package core

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// State is a piece's part of the state of M·ẋ = A·x + u, with M's diagonal unless M is a matrix.
type State struct{ X, Mass []float64 }

// NewState takes the state, and perhaps the mass, as columns.
func NewState(columns dense.Mat) *State {
	s := &State{X: columns.ColView(0, 1).Clone().Data}
	if columns.Cols > 1 {
		s.Mass = columns.ColView(1, 1).Clone().Data
	}
	return s
}

// Stepping is a run of time steps. With θ = 1, or ½ for Crank–Nicolson, each solves
// (M − θ·h·A)·z = M·x + θ·h·u. Then x becomes z, or for Crank–Nicolson 2z − x.
type Stepping struct {
	// Steps are numbered from 1, and those that are multiples of Every are recorded.
	Steps         Span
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

// Advance steps on from a state, and returns the new one and a row of the probes for each recorded step.
// f factors M − θ·h·A, and mass is nil when the state has M's diagonal.
func (r *Run) Advance(f *Factors, mass *Piece, from *State, run Stepping, drive *Drive) (*State, dense.Mat, error) {
	n := len(from.X)
	// The fast path needs room for its neighbours' values after the piece's own.
	x, z := r.newMat(max(n, f.a.Len())+1, 1).Data, r.newMat(max(n, f.a.Len())+1, 1).Data
	copy(x, from.X)
	recorded, saved := r.newMat(run.Recorded(), len(drive.Probes)), make([]float64, len(drive.Inputs))
	rows, silent := strips{recorded}, *r
	silent.Progress = nil
	for step := run.Steps.Lo; step < run.Steps.Hi; step++ {
		inputs := drive.Values.Row(min(step-run.Steps.Lo, drive.Values.Rows-1))
		var err error
		if f.elimination != nil && mass == nil {
			err = silent.stepFast(f.elimination, z, x, from.Mass, drive.Inputs, inputs, saved)
		} else {
			err = silent.step(f, mass, z[:n], x[:n], from.Mass, drive.Inputs, inputs)
		}
		if err != nil {
			return nil, recorded, err
		}
		for i := 0; run.CrankNicolson && i < n; i++ {
			z[i] = 2*z[i] - x[i]
		}
		if x, z = z, x; step%run.Every == 0 {
			for j, row := 0, rows.rows(1); j < row.Cols; j++ {
				row.Data[j] = x[drive.Probes[j]]
			}
		}
	}
	if slices.ContainsFunc(x[:n], func(v float64) bool { return !finite(v) }) {
		return nil, recorded, Overflow("the state")
	}
	return &State{x[:n], from.Mass}, recorded, nil
}

// stepFast forms M·x on the way up. The inputs ride along in x, which is put back afterwards.
func (r *Run) stepFast(e *elimination, z, x, mass []float64, at []int, inputs, saved []float64) error {
	for j, i := range at {
		saved[j] = x[i]
		x[i] += inputs[j] / mass[i]
	}
	err := r.solveInPlace(e, dense.NoTrans, z, x, mass)
	for j, i := range slices.Backward(at) {
		x[i] = saved[j]
	}
	return err
}

func (r *Run) step(f *Factors, mass *Piece, z, x, diagonal []float64, at []int, inputs []float64) error {
	b := dense.Wrap(len(z), 1, z)
	if mass != nil {
		if err := r.mulPanel(mass, dense.NoTrans, Vectors{Mat: dense.Wrap(len(x), 1, x)}, Vectors{Mat: b}); err != nil {
			return err
		}
	}
	for i, m := range diagonal {
		z[i] = m * x[i]
	}
	for j, i := range at {
		z[i] += inputs[j]
	}
	solution, _, err := r.Solve(f, dense.NoTrans, b, false)
	if err == nil {
		dense.Copy(b, solution)
	}
	return err
}
