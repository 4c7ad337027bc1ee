package core

import (
	"fmt"
	"math"
	"slices"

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
// Elimination has proved its backward error already, so it finds the residual only if that is wanted.
func (r *Run) Solve(f *Factors, op dense.Op, b dense.Mat, wantResidual bool) (x dense.Mat, residual float64, err error) {
	if f.elimination != nil {
		if x, err = r.eliminationSolve(f.elimination, op, b); err == nil && wantResidual {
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

// solveOnce undoes the balancing round one substitution. It overwrites b.
func (r *Run) solveOnce(f *Factors, op dense.Op, b dense.Mat) (dense.Mat, error) {
	if f.elimination != nil {
		return r.eliminationSolve(f.elimination, op, b)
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
	bNorms, err := r.columnNorms(f.a.Shape, b)
	if err != nil {
		return 0, err
	}
	rest, last := b.Clone(), math.Inf(1)
	for step := 0; ; step++ {
		correction, err := r.solveOnce(f, op, rest)
		if err != nil {
			return 0, err
		}
		dense.AddScaled(x, 1, correction)
		if err := r.mulPanel(f.a, op, x, rest); err != nil {
			return 0, err
		}
		rest.Scale(-1)
		dense.AddScaled(rest, 1, b)
		restNorms, err := r.columnNorms(f.a.Shape, rest)
		if err != nil {
			return 0, err
		}
		xNorms, err := r.columnNorms(f.a.Shape, x)
		if err != nil {
			return 0, err
		}
		if !finite(slices.Max(restNorms)) || !finite(slices.Max(xNorms)) {
			return 0, Overflow("the solution")
		}
		backward, residual := 0.0, 0.0
		for j, norm := range restNorms {
			if norm > 0 {
				backward, residual = max(backward, norm/(f.norm*xNorms[j]+bNorms[j])), max(residual, norm/bNorms[j])
			}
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

func (r *Run) residual(a *Piece, op dense.Op, x, b dense.Mat) (worst float64, err error) {
	rest, err := r.Mul(a, op, x)
	if err != nil {
		return 0, err
	}
	dense.AddScaled(rest, -1, b)
	restNorms, err := r.columnNorms(a.Shape, rest)
	if err != nil {
		return 0, err
	}
	bNorms, err := r.columnNorms(a.Shape, b)
	for j, norm := range bNorms {
		worst = max(worst, relative(restNorms[j], norm))
	}
	return worst, err
}
