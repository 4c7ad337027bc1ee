package job

import (
	"encoding/json"
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/equations"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

const equationsInput, snapshotInput = "equations", "snapshot"

// Problem is the part of a system of equations that is the same for every piece. The text travels, and each piece compiles it.
type Problem struct {
	Name, Text string
	Setting    equations.Setting
	Course     evolve.Course
}

// Equations is the input that makes a model. Its operands are the couplings that the setting has, in their order.
type Equations struct {
	Problem
	evolve.Share
}

// Send implements Input.
func (e *Equations) Send(s Sender) {
	problem, err := json.Marshal(e.Problem)
	s.Fail(err)
	s.Text(equationsInput)
	s.Text(string(problem))
	s.Mat(e.Columns)
	s.Ints(e.Probes)
	s.Ints(e.Drive.Rows)
	sendNumbers(s, e.Drive.Times...)
	s.Mat(e.Drive.Values)
}

func receiveEquations(r Receiver) *Equations {
	e := new(Equations)
	r.Fail(json.Unmarshal([]byte(r.Text()), &e.Problem))
	e.Share = evolve.Share{Columns: r.Mat(), Probes: r.Ints(), Drive: evolve.Drive{Rows: r.Ints(), Times: r.Mat().Data, Values: r.Mat()}}
	return e
}

func (e *Equations) model(r *sweep.Run, operands []Value) (*evolve.Model, error) {
	source, err := equations.Parse(e.Name, e.Text)
	if err != nil {
		return nil, err
	}
	system, err := source.Bind(e.Setting)
	if err != nil {
		return nil, err
	}
	var matrices [expr.Couplings]*form.Piece
	for index, has := range e.Setting.Has {
		if has {
			matrices[index], operands = operands[0].Piece, operands[1:]
		}
	}
	return evolve.NewModel(r, system, matrices, e.Course, e.Share)
}

// Snapshot is a piece's state of equations, to go on from.
type Snapshot evolve.State

// Send implements Input.
func (s *Snapshot) Send(to Sender) {
	to.Text(snapshotInput)
	to.Mat(s.X)
	sendNumbers(to, s.AppendTo(nil)...)
}

func receiveSnapshot(r Receiver) *Snapshot {
	x, clock := r.Mat(), r.Mat().Data
	if len(clock) != evolve.ClockNumbers {
		r.Fail(errors.New("a state came with no clock"))
		return nil
	}
	return &Snapshot{x, evolve.ClockOf(clock)}
}

// executeEquations runs the operations on a model and its states.
func executeEquations(r *sweep.Run, req Request, operands []Value, in Input) (kept Value, out Output, err error) {
	var outcome evolve.Outcome
	switch req.Op {
	case PutEquations:
		kept.Model, err = in.(*Equations).model(r, operands)
		return kept, out, err
	case PutSnapshot:
		return Value{Evolving: (*evolve.State)(in.(*Snapshot))}, out, nil
	case ReadSnapshot:
		return kept, Output{Vectors: operands[0].Evolving.X}, nil
	case StartEquations:
		kept.Evolving, out.Vectors, outcome, err = operands[0].Model.Start(r)
	default:
		kept.Evolving, out.Vectors, outcome, err = operands[0].Model.Advance(r, operands[1].Evolving, req.Leg)
	}
	// The time shows whether a leg that is done again comes out the same.
	out.Outcome, out.Norm = &outcome, outcome.Clock.Time
	return kept, out, err
}
