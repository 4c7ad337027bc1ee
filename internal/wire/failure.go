package wire

import (
	"errors"
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// ErrLink marks the failure of a cut edge, whose cause usually lies with the piece across it.
var ErrLink = errors.New("lost the link to a neighbour")

// ErrNoSession is a worker's answer to a coordinator that it does not know.
var ErrNoSession = errors.New("it has dropped the session, after a restart or a break in the network")

// Failure carries an error across the network with its type.
type Failure struct {
	Message                        string
	Input, Link, Closed, NoSession bool
	Tolerance                      *fault.ToleranceError
	Singular                       *fault.SingularError
	Indefinite                     *fault.IndefiniteError
	Spectrum                       *fault.SpectrumError
	Dependent                      *fault.DependentError
	Convergence                    *fault.ConvergenceError
	Entry                          *fault.EntryError
	Memory                         *budget.Error
	Build                          *budget.BuildError
}

// NewFailure describes an error.
func NewFailure(err error) *Failure {
	f := &Failure{
		Message: err.Error(),
		Input:   errors.Is(err, fault.ErrInput), Link: errors.Is(err, ErrLink), Closed: errors.Is(err, job.ErrClosed),
		NoSession: errors.Is(err, ErrNoSession),
	}
	f.Tolerance, _ = errors.AsType[*fault.ToleranceError](err)
	f.Singular, _ = errors.AsType[*fault.SingularError](err)
	f.Indefinite, _ = errors.AsType[*fault.IndefiniteError](err)
	f.Spectrum, _ = errors.AsType[*fault.SpectrumError](err)
	f.Dependent, _ = errors.AsType[*fault.DependentError](err)
	f.Convergence, _ = errors.AsType[*fault.ConvergenceError](err)
	f.Entry, _ = errors.AsType[*fault.EntryError](err)
	f.Memory, _ = errors.AsType[*budget.Error](err)
	f.Build, _ = errors.AsType[*budget.BuildError](err)
	return f
}

// Err returns the error again. One that is the worker's own trouble, and not the matrix's, names the worker.
func (f *Failure) Err(worker string) error {
	switch {
	case f.Tolerance != nil:
		return f.Tolerance
	case f.Singular != nil:
		return f.Singular
	case f.Indefinite != nil:
		return f.Indefinite
	case f.Spectrum != nil:
		return f.Spectrum
	case f.Dependent != nil:
		return f.Dependent
	case f.Convergence != nil:
		return f.Convergence
	case f.Entry != nil:
		return f.Entry
	case f.Build != nil && f.Build.Refusal != nil:
		return fmt.Errorf("worker %s: %w", worker, f.Build)
	case f.Memory != nil:
		return fmt.Errorf("worker %s: %w", worker, f.Memory)
	case f.Closed:
		return job.ErrClosed
	case f.Input:
		return fault.Inputf("%s", f.Message)
	case f.Link:
		return linkError{fmt.Errorf("worker %s: %s", worker, f.Message)}
	default:
		return fmt.Errorf("worker %s: %s", worker, f.Message)
	}
}

type linkError struct{ error }

func (linkError) Is(target error) bool { return target == ErrLink }
