package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Iteration says when an iteration stops: at a relative residual, or after so many products.
type Iteration struct {
	Tol  float64
	Most int
}

// Preconditioner sets y, which has room for a number at each node, to op(P)⁻¹·x.
type Preconditioner func(r *sweep.Run, op dense.Op, y, x []float64) error

// PreconditionerOf returns that of some factors.
func PreconditionerOf(f Factors) Preconditioner {
	if scalar, is := f.(interface{ scalar() *elimination }); is {
		e := scalar.scalar()
		return func(r *sweep.Run, op dense.Op, y, x []float64) error {
			return solveInPlace(r, e, op, y[:cap(y)], x, nil)
		}
	}
	return func(r *sweep.Run, op dense.Op, y, x []float64) error {
		copy(y, x)
		solution, err := f.substitute(r, op, dense.Wrap(len(y), 1, y))
		if err == nil {
			dense.Copy(dense.Wrap(len(y), 1, y), solution)
		}
		return err
	}
}

func (e *elimination) scalar() *elimination { return e }

// iterativeFactors solve by iteration. Their condition number is ‖(W·A)⁻¹‖₂, where the weights W give each row the size 1.
type iterativeFactors struct {
	system
	Iteration
	precondition Preconditioner
	method       Method
	// remainder has the rows of A less the preconditioner, or is nil.
	remainder *apply.Interleaved
	stored    int
	weights   [2][]float64 // by axis
}

// Iterate returns factors that solve by iteration, for a matrix whose nodes own as many rows as columns. It tries them on random
// vectors, which picks the method, estimates the condition number, and finds out a matrix that is singular.
func Iterate(r *sweep.Run, a *form.Piece, precondition Preconditioner, stop Iteration) (Factors, error) {
	return (&iterativeFactors{system: system{a: a}, Iteration: stop, precondition: precondition}).try(r)
}

func (f *iterativeFactors) try(r *sweep.Run) (_ Factors, err error) {
	a := f.a
	if f.norm, err = apply.FiniteNorm(r, a, apply.QuickNorm()); err != nil {
		return nil, err
	}
	f.balancedNorm, f.rounding, f.method = f.norm, f.Tol, GMRES
	if err := f.weigh(r); err != nil {
		return nil, err
	}
	if a.Sparse != nil && a.Sparse.IsSymmetric() {
		f.method = ConjugateGradients
	}
	if f.cond, f.method, err = f.gain(r, dense.NoTrans); err != nil {
		return nil, err
	}
	switch {
	case !(f.cond < singularCond):
		return nil, &fault.SingularError{Cond: f.cond}
	case f.cond*a.Error >= errorMargin:
		return nil, &fault.SingularError{Cond: f.cond, Accuracy: a.Error}
	}
	return f, nil
}

// weigh sets the weights, and finds out whether the diagonal dominates.
func (f *iterativeFactors) weigh(r *sweep.Run) error {
	for _, op := range []dense.Op{dense.NoTrans, dense.Trans} {
		_, axis := tree.Axes(op)
		// An approximation's small rows may be nothing but its error.
		sizes := slices.Repeat([]float64{f.norm}, f.a.Count(axis))
		if f.a.Sparse != nil {
			lines, dominant := f.a.Sparse.Lines[axis], true
			for i, d := range lines.Diagonal() {
				sizes[i] = lines.Size(i)
				dominant = dominant && 2*d >= sizes[i]
			}
			all, err := r.Everywhere(f.a.Shape, dominant || f.a.Sparse.IsSymmetric())
			if f.damped = f.damped || all; err != nil {
				return err
			}
		} else if f.a.Error == 0 {
			found, err := apply.RowSizes(r, f.a.Shape, apply.OperatorOf(r, f.a), op, 0)
			if sizes = found.Each; err != nil {
				return err
			}
		}
		for i, size := range sizes {
			sizes[i] = 1 / min(max(size, 0x1p-1000), 0x1p1000)
		}
		f.weights[axis] = sizes
	}
	return nil
}

// gain estimates ‖(W·op(A))⁻¹‖₂, and returns the method that the solves for it came to use.
func (f *iterativeFactors) gain(r *sweep.Run, op dense.Op) (float64, Method, error) {
	// A random vector's part along a null vector is far above this residual.
	const probeTol = 1e-8
	it := f.newIterator(r)
	it.tol, it.gain = probeTol, 0
	_, axis := tree.Axes(op)
	unweigh := func(x []float64) {
		for i, weight := range f.weights[axis] {
			x[i] /= weight
		}
	}
	gain, err := apply.EstimateNorm(r, f.a.Shape, func(turn dense.Op, b dense.Mat) (dense.Mat, error) {
		if turn == dense.NoTrans {
			unweigh(b.Data)
		}
		x := r.NewMat(b.Rows, 1)
		_, err := it.solve(op != turn, x.Data, b.Data)
		if turn == dense.Trans {
			unweigh(x.Data)
		}
		return x, err
	}, apply.PowerMethod{Vectors: 1, Products: 2})
	if failure, ok := errors.AsType[*fault.ConvergenceError](err); ok {
		failure.Trial = true
	}
	return max(gain, 1), it.method, err
}

func (f *iterativeFactors) Summary() Summary {
	return Summary{f.method, f.cond, max(f.solutionError(), f.Tol), f.stored}
}

func (f *iterativeFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, _ bool) (x dense.Mat, worst Quality, err error) {
	it := f.newIterator(r)
	if op == dense.Trans && f.method != ConjugateGradients {
		if it.gain, _, err = f.gain(r, op); err != nil {
			return x, worst, err
		}
	}
	x = r.NewMat(b.Rows, b.Cols)
	unknowns, given := r.NewMat(b.Rows, 1), r.NewMat(b.Rows, 1)
	for j := range b.Cols {
		unknowns.Zero()
		dense.Copy(given, b.ColView(j, 1))
		q, err := it.solve(op, unknowns.Data, given.Data)
		if err != nil {
			return x, worst, err
		}
		dense.Copy(x.ColView(j, 1), unknowns)
		worst = Quality{max(worst.Residual, q.Residual), max(worst.Error, q.Error), max(worst.Iterations, q.Iterations)}
	}
	return x, worst, nil
}

func (f *iterativeFactors) substitute(r *sweep.Run, op dense.Op, b dense.Mat) (dense.Mat, error) {
	x, _, err := f.Solve(r, op, b, false)
	return x, err
}

// errNoDeterminant is the answer of factors that have no pivots.
func errNoDeterminant() error {
	return fault.Inputf("an iteration gives no determinant; factor the matrix directly")
}

func (f *iterativeFactors) LogDetError(*sweep.Run) (float64, error) { return 0, errNoDeterminant() }

func (f *iterativeFactors) pivots(int) (Determinant, ulvSizes) {
	return Determinant{Log: math.NaN()}, ulvSizes{}
}
