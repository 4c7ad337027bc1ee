// Package job names the operations that a piece of a matrix can run, and says where they run.
// A process and a cluster differ only in the [Placement] that carries a request to the pieces.
package job

import (
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/eigen"
	"github.com/tqscluster/tqs-cluster/internal/core/evolve"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/solve"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Op names an operation.
type Op string

// The operations.
const (
	FromDense       Op = "from-dense"
	FromSparse      Op = "from-sparse"
	FromEntries     Op = "from-entries"
	FromProducts    Op = "from-products"
	Put             Op = "put"
	PutSparse       Op = "put-sparse"
	Read            Op = "read"
	Write           Op = "write"
	Residual        Op = "residual"
	PutVector       Op = "put-vector"
	ReadVector      Op = "read-vector"
	SortVector      Op = "sort-vector"
	ReadSorted      Op = "read-sorted"
	WriteSorted     Op = "write-sorted"
	SumVectors      Op = "sum-vectors"
	Dots            Op = "dots"
	Norms           Op = "norms"
	Spell           Op = "spell"
	Compress        Op = "compress"
	Mul             Op = "mul"
	Factor          Op = "factor"
	FactorAsItIs    Op = "factor-as-it-is"
	Cholesky        Op = "cholesky"
	MulRoot         Op = "mul-root"
	SolveRoot       Op = "solve-root"
	Draw            Op = "draw"
	QuadraticForms  Op = "quadratic-forms"
	IterateOnForest Op = "iterate-on-forest"
	Iterate         Op = "iterate"
	Solve           Op = "solve"
	LeastSquares    Op = "least-squares"
	ExactSum        Op = "exact-sum"
	PutState        Op = "put-state"
	ReadState       Op = "read-state"
	Advance         Op = "advance"
	PutEquations    Op = "put-equations"
	StartEquations  Op = "start-equations"
	Evolve          Op = "evolve"
	PutSnapshot     Op = "put-snapshot"
	ReadSnapshot    Op = "read-snapshot"
	Sum             Op = "sum"
	AddSparse       Op = "add-sparse"
	Shift           Op = "shift"
	Mask            Op = "mask"
	Transpose       Op = "transpose"
	Product         Op = "product"
	Inverse         Op = "inverse"
	Exp             Op = "exp"
	Survey          Op = "survey"
	Eigs            Op = "eigs"
	Sample          Op = "sample"
	LogDet          Op = "logdet"
	Filter          Op = "filter"
	LogDetError     Op = "logdet-error"
	AbsoluteError   Op = "absolute-error"
	ComplexLogDet   Op = "complex-logdet"
	Norm2           Op = "norm2"
	FrobeniusNorm   Op = "frobenius-norm"
	Cond            Op = "cond"
	Widen           Op = "widen"
	Conjugate       Op = "conjugate"
	Scale           Op = "scale"
	ScaleComplex    Op = "scale-complex"
)

// IsLocal reports whether a piece can run the operation without its neighbours.
func (op Op) IsLocal() bool {
	return op == Put || op == PutState || op == PutSnapshot || op == Transpose || op == Scale || op == PutVector || op == SortVector || op == SumVectors
}

// keepsForm reports whether the result is left in the form that the operation gives it.
func (op Op) keepsForm() bool {
	return op.IsLocal() || op == Widen || op == Conjugate || op == ScaleComplex
}

// needsSpinners reports whether operands in sparse form must be spelled out.
func (op Op) needsSpinners() bool {
	return op == Spell || op == Compress || op == LeastSquares || op == Product || op == Inverse || op == Exp
}

// Request is the part of a job that is the same for every piece.
type Request struct {
	Op        Op
	Transpose dense.Op
	Accuracy  compress.Accuracy
	// Scalars are a sum's two factors, a complex factor's two parts, or first a ridge, a time, or the error of a dense input.
	Scalars   [2]float64
	Stepping  solve.Stepping
	Leg       evolve.Leg
	Iteration solve.Iteration
	// Residual says that a solve must report its residual and its error.
	Residual bool
	// Drift says that a state comes with its drift.
	Drift bool
	// Positions are the nodes whose numbers Read returns, or the user's rows that ReadSorted does.
	Positions tree.Span
	// Count is how many exact rows Residual takes, or how many columns Draw does.
	Count int
}

// Figures are a job's scalar results, on which all pieces agree.
type Figures struct {
	Error, Cond, Residual, Norm float64
	Grading                     form.Grading
	Method                      solve.Method
	// Iterations are those of a solve or of a run of steps, and StepError is the largest error that one step showed.
	Iterations int
	StepError  float64
	// A determinant is (SignRe + i·SignIm)·exp(LogDet).
	LogDet, SignRe, SignIm float64
}

func (f *Figures) setQuality(q solve.Quality) {
	f.Residual, f.Error, f.Iterations = q.Residual, q.Error, q.Iterations
}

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
	// Stored counts the numbers of the piece's factors, when the job made some.
	Stored int
	// Points counts those that came to the piece, and Wrote says that it wrote its part of a file.
	Points int64
	Wrote  bool
	// Outcome is set when the job stepped equations.
	Outcome *evolve.Outcome
	// Scales is set by Survey, and Spectrum by Eigs.
	Scales   *eigen.Scales
	Spectrum *eigen.Outcome
}

// Value is what stays with a piece for later jobs. At most one field is set.
type Value struct {
	Piece   *form.Piece
	Factors solve.Factors
	State   *solve.State
	Vector  *Vector
	// Model is compiled equations, and Evolving a state of theirs.
	Model    *evolve.Model
	Evolving *evolve.State
}
