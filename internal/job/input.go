package job

import (
	"errors"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Input is a piece's own share of a job's data; nil for none. Each kind knows how it travels.
type Input interface {
	// Send writes the kind's name, and then what its case of ReceiveInput reads.
	Send(s Sender)
}

// The names of the kinds.
const (
	noInput         = ""
	vectorsInput    = "vectors"
	leaksInput      = "leaks"
	driveInput      = "drive"
	numbersInput    = "numbers"
	rowsInput       = "rows"
	matrixFileInput = "matrix-file"
	vectorFileInput = "vector-file"
	sparseInput     = "sparse"
	denseInput      = "dense"
	sampledInput    = "sampled"
)

// SendInput writes an input, or that there is none.
func SendInput(s Sender, in Input) {
	if in == nil {
		s.Text(noInput)
	} else {
		in.Send(s)
	}
}

// ReceiveInput is the other end of SendInput. What it returns is of no use if r has failed.
func ReceiveInput(r Receiver, host *Host) Input {
	switch kind := r.Text(); kind {
	case noInput:
		return nil
	case vectorsInput:
		return Vectors(r.Mat())
	case leaksInput:
		return Leaks{Axis: tree.Axis(receiveNumber(r)) & 1, Sums: r.Mat().Data}
	case driveInput:
		return Drive{Inputs: r.Ints(), Probes: r.Ints(), Values: r.Mat()}
	case equationsInput:
		return receiveEquations(r)
	case eigenInput:
		return receiveEigenproblem(r)
	case snapshotInput:
		return receiveSnapshot(r)
	case productsInput:
		return receiveProducts(r)
	case numbersInput:
		return receiveNumbers(r, host)
	case rowsInput:
		return receiveRows(r, host)
	case matrixFileInput:
		return receiveMatrixFile(r, host)
	case vectorFileInput:
		return receiveVectorFile(r, host)
	case sparseInput:
		return receiveSparse(r, host)
	case denseInput:
		return receiveDense(r, host)
	case filterInput:
		return receiveFiltering(r, host)
	case sampledInput:
		return receiveSampled(r, host)
	default:
		r.Fail(fmt.Errorf("unknown kind of input %q", kind))
		return nil
	}
}

// Vectors are a piece's rows of some vectors.
type Vectors dense.Mat

// Send implements Input.
func (v Vectors) Send(s Sender) {
	s.Text(vectorsInput)
	s.Mat(dense.Mat(v))
}

// InPlace is a product's operand and result, where the caller has them.
type InPlace struct{ X, Y tree.Vectors }

// Send implements Input, by failing.
func (*InPlace) Send(s Sender) {
	s.Fail(errors.New("a product in place serves only in the caller's process"))
}

// Preconditioner solves with factors that live elsewhere.
type Preconditioner solve.Preconditioner

// Send implements Input, by failing.
func (Preconditioner) Send(s Sender) {
	s.Fail(errors.New("a preconditioner on another tree serves only in the caller's process"))
}

// Leaks are the input of a factorisation that may use them.
type Leaks solve.Leaks

// Send implements Input.
func (l Leaks) Send(s Sender) {
	s.Text(leaksInput)
	sendNumbers(s, float64(l.Axis))
	sendNumbers(s, l.Sums...)
}

// Drive is the input of a run of time steps.
type Drive solve.Drive

// Send implements Input.
func (d Drive) Send(s Sender) {
	s.Text(driveInput)
	s.Ints(d.Inputs)
	s.Ints(d.Probes)
	s.Mat(d.Values)
}
