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
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Execute runs one piece's part of a job.
func Execute(r *sweep.Run, req Request, operands []Value, in Input) (kept Value, out Output, err error) {
	defer r.AddRanks(&err)
	defer sweep.Recover(&err)
	var all [3]Value
	copy(all[:], operands)
	for i := 0; req.Op.needsSpinners() && i < len(operands); i++ {
		if all[i].Piece, err = form.Spelled(r, all[i].Piece); err != nil {
			return kept, out, err
		}
	}
	a, b, c := all[0], all[1], all[2]
	terms := []algebra.Term{{Scale: req.Scalars[0], Piece: a.Piece}, {Scale: req.Scalars[1], Piece: b.Piece}}
	var quality solve.Quality
	vectors, _ := in.(Vectors)
	if b.Vector != nil {
		vectors = Vectors(b.Vector.rows)
	}
	switch req.Op {
	case FromDense:
		if kept.Piece, err = build.FromDense(r, in.(Dense).DenseRows, req.Accuracy); err == nil && req.Scalars[0] > 0 {
			kept.Piece.Error, kept.Piece.Grading = min(kept.Piece.Error+req.Scalars[0], 1), form.Ungraded
		}
	case FromSparse:
		kept.Piece, err = form.FromRows(r, in.(Sparse).SparseRows)
	case FromProducts:
		kept.Piece, err = build.FromProducts(r, in.(Products).Attempt, req.Accuracy)
	case FromEntries, Residual:
		kept, out, err = executeSampled(r, req, in.(*Sampled), a.Vector, b.Vector)
	case Put, PutSparse:
		kept.Piece, err = in.(*Numbers).load(r)
	case Write:
		out.Wrote = in.(*MatrixFile).write(r.Ctx, a.Piece)
	case PutVector:
		kept.Vector, err = in.(*Rows).load(r)
	case ReadVector:
		out.Vectors = a.Vector.rows
	case SortVector:
		kept.Vector = a.Vector.sorted(r, in.(*Rows).Users.joined())
	case ReadSorted:
		out.Vectors = a.Vector.between(req.Positions)
	case WriteSorted:
		out.Wrote, err = in.(*VectorFile).write(r, a.Vector)
	case SumVectors:
		kept.Vector, err = a.Vector.combine(r, req.Scalars[0], req.Scalars[1], b.Vector)
	case Dots:
		out.Vectors, err = a.Vector.dots(r, b.Vector)
	case Norms:
		out.Vectors, err = a.Vector.norms(r)
	case Read:
		numbers := a.Piece.Read(req.Positions)
		out.Vectors = dense.Wrap(1, len(numbers), numbers)
	case Spell:
		kept.Piece = a.Piece
	case Compress:
		kept.Piece, err = compress.Compress(r, a.Piece, req.Accuracy)
	case Mul:
		if v, ok := in.(*InPlace); ok {
			err = apply.MulInto(r, a.Piece, req.Transpose, v.X, v.Y)
		} else {
			out.Vectors, err = apply.Mul(r, a.Piece, req.Transpose, dense.Mat(vectors))
		}
	case Factor:
		var leaks *solve.Leaks
		if given, ok := in.(Leaks); ok {
			leaks = (*solve.Leaks)(&given)
		}
		kept.Factors, err = solve.Factor(r, a.Piece, leaks)
	case FactorAsItIs:
		exact := *a.Piece
		exact.Error = 0
		kept.Factors, err = solve.Factor(r, &exact, nil)
	case Cholesky:
		kept.Factors, err = solve.FactorCholesky(r, a.Piece)
	case MulRoot, SolveRoot:
		out.Vectors, err = solve.Root(r, a.Factors, req.Transpose, req.Op == SolveRoot, dense.Mat(vectors))
	case Draw:
		out.Vectors, err = solve.Draw(r, a.Factors, req.Count, req.Accuracy.Seed)
	case QuadraticForms:
		out.Vectors, err = solve.QuadraticForms(r, a.Factors, b.Piece)
	case IterateOnForest:
		kept.Factors, err = solve.IterateOnForest(r, a.Piece, req.Iteration)
	case Iterate:
		given, isGiven := in.(Preconditioner)
		if !isGiven {
			given = Preconditioner(solve.PreconditionerOf(b.Factors))
		}
		kept.Factors, err = solve.Iterate(r, a.Piece, solve.Preconditioner(given), req.Iteration)
	case Solve:
		out.Vectors, quality, err = a.Factors.Solve(r, req.Transpose, dense.Mat(vectors), req.Residual)
		out.setQuality(quality)
	case LeastSquares:
		out.Vectors, quality, out.Cond, err = solve.LeastSquares(r, a.Piece, dense.Mat(vectors), req.Scalars[0])
		out.setQuality(quality)
	case Sum:
		kept.Piece, err = algebra.Sum(r, terms, req.Accuracy)
	case AddSparse:
		kept.Piece, err = algebra.AddSparse(r, a.Piece, req.Scalars[0], in.(Sparse).SparseRows)
	case Shift:
		kept.Piece, err = form.Shifted(r, a.Piece, vectors.Data)
	case Mask:
		kept.Piece, err = algebra.Mask(r, a.Piece, vectors.Data)
	case ExactSum:
		kept.Piece, err = algebra.ExactSum(r, terms)
	case PutState:
		kept.State = solve.NewState(dense.Mat(vectors), req.Drift)
	case ReadState:
		out.Vectors = a.State.Columns()
	case Advance:
		var s solve.Stepped
		s, err = solve.Advance(r, a.Factors, c.Piece, b.State, req.Stepping, solve.Drive(in.(Drive)))
		kept.State, out.Vectors, out.Error, out.StepError, out.Iterations = s.State, s.Recorded, s.Drift, s.StepError, s.Iterations
	case PutEquations, StartEquations, Evolve, PutSnapshot, ReadSnapshot:
		kept, out, err = executeEquations(r, req, operands, in)
	case Lyapunov, Sylvester, Riccati, Sqrt:
		kept, out, err = executeControl(r, req, operands)
	case Transpose:
		kept.Piece, err = form.Transpose(r, a.Piece)
	case Product:
		kept.Piece, err = algebra.Product(r, a.Piece, b.Piece, req.Accuracy)
	case Inverse:
		kept.Piece, err = solve.Inverse(r, a.Piece)
	case Exp:
		kept.Piece, err = algebra.Exp(r, a.Piece, req.Scalars[0], req.Accuracy)
	case Survey, Eigs:
		kept, out, err = in.(*Eigenproblem).run(r, req.Op, a, b, c)
	case Sample:
		out.Vectors, err = build.Sample(r, a.Piece, in.(Sparse).SparseRows)
	case LogDet:
		err = out.setDeterminant(solve.LogDet(r, a.Factors))
	case Filter:
		out.Vectors, err = in.(*Filtering).run(r, operands)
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
	if err == nil && kept.Piece != nil && !req.Op.keepsForm() {
		kept.Piece, err = compress.Compact(r, kept.Piece)
	}
	if err == nil && b.Vector != nil && (req.Op == Mul || req.Op == Solve) {
		kept.Vector, err = newVector(b.Vector.shape, out.Vectors)
		out.Vectors = dense.Mat{}
	}
	switch {
	case err != nil:
		return Value{}, Output{}, err
	case kept.Piece != nil:
		out.Ranks, out.Error, out.Grading = kept.Piece.Ranks, kept.Piece.Error, kept.Piece.Grading
	case kept.Factors != nil:
		summary := kept.Factors.Summary()
		out.Method, out.Cond, out.Error, out.Stored = summary.Method, summary.Cond, summary.Error, summary.Stored
	}
	return kept, out, nil
}

// executeSampled builds from a formula, or holds a solution x against it.
func executeSampled(r *sweep.Run, req Request, in *Sampled, x, b *Vector) (kept Value, out Output, err error) {
	m, err := in.load(r)
	switch {
	case err != nil:
		return kept, out, err
	case req.Op == Residual:
		out.Residual, err = build.Residual(r, m, req.Transpose, in.Shift(in.shared), x.rows, b.rows, req.Count)
	default:
		kept.Piece, err = buildSampled(r, m, req.Accuracy)
	}
	out.Points = m.Received.Load()
	return kept, out, err
}
