package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// Clock is all of a run's state that is not at the nodes. It is the same on every piece.
type Clock struct {
	// Steps counts the output steps that are done.
	Steps int
	// Warning is the first sign that a fixed step was too long.
	Warning Trouble
	// The rest belongs to adaptive steps. The variables are those at Time, and the next step is tried with length Step.
	Time, Step, LastError float64
	// Largest is the size of the largest variable so far.
	Largest float64
	// Switched is 1 if the last step ended at a switch, and otherwise 0.
	Switched int
	// Taken and Rejected count steps, and StiffSteps those that stability kept much shorter than the output's.
	Taken, Rejected, StiffSteps int
	// A window of tries began at WindowStart, and has had so many, of which so many were stiff.
	WindowStart              float64
	WindowTries, WindowStiff int
}

// ClockNumbers is how many numbers a [Clock] is.
const ClockNumbers = 18

// fields lists the clock's parts in the order in which checkpoints keep them.
func (c *Clock) fields() (counts []*int, reals []*float64) {
	w := &c.Warning
	return []*int{&c.Steps, &c.Switched, &c.Taken, &c.Rejected, &c.StiffSteps, &c.WindowTries, &c.WindowStiff, (*int)(&w.Ailment), &w.Variable, &w.Position, &w.Offset},
		[]*float64{&w.Time, &w.Step, &c.Time, &c.Step, &c.LastError, &c.Largest, &c.WindowStart}
}

// AppendTo appends the clock's numbers.
func (c Clock) AppendTo(numbers []float64) []float64 {
	counts, reals := c.fields()
	for _, count := range counts {
		numbers = append(numbers, float64(*count))
	}
	for _, v := range reals {
		numbers = append(numbers, *v)
	}
	return numbers
}

// ClockOf is the reverse of [Clock.AppendTo].
func ClockOf(numbers []float64) (c Clock) {
	counts, reals := c.fields()
	for i, count := range counts {
		*count = int(numbers[i])
	}
	for i, v := range reals {
		*v = numbers[len(counts)+i]
	}
	return c
}

// State is a piece's variables, and the clock.
type State struct {
	// X has a row for each variable, and then those that a step hands to the next; see [Method.StateRows].
	X dense.Mat
	Clock
}

// StateRows counts the vectors of a state. After the variables come their rates for Runge–Kutta, and the begun ones for Crank–Nicolson.
// Working those out anew could change their bits, since a product's depend on how many are taken with it.
func (m Method) StateRows(variables int) int {
	return variables + [...]int{CrankNicolson: variables - 1, RungeKutta: variables}[m]
}

// Leg is one request's share of a run.
type Leg struct {
	// Until is the last output step to reach, and those that are multiples of Every are recorded.
	Until, Every int
	// Tries bounds the adaptive steps, so that a leg may end sooner.
	Tries int
}

// Outcome is what a leg gives beside its state and its records. All pieces agree on it.
type Outcome struct {
	Clock   Clock
	Trouble Trouble
	Tally   Tally
}

func rowsOf(x dense.Mat) (rows [][]float64) {
	for k := range x.Rows {
		rows = append(rows, x.Data[k*x.Cols:][:x.Cols])
	}
	return rows
}

// recorderTo appends to rows: for each kept step, each recorded variable at each probe.
func (m *Model) recorderTo(rows *dense.Mat, every int) recorder {
	rows.Cols, rows.Stride = len(m.Record)*len(m.probes), len(m.Record)*len(m.probes)
	return func(step int, value func(k, i int) float64) {
		if step%every != 0 {
			return
		}
		rows.Rows, rows.Data = rows.Rows+1, slices.Grow(rows.Data, rows.Cols)
		for _, k := range m.Record {
			for _, i := range m.probes {
				rows.Data = append(rows.Data, value(k, i))
			}
		}
	}
}

// Start returns the state at t = 0, and its record.
func (m *Model) Start(r *sweep.Run) (s *State, recorded dense.Mat, out Outcome, err error) {
	run := m.borrow(r)
	defer m.giveBack(run)
	n := len(m.system.Names)
	x := run.newVectors(m.Method.StateRows(n))
	defer run.release(x...)
	for _, v := range x[n:] {
		clear(v)
	}
	peaks, err := run.run(m.start, nil, nil, x[:n])
	if err == nil {
		out.Trouble, err = run.notFinite(m.start, peaks, 0, 0)
	}
	m.recorderTo(&recorded, 1)(0, func(k, i int) float64 { return x[k][i] })
	return &State{X: run.stacked(x)}, recorded, out, err
}

// Advance returns the state after a leg, and its records.
func (m *Model) Advance(r *sweep.Run, from *State, leg Leg) (s *State, recorded dense.Mat, out Outcome, err error) {
	run, next := m.borrow(r), *from
	defer m.giveBack(run)
	out.Trouble, err = m.method.advance(run, &next, leg, m.recorderTo(&recorded, leg.Every))
	out.Clock, out.Tally = next.Clock, run.tally
	return &next, recorded, out, err
}

// unstacked copies a state to vectors of the machine's.
func (m *machine) unstacked(x dense.Mat) [][]float64 {
	vectors := m.newVectors(x.Rows)
	for k, row := range rowsOf(x) {
		copy(vectors[k], row)
	}
	return vectors
}

func (m *machine) stacked(vectors [][]float64) dense.Mat {
	x := m.r.NewMat(len(vectors), m.rows)
	for k, row := range rowsOf(x) {
		copy(row, vectors[k])
	}
	return x
}

// drives returns so many vectors for u, of zeros; or of nil if the equations have no input.
func (m *machine) drives(count int) (vectors [][]float64, release func()) {
	if len(m.drive.Times) == 0 {
		return make([][]float64, count), func() {}
	}
	vectors = m.newVectors(count)
	for _, u := range vectors {
		clear(u)
	}
	return vectors, func() { m.release(vectors...) }
}

// at returns the function that puts a state, a time and an input into the system's formulas.
func at(s *expr.System, state []expr.ID, time, drive expr.ID) func(expr.ID) expr.ID {
	replaced := map[expr.ID]expr.ID{s.Time(): time, s.Drive(): drive}
	for k, x := range state {
		replaced[s.Variable(k)] = x
	}
	return s.Substitution(replaced)
}

// fieldsOf returns so many fields from one index on.
func fieldsOf(s *expr.System, first, count int) (fields []expr.ID) {
	for k := range count {
		fields = append(fields, s.Input(expr.Field, first+k))
	}
	return fields
}

// nudge is how far inside a step a time is moved, so that a switch at its end is seen from within.
func (c Course) nudge(t float64) float64 { return 1e-13 * max(t, c.Step) }
