package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// settledChange is the relative correction at which polishing stops.
const settledChange = 1e-13

// polishedSolution returns op(A)⁻¹·b, and its last correction.
func polishedSolution(r *sweep.Run, f *Factors, op dense.Op, b dense.Mat) (x dense.Mat, change float64, err error) {
	if x, err = substituteOnce(r, f, op, b.Clone()); err == nil {
		change, err = polish(r, f, op, b, x, func(v dense.Mat) dense.Mat { return v })
	}
	return x, change, err
}

// polish refines x with residuals in twice the precision, and so measures its error: it returns the size of the last correction
// relative to x, in the part of both that seen returns. That holds in any units, which a backward error in norm does not.
func polish(r *sweep.Run, f *Factors, op dense.Op, b, x dense.Mat, seen func(dense.Mat) dense.Mat) (worst float64, err error) {
	// Corrections that never settle are noise, and any one may be small by luck.
	const mostSteps, unsettled = 10, 8
	for _, panel := range f.a.Panels(b.Cols) {
		b, x, change := b.ColView(panel.Lo, panel.Len()), x.ColView(panel.Lo, panel.Len()), math.Inf(1)
		// Rounding x at each step would leave a residual that drowns its small entries.
		fine := r.NewMat(x.Rows, 2*x.Cols)
		leading := fine.ColView(0, x.Cols)
		dense.Copy(leading, x)
		for step := 0; step < mostSteps && change > settledChange; step++ {
			correction, err := solutionError(r, f, op, b, fine)
			if err != nil {
				return 0, err
			}
			last := change
			if change, err = r.LargestRatio(f.a.Shape, seen(correction), seen(leading)); err != nil {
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

// solutionError returns op(A)⁻¹·b − x, to as many digits as the factors give a solution.
func solutionError(r *sweep.Run, f *Factors, op dense.Op, b, x dense.Mat) (dense.Mat, error) {
	rest, err := fineResidual(r, f.a, op, x, b)
	if err != nil {
		return rest, err
	}
	return substituteOnce(r, f, op, rest)
}

// fineResidual returns b − op(A)·x by the rule of a product, with each number of a state held as the sum of two.
// A message has the leading parts, and beside them the remainders; so may x.
func fineResidual(r *sweep.Run, a *form.Piece, op dense.Op, x, b dense.Mat) (dense.Mat, error) {
	in, out := tree.Axes(op)
	states, rest := sweep.NewPortValues(a.Shape), r.NewMat(b.Rows, b.Cols)
	output := func(w *sweep.Scratch, k, to int) dense.Mat {
		sp := a.Spinner(w, k)
		rows, block := sp.OutSize(to), sp.Block
		if op == dense.Trans {
			rows, block = sp.InSize(to), func(to, from int) dense.Mat { return sp.Block(from, to) }
		}
		sum := w.Lasting(rows, 2*b.Cols)
		addFinely(sum, op, block(to, sp.OwnPort()), a.OwnRows(in, k, x))
		for from := range sp.Neighbours {
			if from != to {
				addFinely(sum, op, block(to, from), states.Arriving(k, from))
			}
		}
		return sum
	}
	err := r.Exchange(sweep.Quiet, states, func(w *sweep.Scratch, k, to int) (dense.Mat, error) { return output(w, k, to), nil })
	if err != nil {
		return rest, err
	}
	return rest, r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		y := output(w, k, len(a.Children(k)))
		for i, given, own := 0, a.OwnRows(out, k, b), a.OwnRows(out, k, rest); i < own.Rows; i++ {
			for j, v := range given.Row(i) {
				own.Set(i, j, v-y.At(i, j)-y.At(i, b.Cols+j))
			}
		}
		return nil
	})
}

// addFinely adds op(m)·v to sum, which has leading parts and then remainders. v may have both, or only the first.
func addFinely(sum dense.Mat, op dense.Op, m, v dense.Mat) {
	width := sum.Cols / 2
	for i := 0; i < m.Rows && !m.Empty(); i++ {
		for j, entry := range m.Row(i) {
			if entry == 0 {
				continue
			}
			to, from := i, j
			if op == dense.Trans {
				to, from = j, i
			}
			total, term := sum.Row(to), v.Row(from)
			for c := range width {
				product := float64(entry * term[c])
				lead, lost := dense.TwoSum(total[c], product)
				if lost += math.FMA(entry, term[c], -product); len(term) > width {
					lost = math.FMA(entry, term[width+c], lost)
				}
				total[c], total[width+c] = lead, total[width+c]+lost
			}
		}
	}
}
