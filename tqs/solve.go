package tqs

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// Factors solves any number of systems with a square matrix. It is an elimination where checks show that to be
// accurate, as for most approximations and sparse matrices; an orthogonal (ULV) factorisation; or an iteration.
// It lives where its matrix does, never changes, and is safe for concurrent use.
type Factors struct {
	location *location
	handle   job.Handle
	figures  job.Figures
	input    input
	stored   int
	// formError is what a solution may be off by, where the pieces were told to take the form as exact.
	formError float64
}

// input is what a solution can be held against.
type input struct {
	isForm bool // the form has no error, so its own residual is the exact one
	source source
}

func (a *Matrix) input() input { return input{a.estimate == 0, a.source} }

// solved is a solution in the form's own numbers.
type solved struct {
	x dense.Mat
	job.Figures
	exactResidual float64
	exactRows     int
}

// check holds a solution of op(A)·x = b against the input.
func (in input) check(ctx context.Context, loc *location, op dense.Op, s *solved, b dense.Mat) error {
	return in.checkBy(s, b.Rows, func(t source) (float64, int, error) { return t.residual(ctx, loc, op, s.x, b) })
}

func (in input) checkBy(s *solved, rows int, residual func(source) (float64, int, error)) (err error) {
	switch {
	case in.isForm:
		s.exactResidual, s.exactRows = s.Residual, rows
	case in.source != nil:
		// If the input's own product overflows, there is no figure.
		if s.exactResidual, s.exactRows, err = residual(in.source); !dense.Finite(s.exactResidual) {
			s.exactResidual, s.exactRows = 0, 0
		}
		// The residual is at most κ·e, so one above that shows an error that the build's samples missed.
		if _, sampled := in.source.(*sampledSource); sampled && s.Iterations == 0 && s.Cond > 0 {
			s.Error = max(s.Error, min(s.exactResidual-s.Residual, 1))
		}
	}
	return err
}

func (s solved) real() Solution {
	return Solution{toGonum(s.x), s.Residual, s.Cond, s.Error, s.exactResidual, s.exactRows, FactorMethod(s.Method), s.Iterations}
}

func (s solved) complex(x *mat.CDense) CSolution {
	return CSolution{x, s.Residual, s.Cond, s.Error, s.exactResidual, s.exactRows, FactorMethod(s.Method), s.Iterations}
}

// Solution is the result of a solve or of a least-squares problem.
type Solution struct {
	X *mat.Dense
	// Residual is the largest ‖A·x − b‖/‖b‖ of any column, where A is the TQS form.
	Residual float64
	// Cond is a rough estimate of the condition number, after any balancing of rows and columns.
	Cond float64
	// Error estimates the largest relative error of any column, from rounding and from the form's error. It leans high, and is at most 1.
	Error float64
	// ExactResidual is Residual against the matrix that the form was built from, estimated from ExactRows of its rows.
	// Those are 0 for an approximation that was not built with [KeepInput], and fewer than all for a large kernel.
	ExactResidual float64
	ExactRows     int
	// Method is that of the factors; empty for least squares. Iterations is the most that any column took.
	Method     FactorMethod
	Iterations int
}

// Factor factors a square matrix. It returns a [SingularError] when the matrix is singular
// to working precision, or to within its [Matrix.RelativeError].
//
// It never iterates; [Matrix.Prepare] may. A sparse matrix on a tree that does not suit elimination is written down again on one that does.
func (a *Matrix) Factor(ctx context.Context) (*Factors, error) {
	return a.Prepare(ctx, Plan{Solver: Direct})
}

// factor tries elimination from the leaks first, unless they are nil.
func (a *Matrix) factor(ctx context.Context, l *leaks) (*Factors, error) {
	var sums inputs
	if l != nil {
		t := a.location.tree // a cluster keeps the function, which must not keep a's ranks
		sums = func(piece *tree.Shape) (job.Input, error) { return l.input(t, piece), nil }
	}
	res, err := a.location.do(ctx, job.Request{Op: job.Factor}, sums, a.handle)
	if err != nil {
		return nil, a.factorForecast(err)
	}
	if l != nil && l.doubtful {
		res.Error = min(max(res.Error, res.Cond*dense.Eps), 1)
	}
	return a.factors(res), nil
}

func (a *Matrix) factors(res result) *Factors {
	f := &Factors{location: a.location, handle: res.handle, figures: res.Figures, input: a.input()}
	for _, out := range res.outputs {
		f.stored += out.Stored
	}
	return f
}

// FactorMethod names a way to factor a matrix. Later releases may add others.
type FactorMethod string

// The methods, in the order in which [Matrix.Factor] tries them.
const (
	// EliminationFromLeaks subtracts nothing. It is for a stiff network, as [FromSparse] wrote it down.
	EliminationFromLeaks FactorMethod = "elimination-from-leaks"
	// ScalarElimination is for any sparse matrix on its own loop-free graph whose pivots do not grow.
	ScalarElimination FactorMethod = "scalar-elimination"
	// MultifrontalElimination is for any other sparse matrix, with pivoting unless it is symmetric and definite.
	MultifrontalElimination FactorMethod = "multifrontal-elimination"
	// Cholesky is for a positive definite matrix in symmetric form. It also gives [Factors.Sample] and products with its root.
	Cholesky FactorMethod = "cholesky"
	// PivotedElimination is for most approximations whose nodes own as many rows as columns.
	PivotedElimination FactorMethod = "pivoted-elimination"
	// Orthogonal is the ULV factorisation, which suits every matrix.
	Orthogonal FactorMethod = "orthogonal"
)

