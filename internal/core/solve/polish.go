package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// settledChange is the relative correction at which polishing stops.
const settledChange = 1e-13

// polishedSolution returns op(A)⁻¹·b, and its last correction.
func polishedSolution(r *sweep.Run, f Factors, op dense.Op, b dense.Mat) (x dense.Mat, change float64, err error) {
	if x, err = f.substitute(r, op, b.Clone()); err == nil {
		change, err = polish(r, f, op, b, x, func(v dense.Mat) dense.Mat { return v })
	}
	return x, change, err
}

// polish refines x with residuals in twice the precision, and so measures its error: it returns the size of the last correction
// relative to x, in the part of both that seen returns. That holds in any units, which a backward error in norm does not.
func polish(r *sweep.Run, f Factors, op dense.Op, b, x dense.Mat, seen func(dense.Mat) dense.Mat) (worst float64, err error) {
	// Corrections that never settle are noise, and any one may be small by luck.
	const mostSteps, unsettled = 10, 8
	for _, panel := range f.factored().a.Panels(b.Cols) {
		b, x, change := b.ColView(panel.Lo, panel.Len()), x.ColView(panel.Lo, panel.Len()), math.Inf(1)
		// Rounding x at each step would leave a residual that drowns its small entries.
		fine := r.NewMat(x.Rows, 2*x.Cols)
		leading := fine.ColView(0, x.Cols)
		dense.Copy(leading, x)
		for step := 0; step < mostSteps && change > settledChange; step++ {
			correction, err := errorOf(r, f, op, b, fine)
			if err != nil {
				return 0, err
			}
			last := change
			if change, err = r.LargestRatio(f.factored().a.Shape, seen(correction), seen(leading)); err != nil {
				return 0, err
			}
			// While x is all error, each correction is as large as x, however fast both shrink.
			if !(change < last) && !(0.5 < change && change < 2) {
				break
			}
			for i := range fine.Rows {
				row := fine.Row(i)
				for j, c := range correction.Row(i) {
					sum, lost := dense.TwoSum(row[j], c)
					row[j], row[x.Cols+j] = dense.TwoSum(sum, lost+row[x.Cols+j])
				}
			}
		}
		if dense.Copy(x, leading); change > settledChange {
			change *= unsettled
		}
		worst = max(worst, change)
	}
	return worst, nil
}

// errorOf returns op(A)⁻¹·b − x, to as many digits as the factors give a solution.
func errorOf(r *sweep.Run, f Factors, op dense.Op, b, x dense.Mat) (dense.Mat, error) {
	rest, err := apply.FineResidual(r, f.factored().a, op, x, b)
	if err != nil {
		return rest, err
	}
	return f.substitute(r, op, rest)
}

// solvePolished gives the error that it measured. If polishing does not keep the promised backward error, plain refinement may.
func solvePolished(r *sweep.Run, f Factors, op dense.Op, b dense.Mat) (x dense.Mat, q Quality, err error) {
	if x, q.Error, err = polishedSolution(r, f, op, b); err != nil {
		return x, q, err
	}
	backward, residual, err := f.factored().worstErrors(r, op, x, b)
	if q.Residual = residual; err != nil || backward <= promisedBackward {
		return x, q, err
	}
	polished := x
	if x, q.Residual, err = solveRefined(r, f, op, b, 0); err != nil {
		return x, q, err
	}
	dense.AddScaled(polished, -1, x)
	moved, err := r.LargestRatio(f.factored().a.Shape, polished, x)
	q.Error += moved
	return x, q, err
}
