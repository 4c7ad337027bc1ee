package fault

import (
	"fmt"
	"math"
)

// ToleranceError reports that a result could not be brought within its tolerance.
type ToleranceError struct {
	// Tol is the relative error asked for, and Reached the best estimate that was met.
	Tol, Reached float64
	// MaxRank is the limit on ranks that was in force, or 0.
	MaxRank int
}

// As lets errors.As see a tqs.ToleranceError.
func (e *ToleranceError) As(target any) bool { return AsTwin(e, target) }

func (e *ToleranceError) Error() string {
	cure := "ask for a larger tolerance"
	// Builds leave room for the errors of their estimates.
	if enough := math.Pow(10, math.Ceil(math.Log10(4*e.Reached))); e.Tol < enough && enough < 1 {
		cure += fmt.Sprintf(", such as %.0e", enough)
	}
	if e.MaxRank > 0 {
		cure = fmt.Sprintf("allow ranks above %d or %s", e.MaxRank, cure)
	}
	return fmt.Sprintf("the tolerance %.3g is out of reach: the relative error came to %.3g; %s", e.Tol, e.Reached, cure)
}

// SingularError reports a matrix whose systems have no solution worth the name.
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

// As lets errors.As see a tqs.SingularError.
func (e *SingularError) As(target any) bool { return AsTwin(e, target) }

func (e *SingularError) Error() string {
	const cure = "check for a missing constraint or a repeated row, or add to the diagonal"
	switch {
	case e.LeastSquares && e.Accuracy > 0:
		return fmt.Sprintf("the matrix does not have full rank to within the error of its TQS form: its condition number is about %.2g "+
			"and the form's relative error is %.2g; build it with a smaller tolerance, or add a ridge", e.Cond, e.Accuracy)
	case e.LeastSquares:
		return fmt.Sprintf("the matrix does not have full rank to within its accuracy: its condition number is about %.2g; add a ridge, or a larger one", e.Cond)
	case e.Node != "":
		return fmt.Sprintf("the matrix is singular: its equations at and around node %q are linearly dependent; %s", e.Node, cure)
	case e.Accuracy > 0:
		return fmt.Sprintf("the matrix is singular to within the error of its TQS form: its condition number is about %.2g "+
			"and the form's relative error is %.2g; build it with a smaller tolerance, or add to the diagonal", e.Cond, e.Accuracy)
	default:
		return fmt.Sprintf("the matrix is singular to working precision: its condition number is about %.2g; %s", e.Cond, cure)
	}
}

// IndefiniteError reports a symmetric matrix that is not positive definite.
type IndefiniteError struct {
	// FormError is the relative error of the TQS form.
	FormError float64
}

// As lets errors.As see a tqs.IndefiniteError.
func (e *IndefiniteError) As(target any) bool { return AsTwin(e, target) }

func (e *IndefiniteError) Error() string {
	const verdict = "the matrix is not positive definite; if it is meant to be a covariance, add to its diagonal (a nugget)"
	if e.FormError < 1e-14 {
		return verdict
	}
	return fmt.Sprintf("%s, or lower the tolerance, since its form is off by %.2g", verdict, e.FormError)
}

// ConvergenceError reports an iteration that stopped short of its aim.
type ConvergenceError struct {
	// Tol is the relative residual asked for, and Residual the one that was reached.
	Tol, Residual float64
	Iterations    int
	// Trial says that the right-hand side was a random one, on which the method was being tried.
	Trial bool
}

// As lets errors.As see a tqs.ConvergenceError.
func (e *ConvergenceError) As(target any) bool { return AsTwin(e, target) }

func (e *ConvergenceError) Error() string {
	on := ""
	if e.Trial {
		on = " on a trial right-hand side"
	}
	return fmt.Sprintf("the iteration did not converge%s: after %d iterations the relative residual is %.2g, and %.2g is needed; "+
		"the matrix may be singular or far from definite, so use the direct solver (--solver direct), or add to the diagonal", on, e.Iterations, e.Residual, e.Tol)
}

// DependentError is a SingularError from a piece, which knows its nodes by position alone.
type DependentError struct {
	Position int
	// IsRow says that it is the place of a row in sweep order instead.
	IsRow bool
}

func (e *DependentError) Error() string { return "the matrix is singular" }

// EntryError reports an entry that is not finite, by its places in sweep order.
type EntryError struct {
	Row, Col int
	Value    float64
}

func (e *EntryError) Error() string { return "an entry is not finite" }

// Overflow returns the error for numbers that grew past the range of float64.
func Overflow(what string) error {
	return Inputf("%s overflows double precision; scale the input down", what)
}

// NonFinite returns the error for a NaN or Inf in an operand.
func NonFinite(what string, i, j int, v float64) error {
	return Inputf("%s has %v at row %d, column %d (counting from 0); every entry must be a finite number", what, v, i, j)
}
