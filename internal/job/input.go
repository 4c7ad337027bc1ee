package job

import (
	"errors"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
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
	noInput      = ""
	vectorsInput = "vectors"
	leaksInput   = "leaks"
	driveInput   = "drive"
	pieceInput   = "piece"
	sparseInput  = "sparse"
	denseInput   = "dense"
	sampledInput = "sampled"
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
	case productsInput:
		return receiveProducts(r)
	case pieceInput:
		return receivePiece(r)
	case sparseInput:
		return receiveSparse(r)
	case denseInput:
		return receiveDense(r, host)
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

// Piece is a finished piece of a matrix.
type Piece struct{ *form.Piece }

// Send implements Input.
func (p Piece) Send(s Sender) {
	s.Text(pieceInput)
	sendShape(s, p.Shape)
	SendRanks(s, p.Ranks)
	sendNumbers(s, p.Data...)
	sendNumbers(s, p.Error)
	sendNumbers(s, float64(p.Grading))
}

func receivePiece(r Receiver) Piece {
	p := &form.Piece{Ranks: ReceiveRanks(r, receiveShape(r)), Data: r.Mat().Data, Error: receiveNumber(r), Grading: form.Grading(receiveNumber(r)) & form.EitherFirst}
	if r.Err() == nil && (len(p.Data) != p.Stored() || p.Pattern != nil) {
		r.Fail(errors.New("a piece's numbers do not match its ranks"))
	}
	if r.Err() == nil {
		r.Fail(p.CheckAllPicks())
	}
	return Piece{p}
}

// Sparse is a piece's rows of a sparse matrix.
type Sparse struct{ *tree.SparseRows }

// Send implements Input.
func (m Sparse) Send(s Sender) {
	s.Text(sparseInput)
	sendShape(s, m.Shape)
	s.Ints(m.RowAt)
	columns, values := make([]int, len(m.Entries)), make([]float64, len(m.Entries))
	for i, e := range m.Entries {
		columns[i], values[i] = e.Col, e.Value
	}
	s.Ints(columns)
	sendNumbers(s, values...)
}

func receiveSparse(r Receiver) Sparse {
	m := &tree.SparseRows{Shape: receiveShape(r), RowAt: r.Ints()}
	columns, values := r.Ints(), r.Mat().Data
	m.Entries = make([]tree.Entry, min(len(columns), len(values)))
	for i := range m.Entries {
		m.Entries[i] = tree.Entry{Col: columns[i], Value: values[i]}
	}
	return Sparse{m}
}
