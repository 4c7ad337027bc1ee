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

// ToleranceError reports that a result could not be brought within its tolerance. It comes as a
// pointer. Its field Tol is the relative error asked for, Reached is the best that was met, and
// MaxRank is the limit on ranks that was in force, or 0.
type ToleranceError = fault.ToleranceError

// SingularError reports a matrix that is singular, exactly or to within its own accuracy. It comes
// as a pointer. Its field Cond is the estimated condition number, Accuracy is the error of the TQS
// form if that is what rules the matrix out, and Node names the node whose equations proved
// dependent, if there is one. LeastSquares says that the matrix is that of a least-squares problem.
type SingularError = fault.SingularError

// MemoryError reports work that was refused because it would not fit in memory, here or on a worker. It comes
// as a pointer. Its field Need is the least that the process would have come to, and Limit what it may use, in bytes.
type MemoryError = budget.Error
