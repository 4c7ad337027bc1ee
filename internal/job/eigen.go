package job

import (
	"encoding/json"

	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const eigenInput = "eigenproblem"

// Eigenproblem is the input of Survey and of Eigs. The operands of Survey are A alone; those of Eigs are A, the factors, and any mass matrix.
type Eigenproblem struct {
	eigen.Problem
	// Diagonal has the piece's rows of the mass's diagonal, or is nil for the identity.
	Diagonal []float64
}

// Send implements Input.
func (e *Eigenproblem) Send(s Sender) {
	problem, err := json.Marshal(e.Problem)
	s.Fail(err)
	s.Text(eigenInput)
	s.Text(string(problem))
	sendNumbers(s, e.Diagonal...)
}

func receiveEigenproblem(r Receiver) *Eigenproblem {
	e := new(Eigenproblem)
	r.Fail(json.Unmarshal([]byte(r.Text()), &e.Problem))
	e.Diagonal = r.Mat().Data
	return e
}

func (e *Eigenproblem) run(r *sweep.Run, op Op, a, factors, mass Value) (kept Value, out Output, err error) {
	pencil := eigen.Pencil{A: a.Piece, Mass: mass.Piece, Diagonal: e.Diagonal}
	if op == Survey {
		scales, err := eigen.Survey(r, pencil, e.Shift)
		return kept, Output{Scales: &scales}, err
	}
	var vectors dense.Mat
	out.Spectrum = new(eigen.Outcome)
	if vectors, *out.Spectrum, err = eigen.Nearest(r, pencil, factors.Factors, e.Problem); err == nil && out.Spectrum.Verdict == eigen.Found {
		kept.Vector, err = newVector(a.Piece.Shape, vectors)
	}
	// The residual shows whether a search that is done again comes out the same.
	out.Residual = out.Spectrum.Residual
	return kept, out, err
}