// The methods of [Matrix.Iterate].
const (
	// ConjugateGradients is for a sparse matrix that is symmetric and definite.
	ConjugateGradients FactorMethod = "conjugate-gradients"
	// GMRES is for any matrix.
	GMRES FactorMethod = "gmres"
)

// Stored returns the count of numbers in the factors, or in an iteration's preconditioner.
func (f *Factors) Stored() int { return f.stored }

// Method returns how the matrix was factored.
func (f *Factors) Method() FactorMethod { return FactorMethod(f.figures.Method) }

// Solve solves A·X = B. The backward error ‖A·x − b‖/(‖A‖·‖x‖ + ‖b‖) of each column is under 1e-14, or it fails.
// An iteration stops sooner, at its residual.
func (f *Factors) Solve(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.NoTrans, b)
}

// SolveTrans solves Aᵀ·X = B.
func (f *Factors) SolveTrans(ctx context.Context, b mat.Matrix) (Solution, error) {
	return f.solveGonum(ctx, dense.Trans, b)
}

// SolveVec returns the x for which A·x = b. It is quicker than [Factors.Solve], since it finds no residual if the factors
// did well on random solves. For an approximation, the backward error may then be near 1e-13, far below the matrix's own.
func (f *Factors) SolveVec(ctx context.Context, b []float64) ([]float64, error) {
	x, _, err := f.location.apply(ctx, job.Request{Op: job.Solve}, f.handle, tree.Row, tree.Col, column(b))
	return x.Data, err
}

// SolveTo sets dst to the X for which A·X = B. Like [Factors.SolveVec], it finds no residual. dst must
// have the solution's size and share no entry with B. After an error it holds rubbish.
func (f *Factors) SolveTo(ctx context.Context, dst *mat.Dense, b mat.Matrix) error {
	x, vectors, err := viewBoth(dst, b)
	if err != nil {
		return err
	}
	return f.solveTo(ctx, x, vectors)
}

// SolveVecTo is [Factors.SolveTo] for one vector.
func (f *Factors) SolveVecTo(ctx context.Context, dst, b []float64) error {
	return f.solveTo(ctx, column(dst), column(b))
}

func (f *Factors) solveTo(ctx context.Context, x, b dense.Mat) error {
	loc := f.location
	if err := cmp.Or(loc.checkDestination("solution", tree.Col, x, b), loc.checkVectors(tree.Row, b)); err != nil {
		return err
	}
	res, err := loc.do(ctx, job.Request{Op: job.Solve}, loc.vectorInputs(tree.Row, b), f.handle)
	if err != nil {
		return err
	}
	loc.scatter(tree.Col, x, res)
	return checkResult(x)
}

func (f *Factors) solveGonum(ctx context.Context, op dense.Op, b mat.Matrix) (Solution, error) {
	vectors, err := view(b)
	if err != nil {
		return Solution{}, err
	}
	s, err := f.solve(ctx, op, vectors)
	if err != nil {
		return Solution{}, err
	}
	return s.real(), nil
}

func (f *Factors) solve(ctx context.Context, op dense.Op, b dense.Mat) (s solved, err error) {
	out, in := tree.Axes(op)
	if s.x, s.Figures, err = f.location.apply(ctx, job.Request{Op: job.Solve, Transpose: op, Residual: true}, f.handle, in, out, b); err != nil {
		return s, err
	}
	s.Figures = f.describe(s.Figures)
	err = f.input.check(ctx, f.location, op, &s, b)
	return s, err
}

// describe adds what is known of the factors to a solve's figures.
func (f *Factors) describe(s job.Figures) job.Figures {
	s.Cond, s.Method, s.Error = f.figures.Cond, f.figures.Method, max(s.Error, f.formError)
	return s
}

// SolveComplex solves A·X = B for a complex B, with the real factors.
func (f *Factors) SolveComplex(ctx context.Context, b mat.CMatrix) (CSolution, error) {
	parts, err := splitColumns(b)
	if err != nil {
		return CSolution{}, err
	}
	s, err := f.solve(ctx, dense.NoTrans, parts)
	if err != nil {
		return CSolution{}, err
	}
	return s.complex(joinColumns(s.x)), nil
}

// LogDet returns log|det A| and the determinant's sign, 1 or −1.
func (f *Factors) LogDet(ctx context.Context) (logDet, sign float64, err error) {
	res, err := f.location.do(ctx, job.Request{Op: job.LogDet}, nil, f.handle)
	return res.LogDet, res.SignRe * f.location.tree.Sign(), err
}

// LogDetError estimates the absolute error of [Factors.LogDet], from rounding and from the form's error. It leans high.
func (f *Factors) LogDetError(ctx context.Context) (float64, error) {
	res, err := f.location.do(ctx, job.Request{Op: job.LogDetError}, nil, f.handle)
	if f.formError > 0 {
		rows, _ := f.location.tree.Dims()
		res.Error += float64(rows) * f.formError
	}
	return res.Error, err
}

// Cond estimates the condition number ‖A‖₂·‖A⁻¹‖₂ from below, usually to a few per cent.
func (f *Factors) Cond(ctx context.Context) (float64, error) {
	res, err := f.location.do(ctx, job.Request{Op: job.Cond}, nil, f.handle)
	return res.Cond, err
}

// Close frees the factors, as [Matrix.Close] frees a matrix.
func (f *Factors) Close() error { return f.handle.Close() }
