package tqsio

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/tqscluster/tqs-cluster/internal/digits"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Matrix is a real or complex TQS matrix that knows where it came from. Make one with [Open], [OpenKernel], [Build] or [Wrap].
//
// A method that gives an answer may replace the matrix's form with a finer one, as [Refine] describes, and may add
// to its [Report]. So it is not safe for concurrent use. The forms that [Matrix.Real] and [Matrix.Complex] return are.
type Matrix struct {
	form   form
	config *config
	name   string
	// recipe is nil for a form that is exact, or that was not built here.
	recipe *recipe
	// lent is a form that must outlive a finer one that is built on trial.
	lent form
	// byCholesky says that answers have been asked of its Cholesky factors.
	byCholesky bool
	// expected is the tolerance that the user has chosen or been told of.
	expected    float64
	whySingular string
	// isConductance says that the matrix is a network's L + leak, which has the other sign than its dynamics.
	isConductance bool
	// labels are the header of the table that the matrix came from. They order nothing.
	labels []string
	// capacity is that of the nodes of an edge list or a cell, or nil if all have 1.
	capacity []float64
	// line is nil unless the determinant can be had without factors.
	line *lineKernel
	// absolute is the absolute error of the form absoluteOf. Finding it takes several products.
	absolute   float64
	absoluteOf form
}

func (c *config) newMatrix(name string, f form) *Matrix {
	return &Matrix{form: f, config: c, name: name, expected: c.chosen.Tol}
}

// Real returns the present form of a real matrix, and nil for a complex one. The form is closed when a finer one replaces it.
func (a *Matrix) Real() *tqs.Matrix {
	f, _ := a.form.(realForm)
	return f.Matrix
}

// Complex is [Matrix.Real] for a complex matrix. It returns nil for a real one.
func (a *Matrix) Complex() *tqs.CMatrix {
	f, _ := a.form.(complexForm)
	return f.CMatrix
}

// Name is what messages call the matrix: its file's path, if it has one.
func (a *Matrix) Name() string { return a.name }

// Report returns where the matrix's notes, warnings and times go, with those of what is computed from it.
func (a *Matrix) Report() *Report { return a.config.Report }

// WhySingular names the tips that make a phylogeny's covariance singular, and the cure. It is empty for any other matrix.
func (a *Matrix) WhySingular() string { return a.whySingular }

// Dims returns the number of rows and columns.
func (a *Matrix) Dims() (rows, cols int) { return a.form.Dims() }

// Tree returns the matrix's tree.
func (a *Matrix) Tree() *tqs.Tree { return a.form.Tree() }

// Ranks yields both directions of each edge.
func (a *Matrix) Ranks() iter.Seq[tqs.Edge] { return a.form.Ranks() }

// MaxRank returns the largest rank of any edge.
func (a *Matrix) MaxRank() int { return a.form.MaxRank() }

// Stored returns the count of real numbers in the TQS form.
func (a *Matrix) Stored() int { return a.form.Stored() }

// RelativeError estimates the TQS form's relative error in the 2-norm.
func (a *Matrix) RelativeError() float64 { return a.form.RelativeError() }

// Save writes the matrix to a .tqs file, which appears whole or not at all.
func (a *Matrix) Save(ctx context.Context, path string) error { return a.form.Save(ctx, path) }

// Close frees the form. A matrix in this process need not be closed.
func (a *Matrix) Close() error { return a.form.Close() }

// explain names the matrix in an error. It rewords a singular phylogeny, since a factorisation knows only nodes that are not in the user's file.
func (a *Matrix) explain(err error) error {
	if singular, ok := errors.AsType[*tqs.SingularError](err); ok && !singular.LeastSquares && a.whySingular != "" {
		return rewordedError{a.whySingular, err}
	}
	return fault.About(a.name, err)
}

type rewordedError struct {
	words string
	cause error
}

func (e rewordedError) Error() string { return e.words }
func (e rewordedError) Unwrap() error { return e.cause }

func (a *Matrix) warn(answerError float64, because string, args ...any) {
	digits.Warn(&a.Report().Warnings, answerError, a.RelativeError(), fmt.Sprintf(because, args...))
}
