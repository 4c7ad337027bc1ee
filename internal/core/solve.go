package core

import (
	"fmt"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

const (
	// goodBackward is the backward error at which refinement stops.
	goodBackward = 8 * eps
	// promisedBackward is the backward error above which a solve fails.
	promisedBackward = 1e-14
	refinements      = 5
)

// Solve returns the piece's rows of op(A)⁻¹·B, given its rows of B, and the largest ‖op(A)·x − b‖/‖b‖ of a column.
// Factors that are known to be stable find the residual only if that is wanted.
func (r *Run) Solve(f *Factors, op dense.Op, b dense.Mat, wantResidual bool) (x dense.Mat, residual float64, err error) {
	if f.elimination != nil || (f.stable && !wantResidual && len(f.a.panels(b.Cols)) == 1) {
		if x, err = r.solveOnce(f, op, b); err == nil && wantResidual {
			residual, err = r.residual(f.a, op, x, b)
		}
		return x, residual, err
	}
	axis, _ := Axes(op)
	x = r.newMat(f.a.Count(axis), b.Cols)
	for _, panel := range f.a.panels(b.Cols) {
		worst, err := r.solvePanel(f, op, b.ColView(panel.Lo, panel.Len()), x.ColView(panel.Lo, panel.Len()))
		if err != nil {
			return dense.Mat{}, 0, err
		}
		residual = max(residual, worst)
	}
	return x, residual, nil
}

// solveOnce undoes the balancing round one substitution. If there is any, it overwrites b.
func (r *Run) solveOnce(f *Factors, op dense.Op, b dense.Mat) (dense.Mat, error) {
	if f.elimination != nil {
		return r.eliminationSolve(f.elimination, op, b)
	}
	if f.lu != nil {
		return r.substituteLU(f.lu, op, b)
	}
	xAxis, bAxis := Axes(op)
	scaleRows(b, f.scale[bAxis])
	x, err := r.substitute(f.ulv, op, b)
	if err == nil {
		scaleRows(x, f.scale[xAxis])
	}
	return x, err
}

// solvePanel refines x, which starts at zero, until ‖b − op(A)·x‖ ≤ goodBackward·(‖A‖·‖x‖ + ‖b‖) in each column.
func (r *Run) solvePanel(f *Factors, op dense.Op, b, x dense.Mat) (residual float64, err error) {
	rest, last := b.Clone(), math.Inf(1)
	for step := 0; ; step++ {
		correction, err := r.solveOnce(f, op, rest)
		if err != nil {
			return 0, err
		}
		dense.AddScaled(x, 1, correction)
		backward, residual, err := r.backwardError(f, op, x, b, rest)
		if err != nil {
			return 0, err
		}
		if !finite(backward) {
			return 0, Overflow("the solution")
		}
		stalled := step == refinements || backward > last/2
		if (backward <= goodBackward && step >= f.leastRefinements) || (stalled && backward <= promisedBackward) {
			return residual, nil
		}
		if stalled {
			return 0, fmt.Errorf("the solution's backward error stays at %.2g: its entries underflow, or the spinners cancel each other; "+
				"scale the input, or build the matrix from its entries", backward)
		}
		last = backward
	}
}

// backwardError sets rest to b − op(A)·x, and returns the largest ‖rest‖/(‖A‖·‖x‖ + ‖b‖) and ‖rest‖/‖b‖ of a column.
// The first is +Inf if x or rest is not finite.
func (r *Run) backwardError(f *Factors, op dense.Op, x, b, rest dense.Mat) (backward, residual float64, err error) {
	if err := r.mulPanel(f.a, op, Vectors{Mat: x}, Vectors{Mat: rest}); err != nil {
		return 0, 0, err
	}
	rest.Scale(-1)
	dense.AddScaled(rest, 1, b)
	var norms [3][]float64
	for i, vectors := range []dense.Mat{rest, x, b} {
		if norms[i], err = r.columnNorms(f.a.Shape, vectors); err != nil {
			return 0, 0, err
		}
	}
	for j, norm := range norms[0] {
		if xNorm, bNorm := norms[1][j], norms[2][j]; !finite(norm) || !finite(xNorm) {
			backward = math.Inf(1)
		} else if norm > 0 {
			backward, residual = max(backward, norm/(f.norm*xNorm+bNorm)), max(residual, norm/bNorm)
		}
	}
	return backward, residual, nil
}

// residual returns the largest ‖b − op(A)·x‖/‖b‖ of a column.
func (r *Run) residual(a *Piece, op dense.Op, x, b dense.Mat) (worst float64, err error) {
	for _, panel := range a.panels(b.Cols) {
		columns := func(m dense.Mat) dense.Mat { return m.ColView(panel.Lo, panel.Len()) }
		_, residual, err := r.backwardError(&Factors{a: a}, op, columns(x), columns(b), r.newMat(b.Rows, panel.Len()))
		if err != nil {
			return 0, err
		}
		worst = max(worst, residual)
	}
	return worst, nil
}
