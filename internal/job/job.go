// Package job names the operations that a piece of a matrix can run, and says where they run.
// A process and a cluster differ only in the [Placement] that carries a request to the pieces.
package job

import (
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/core"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Op names an operation.
type Op string

// The operations.
const (
	FromDense  Op = "from-dense"
	FromSparse Op = "from-sparse"
	Put        Op = "put"
	Read       Op = "read"
	Compress   Op = "compress"
	Mul        Op = "mul"
	Factor     Op = "factor"
	Solve      Op = "solve"
)

// Request is the part of a job that is the same for every piece.
type Request struct {
	Op        Op
	Transpose dense.Op
	Accuracy  core.Accuracy
	// Positions are the nodes whose numbers Read returns.
	Positions core.Span
}

// Input is a piece's own share of a job's data. At most one field is set.
type Input struct {
	Dense   *core.DenseRows
	Sparse  *core.SparseRows
	Piece   *core.Piece
	Vectors dense.Mat
}

// Figures are a job's scalar results, on which all pieces agree.
type Figures struct {
	Error, Cond, Residual float64
}

// Output is what a piece returns to the caller.
type Output struct {
	Figures
	// Profile is set when the job made a matrix.
	Profile *core.Profile
	Vectors dense.Mat
}

// Value is what stays with a piece for later jobs. At most one field is set.
type Value struct {
	Piece   *core.Piece
	Factors *core.Factors
}

// Execute runs one piece's part of a job.
func Execute(r *core.Run, req Request, operands []Value, in Input) (kept Value, out Output, err error) {
	defer core.Recover(&err)
	var a Value
	if len(operands) > 0 {
		a = operands[0]
	}
	switch req.Op {
	case FromDense:
		kept.Piece, err = r.FromDense(in.Dense, req.Accuracy)
	case FromSparse:
		kept.Piece, err = r.FromSparse(in.Sparse)
	case Put:
		kept.Piece = in.Piece
	case Read:
		numbers := a.Piece.Numbers(req.Positions)
		out.Vectors = dense.Wrap(1, numbers.Len(), a.Piece.Data[numbers.Lo:])
	case Compress:
		kept.Piece, err = r.Compress(a.Piece, req.Accuracy)
	case Mul:
		out.Vectors, err = r.Mul(a.Piece, req.Transpose, in.Vectors)
	case Factor:
		kept.Factors, err = r.Factor(a.Piece)
	case Solve:
		out.Vectors, out.Residual, err = r.Solve(a.Factors, req.Transpose, in.Vectors)
	default:
		err = fmt.Errorf("unknown operation %q", req.Op)
	}
	switch {
	case err != nil:
		return Value{}, Output{}, err
	case kept.Piece != nil:
		out.Profile, out.Error = kept.Piece.Profile, kept.Piece.Error
	case kept.Factors != nil:
		out.Cond = kept.Factors.Cond
	}
	return kept, out, nil
}
