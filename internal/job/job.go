// Package job names the operations that a piece of a matrix can run, and says where they run.
// A process and a cluster differ only in the [Placement] that carries a request to the pieces.
package job

import (
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/core/algebra"
	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// Op names an operation.
type Op string

// The operations.
const (
	FromDense     Op = "from-dense"
	FromSparse    Op = "from-sparse"
	FromEntries   Op = "from-entries"
	Put           Op = "put"
	Read          Op = "read"
	Compress      Op = "compress"
	Mul           Op = "mul"
	Factor        Op = "factor"
	Solve         Op = "solve"
	LeastSquares  Op = "least-squares"
	ExactSum      Op = "exact-sum"
	PutState      Op = "put-state"
	ReadState     Op = "read-state"
	Advance       Op = "advance"
	Sum           Op = "sum"
	AddSparse     Op = "add-sparse"
	Transpose     Op = "transpose"
	Product       Op = "product"
	Inverse       Op = "inverse"
	Exp           Op = "exp"
	Sample        Op = "sample"
	LogDet        Op = "logdet"
	LogDetError   Op = "logdet-error"
	AbsoluteError Op = "absolute-error"
	ComplexLogDet Op = "complex-logdet"
	Norm2         Op = "norm2"
	FrobeniusNorm Op = "frobenius-norm"
	Cond          Op = "cond"
	Widen         Op = "widen"
	Conjugate     Op = "conjugate"
	Scale         Op = "scale"
	ScaleComplex  Op = "scale-complex"
)

// IsLocal reports whether a piece can run the operation without its neighbours.
func (op Op) IsLocal() bool {
	return op == Put || op == PutState || op == Transpose || op == Widen || op == Conjugate || op == Scale || op == ScaleComplex
}

// Request is the part of a job that is the same for every piece.
type Request struct {
	Op        Op
	Transpose dense.Op
	Accuracy  compress.Accuracy
	// Scalars are a sum's two factors, a complex factor's two parts, or first a ridge, a time, or the error of a dense input.
	Scalars  [2]float64
	Stepping solve.Stepping
	// Residual says that a solve must report its residual and its error.
	Residual bool
	// Leaks says that a factorisation's input is the sums of the columns, or with Transpose of the rows.
	Leaks bool
	// Drift says that a state comes with its drift.
	Drift bool
	// Positions are the nodes whose numbers Read returns.
	Positions tree.Span
}

// Input is a piece's own share of a job's data. At most one field is set.
type Input struct {
	Dense   *build.DenseRows
	Sparse  *tree.SparseRows
	Piece   *form.Piece
	Vectors dense.Mat
	// InPlace is a product's operand and result, where the caller has them. It serves only in the caller's process.
	InPlace *[2]tree.Vectors
	Drive   *solve.Drive
	Sampled *build.Sampled
	// Kernel goes with Sampled, and lets a worker make the entries.
	Kernel kernel.Spec
}

// Figures are a job's scalar results, on which all pieces agree.
type Figures struct {
	Error, Cond, Residual, Norm float64
	Grading                     form.Grading
	Method                      solve.Method
	// A determinant is (SignRe + i·SignIm)·exp(LogDet).
	LogDet, SignRe, SignIm float64
}

func (f *Figures) setQuality(q solve.Quality) { f.Residual, f.Error = q.Residual, q.Error }

func (f *Figures) setDeterminant(d solve.Determinant, err error) error {
	f.LogDet, f.SignRe, f.SignIm = d.Log, real(d.Sign), imag(d.Sign)
	return err
}

// Output is what a piece returns to the caller.
type Output struct {
	Figures
	// Ranks is set when the job made a matrix.
	Ranks   *form.Ranks
	Vectors dense.Mat
}

// Value is what stays with a piece for later jobs. At most one field is set.
type Value struct {
	Piece   *form.Piece
	Factors solve.Factors
	State   *solve.State
}

// Execute runs one piece's part of a job.
func Execute(r *sweep.Run, req Request, operands []Value, in Input) (kept Value, out Output, err error) {
	defer sweep.Recover(&err)
	var all [3]Value
	copy(all[:], operands)
	a, b, c := all[0], all[1], all[2]
	terms := []algebra.Term{{Scale: req.Scalars[0], Piece: a.Piece}, {Scale: req.Scalars[1], Piece: b.Piece}}
	var quality solve.Quality
	switch req.Op {
	case FromDense:
		if kept.Piece, err = build.FromDense(r, in.Dense, req.Accuracy); err == nil && req.Scalars[0] > 0 {
			kept.Piece.Error, kept.Piece.Grading = min(kept.Piece.Error+req.Scalars[0], 1), form.Ungraded
		}
	case FromSparse:
		kept.Piece, err = build.FromSparse(r, in.Sparse)
	case FromEntries:
		kept.Piece, err = build.FromEntries(r, in.Sampled, req.Accuracy)
	case Put:
		kept.Piece = in.Piece
	case Read:
		numbers := a.Piece.Read(req.Positions)
		out.Vectors = dense.Wrap(1, len(numbers), numbers)
	case Compress:
		kept.Piece, err = compress.Compress(r, a.Piece, req.Accuracy)
	case Mul:
		if in.InPlace != nil {
			err = apply.MulInto(r, a.Piece, req.Transpose, in.InPlace[0], in.InPlace[1])
		} else {
			out.Vectors, err = apply.Mul(r, a.Piece, req.Transpose, in.Vectors)
		}
	case Factor:
		var leaks *solve.Leaks
		if summed, _ := tree.Axes(req.Transpose); req.Leaks {
			leaks = &solve.Leaks{Axis: summed, Sums: in.Vectors.Data}
		}
		kept.Factors, err = solve.Factor(r, a.Piece, leaks)
	case Solve:
		out.Vectors, quality, err = a.Factors.Solve(r, req.Transpose, in.Vectors, req.Residual)
		out.setQuality(quality)
	case LeastSquares:
		out.Vectors, quality, out.Cond, err = solve.LeastSquares(r, a.Piece, in.Vectors, req.Scalars[0])
		out.setQuality(quality)
	case Sum:
		kept.Piece, err = algebra.Sum(r, terms, req.Accuracy)
	case AddSparse:
		kept.Piece, err = algebra.AddSparse(r, a.Piece, req.Scalars[0], in.Sparse)
	case ExactSum:
		kept.Piece, err = algebra.ExactSum(r, terms)
	case PutState:
		kept.State = solve.NewState(in.Vectors, req.Drift)
	case ReadState:
		out.Vectors = a.State.Columns()
	case Advance:
		kept.State, out.Vectors, out.Error, err = solve.Advance(r, a.Factors, c.Piece, b.State, req.Stepping, in.Drive)
	case Transpose:
		kept.Piece, err = form.Transpose(r, a.Piece)
	case Product:
		kept.Piece, err = algebra.Product(r, a.Piece, b.Piece, req.Accuracy)
	case Inverse:
		kept.Piece, err = solve.Inverse(r, a.Piece)
	case Exp:
		kept.Piece, err = algebra.Exp(r, a.Piece, req.Scalars[0], req.Accuracy)
	case Sample:
		out.Vectors, err = build.Sample(r, a.Piece, in.Sparse)
	case LogDet:
		err = out.setDeterminant(solve.LogDet(r, a.Factors))
	case LogDetError:
		out.Error, err = a.Factors.LogDetError(r)
	case AbsoluteError:
		out.Error, err = apply.AbsoluteError(r, a.Piece)
	case ComplexLogDet:
		err = out.setDeterminant(solve.ComplexLogDet(r, a.Factors))
	case Norm2:
		out.Norm, err = apply.Norm2(r, a.Piece)
	case FrobeniusNorm:
		out.Norm, err = algebra.FrobeniusNorm(r, a.Piece)
	case Cond:
		out.Cond, err = solve.Cond(r, a.Factors)
	case Widen:
		kept.Piece, err = algebra.Widen(r, a.Piece)
	case Conjugate:
		kept.Piece, err = algebra.Conjugate(r, a.Piece)
	case Scale:
		kept.Piece, err = form.Scale(r, a.Piece, req.Scalars[0])
	case ScaleComplex:
		kept.Piece, err = algebra.ScaleComplex(r, a.Piece, complex(req.Scalars[0], req.Scalars[1]))
	default:
		err = fmt.Errorf("unknown operation %q", req.Op)
	}
	if err == nil && kept.Piece != nil && !req.Op.IsLocal() {
		kept.Piece, err = compress.Compact(r, kept.Piece)
	}
	switch {
	case err != nil:
		return Value{}, Output{}, err
	case kept.Piece != nil:
		out.Ranks, out.Error, out.Grading = kept.Piece.Ranks, kept.Piece.Error, kept.Piece.Grading
	case kept.Factors != nil:
		summary := kept.Factors.Summary()
		out.Method, out.Cond, out.Error = summary.Method, summary.Cond, summary.Error
	}
	return kept, out, nil
}
