package tqs

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

var (
	// ErrInput matches, through [errors.Is], every error that bad arguments or a bad file cause.
	ErrInput = fault.ErrInput
	// ErrComplex is the input error from [Load] for a file that needs [LoadComplex].
	ErrComplex = fault.Inputf("the matrix is complex; open it with LoadComplex")
	// ErrMismatch is the input error, among others, for two matrices whose trees or partitions do not agree.
	ErrMismatch = fault.Inputf("two matrices must share a tree, so build one on the other's tree")
	// ErrClosed reports the use of a matrix or a factorisation after its Close.
	ErrClosed = job.ErrClosed
)

// ToleranceError reports that a result could not be brought within its tolerance. It comes as a pointer.
type ToleranceError struct {
	// Tol is the relative error asked for, and Reached the best estimate that was met.
	Tol, Reached float64
	// MaxRank is the limit on ranks that was in force, or 0.
	MaxRank int
}

func (e *ToleranceError) Error() string { return (*fault.ToleranceError)(e).Error() }

// SingularError reports a matrix that is singular, exactly or to within its own accuracy. It comes as a pointer.
type SingularError struct {
	// Cond is the estimated condition number; +Inf when the matrix is exactly singular.
	Cond float64
	// Accuracy is the relative error of the TQS form, when it is what rules the matrix out.
	Accuracy float64
	// Node names the node at which the equations proved dependent, if there is one.
	Node string
	// LeastSquares says that the matrix is that of a least-squares problem.
	LeastSquares bool
}

func (e *SingularError) Error() string { return (*fault.SingularError)(e).Error() }

// IndefiniteError reports a symmetric matrix that is not positive definite. It comes as a pointer.
type IndefiniteError struct {
	// FormError is the relative error of the TQS form, which can make a nearly singular matrix indefinite.
	FormError float64
}

func (e *IndefiniteError) Error() string { return (*fault.IndefiniteError)(e).Error() }

// ConvergenceError reports an iteration that stopped short of its residual. It comes as a pointer.
type ConvergenceError struct {
	// Tol is the relative residual asked for, and Residual the one that was reached.
	Tol, Residual float64
	Iterations    int
	// Trial says that the right-hand side was a random one, on which the method was being tried.
	Trial bool
}

func (e *ConvergenceError) Error() string { return (*fault.ConvergenceError)(e).Error() }

// MemoryError reports work that was refused because it would not fit in memory, here or on a worker. It comes as a pointer.
type MemoryError struct {
	// What names the work, and Cure says how to make it fit.
	What, Cure string
	// Need is the least that the process would have come to, and Limit what it may use, in bytes.
	Need, Limit float64
	// Job estimates the bytes that the whole build, load or factorisation would take in one process, and Workers how many workers
	// with this Limit would do. Both are 0 for other work, and Workers also if no number would do.
	Job     float64
	Workers int
}

func (e *MemoryError) Error() string { return (*budget.Error)(e).Error() }

// publicError gives an internal package's error its public type, for type assertions. One that is
// wrapped stays as it is: only errors.As can reach it, and [fault.AsTwin] converts it then.
func publicError(err error) error {
	switch e := err.(type) { //nolint:errorlint // see above
	case *fault.ToleranceError:
		return (*ToleranceError)(e)
	case *fault.SingularError:
		return (*SingularError)(e)
	case *fault.IndefiniteError:
		return (*IndefiniteError)(e)
	case *fault.ConvergenceError:
		return (*ConvergenceError)(e)
	case *fault.SpectrumError:
		return (*SpectrumError)(e)
	case *budget.Error:
		return (*MemoryError)(e)
	}
	return err
}
