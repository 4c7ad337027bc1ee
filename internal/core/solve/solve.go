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
	refinements      = 5
	// nearUnderflow is the norm below which a vector's smaller entries, or their products, lose digits.
	nearUnderflow = 0x1p-900
)

// Quality is how good a solution is, in its worst column.
type Quality struct {
	// Residual is ‖op(A)·x − b‖/‖b‖, and Error estimates the relative error of x.
	Residual, Error float64
}

// Solve returns the piece's rows of op(A)⁻¹·B, given its rows of B. It finds the quality only if that is wanted.
func Solve(r *sweep.Run, f *Factors, op dense.Op, b dense.Mat, wantQuality bool) (x dense.Mat, q Quality, err error) {
	// In mixed units, a residual that is small in norm says little.
	if !f.scale.IsNone() || (wantQuality && f.elimination != nil && f.elimination.uneven) {
		x, q, err = solvePolished(r, f, op, b)
	} else {
		x, q.Residual, err = solveRefined(r, f, op, b, wantQuality)
	}
	var growth float64
	switch xAxis, _ := tree.Axes(op); {
	case err != nil || !wantQuality:
		return x, q, err
	case f.elimination != nil && f.elimination.fromLeaks:
		growth, err = cancellation(r, f.elimination, op, b, x)
	default:
		// Only a graded form's error is magnified in full. Rounding's has been measured, as far as polishing can see.
		if growth, err = apply.Magnification(r, f.a.Shape, x, f.scale[xAxis]); f.a.Error == 0 || f.a.Grading == form.EitherFirst {
			growth = max(growth*dense.Eps*dense.Eps, 1)
		}
	}
	q.Error = min(max(f.Error()*growth, q.Error), 1)
	return x, q, err
}

// solvePolished gives the error that it measured. If polishing does not keep the promised backward error, plain refinement may.
func solvePolished(r *sweep.Run, f *Factors, op dense.Op, b dense.Mat) (x dense.Mat, q Quality, err error) {
	if x, q.Error, err = polishedSolution(r, f, op, b); err != nil {
		return x, q, err
	}
	backward, residual, err := worstErrors(r, f, op, x, b)
	if q.Residual = residual; err != nil || backward <= promisedBackward {
		return x, q, err
	}
	polished := x
	if x, q.Residual, err = solveRefined(r, f, op, b, true); err != nil {
		return x, q, err
	}
	dense.AddScaled(polished, -1, x)
	moved, err := r.LargestRatio(f.a.Shape, polished, x)
	q.Error += moved
	return x, q, err
}

// solveRefined also returns the residual. Factors that are known to be stable find it only if that is wanted.
func solveRefined(r *sweep.Run, f *Factors, op dense.Op, b dense.Mat, wantResidual bool) (x dense.Mat, residual float64, err error) {
	if f.elimination != nil || (f.stable && !wantResidual && len(f.a.Panels(b.Cols)) == 1) {
		if x, err = substituteOnce(r, f, op, b); err == nil && wantResidual {
			residual, err = relativeResidual(r, f.a, op, x, b)
		}
		return x, residual, err
	}
	axis, _ := tree.Axes(op)
	x = r.NewMat(f.a.Count(axis), b.Cols)
	for _, panel := range f.a.Panels(b.Cols) {
		worst, err := refinePanel(r, f, op, b.ColView(panel.Lo, panel.Len()), x.ColView(panel.Lo, panel.Len()))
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
func unsolved(r *sweep.Run, f *Factors, x dense.Mat, backward float64) error {
	if !dense.Finite(backward) {
		return fault.Overflow("the solution")
	}
	norms, err := r.ColumnNorms(f.a.Shape, x)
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

// substituteOnce undoes the balancing round one substitution. If there is any, it overwrites b.
func substituteOnce(r *sweep.Run, f *Factors, op dense.Op, b dense.Mat) (dense.Mat, error) {
	if f.elimination != nil {
		return eliminationSolve(r, f.elimination, op, b)
	}
	if f.lu != nil {
		return substituteLU(r, f.lu, op, b)
	}
	xAxis, bAxis := tree.Axes(op)
	dense.ScaleRows(b, f.scale[bAxis])
	x, err := substituteULV(r, f.ulv, op, b)
	if err == nil {
		dense.ScaleRows(x, f.scale[xAxis])
	}
	return x, err
}

// refinePanel refines x, which starts at zero, until ‖b − op(A)·x‖ ≤ goodBackward·(‖A‖·‖x‖ + ‖b‖) in each column.
func refinePanel(r *sweep.Run, f *Factors, op dense.Op, b, x dense.Mat) (residual float64, err error) {
	rest, last := b.Clone(), math.Inf(1)
	for step := 0; ; step++ {
		correction, err := substituteOnce(r, f, op, rest)
		if err != nil {
			return 0, err
		}
		dense.AddScaled(x, 1, correction)
		backward, residual, err := backwardError(r, f, op, x, b, rest)
		if err != nil {
			return 0, err
		}
		stalled := step == refinements || backward > last/2 || !dense.Finite(backward)
		if (backward <= goodBackward && step >= f.leastRefinements) || (stalled && backward <= promisedBackward) {
			return residual, nil
		}
		if stalled {
			return 0, unsolved(r, f, x, backward)
		}
		last = backward
	}
}

// backwardError sets rest to b − op(A)·x, and returns the largest ‖rest‖/(‖A‖·‖x‖ + ‖b‖) and ‖rest‖/‖b‖ of a column.
// The first is +Inf if x or rest is not finite.
func backwardError(r *sweep.Run, f *Factors, op dense.Op, x, b, rest dense.Mat) (backward, residual float64, err error) {
	if err := apply.MulPanel(r, f.a, op, tree.Vectors{Mat: x}, tree.Vectors{Mat: rest}); err != nil {
		return 0, 0, err
	}
	rest.Scale(-1)
	dense.AddScaled(rest, 1, b)
	var norms [3][]float64
	for i, vectors := range []dense.Mat{rest, x, b} {
		if norms[i], err = r.ColumnNorms(f.a.Shape, vectors); err != nil {
			return 0, 0, err
		}
	}
	for j, norm := range norms[0] {
		if xNorm, bNorm := norms[1][j], norms[2][j]; !dense.Finite(norm) || !dense.Finite(xNorm) {
			backward = math.Inf(1)
		} else if norm > 0 {
			backward, residual = max(backward, norm/(f.norm*xNorm+bNorm)), max(residual, norm/bNorm)
		}
	}
	return backward, residual, nil
}

// relativeResidual returns the largest ‖b − op(A)·x‖/‖b‖ of a column.
func relativeResidual(r *sweep.Run, a *form.Piece, op dense.Op, x, b dense.Mat) (float64, error) {
	_, residual, err := worstErrors(r, &Factors{a: a}, op, x, b)
	return residual, err
}

// worstErrors is backwardError for any number of columns.
func worstErrors(r *sweep.Run, f *Factors, op dense.Op, x, b dense.Mat) (backward, residual float64, err error) {
	for _, panel := range f.a.Panels(b.Cols) {
		columns := func(m dense.Mat) dense.Mat { return m.ColView(panel.Lo, panel.Len()) }
		one, other, err := backwardError(r, f, op, columns(x), columns(b), r.NewMat(b.Rows, panel.Len()))
		if err != nil {
			return 0, 0, err
		}
		backward, residual = max(backward, one), max(residual, other)
	}
	return backward, residual, nil
}
