package solve

import (
	"fmt"
	"math"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// goodBackward is the backward error at which refinement stops.
	goodBackward = 8 * dense.Eps
	// promisedBackward is the backward error above which a solve fails.
	promisedBackward = 1e-14
	// refinements is more than any solve needs whose error halves at each.
	refinements = 5
	// nearUnderflow is the norm below which a vector's smaller entries, or their products, lose digits.
	nearUnderflow = 0x1p-900
)

// solveInNorm is Factors.Solve for a system that is not balanced. Factors that are trusted solve one panel with no check.
func solveInNorm(r *sweep.Run, f Factors, op dense.Op, b dense.Mat, trusted bool) (x dense.Mat, q Quality, err error) {
	s := f.factored()
	if q.Error = s.solutionError(); trusted && len(s.a.Panels(b.Cols)) == 1 {
		x, err = f.substitute(r, op, b)
	} else {
		x, q.Residual, err = solveRefined(r, f, op, b, 0)
	}
	return x, q, err
}

// solveRefined refines at least so often, and also returns the residual.
func solveRefined(r *sweep.Run, f Factors, op dense.Op, b dense.Mat, atLeast int) (x dense.Mat, residual float64, err error) {
	a := f.factored().a
	axis, _ := tree.Axes(op)
	x = r.NewMat(a.Count(axis), b.Cols)
	for _, panel := range a.Panels(b.Cols) {
		worst, err := refinePanel(r, f, op, b.ColView(panel.Lo, panel.Len()), x.ColView(panel.Lo, panel.Len()), atLeast)
		if err != nil {
			return x, 0, err
		}
		residual = max(residual, worst)
	}
	return x, residual, nil
}

// underflowError comes with a solution that is too small for double precision to hold its digits. To a decaying state that is no fault.
type underflowError struct{ error }

// unsolved returns the error for a solution whose backward error stays too high.
func (s *system) unsolved(r *sweep.Run, x dense.Mat, backward float64) error {
	if !dense.Finite(backward) {
		return fault.Overflow("the solution")
	}
	norms, err := r.ColumnNorms(s.a.Shape, x)
	if err != nil {
		return err
	}
	err = fmt.Errorf("the solution's backward error stays at %.2g: its entries underflow, or the spinners cancel each other; "+
		"scale the input, or build the matrix from its entries", backward)
	if slices.Max(norms) < nearUnderflow {
		return underflowError{err}
	}
	return err
}

// refinePanel refines x, which starts at zero, until ‖b − op(A)·x‖ ≤ goodBackward·(‖A‖·‖x‖ + ‖b‖) in each column.
func refinePanel(r *sweep.Run, f Factors, op dense.Op, b, x dense.Mat, atLeast int) (residual float64, err error) {
	rest, last := b.Clone(), math.Inf(1)
	for step := 0; ; step++ {
		correction, err := f.substitute(r, op, rest)
		if err != nil {
			return 0, err
		}
		dense.AddScaled(x, 1, correction)
		backward, residual, err := f.factored().backwardError(r, op, x, b, rest)
		if err != nil {
			return 0, err
		}
		stalled := step == refinements || backward > last/2 || !dense.Finite(backward)
		if (backward <= goodBackward && step >= atLeast) || (stalled && backward <= promisedBackward) {
			return residual, nil
		}
		if stalled {
			return 0, f.factored().unsolved(r, x, backward)
		}
		last = backward
	}
}

// backwardError sets rest to b − op(A)·x, and returns the largest ‖rest‖/(‖A‖·‖x‖ + ‖b‖) and ‖rest‖/‖b‖ of a column.
// The first is +Inf if x or rest is not finite.
func (s *system) backwardError(r *sweep.Run, op dense.Op, x, b, rest dense.Mat) (backward, residual float64, err error) {
	if err := apply.MulPanel(r, s.a, op, tree.Vectors{Mat: x}, tree.Vectors{Mat: rest}); err != nil {
		return 0, 0, err
	}
	rest.Scale(-1)
	dense.AddScaled(rest, 1, b)
	var norms [3][]float64
	for i, vectors := range []dense.Mat{rest, x, b} {
		if norms[i], err = r.ColumnNorms(s.a.Shape, vectors); err != nil {
			return 0, 0, err
		}
	}
	for j, norm := range norms[0] {
		if xNorm, bNorm := norms[1][j], norms[2][j]; !dense.Finite(norm) || !dense.Finite(xNorm) {
			backward = math.Inf(1)
		} else if norm > 0 {
			backward, residual = max(backward, norm/(s.norm*xNorm+bNorm)), max(residual, norm/bNorm)
		}
	}
	return backward, residual, nil
}

// relativeResidual returns the largest ‖b − op(A)·x‖/‖b‖ of a column.
func relativeResidual(r *sweep.Run, a *form.Piece, op dense.Op, x, b dense.Mat) (float64, error) {
	_, residual, err := (&system{a: a}).worstErrors(r, op, x, b)
	return residual, err
}

// worstErrors is backwardError for any number of columns.
func (s *system) worstErrors(r *sweep.Run, op dense.Op, x, b dense.Mat) (backward, residual float64, err error) {
	for _, panel := range s.a.Panels(b.Cols) {
		columns := func(m dense.Mat) dense.Mat { return m.ColView(panel.Lo, panel.Len()) }
		one, other, err := s.backwardError(r, op, columns(x), columns(b), r.NewMat(b.Rows, panel.Len()))
		if err != nil {
			return 0, 0, err
		}
		backward, residual = max(backward, one), max(residual, other)
	}
	return backward, residual, nil
}
