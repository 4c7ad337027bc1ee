package solve

import (
	"math"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// leakyRounding is the relative error of each entry of a solve from leaks, for a right-hand side of one sign.
const leakyRounding = 8 * dense.Eps

// Leaks are the sums of a matrix's columns, or with axis Row of its rows, by the piece's rows. For a network they are
// what leaves each node for good. Beside a weight of 1e12 its diagonal entry has rounded them away.
type Leaks struct {
	Axis tree.Axis
	Sums []float64
}

// leakyElimination finds a network's pivots without its diagonal. With w the weight of k's edge in k's column, and w′
// that in its parent's, pivot = leak + w, and the parent's leak grows by leak·w′/pivot. Nothing is subtracted.
type leakyElimination struct {
	*eliminator
	sums []float64
	// own and other are the multipliers that start as −w and −w′.
	own, other []float64
	// All go by slot. passed is what goes to the parent's leak, and size the same with no cancellation, which shows that there was none.
	passed, size []float64
}

// leakyFactors are scalarFactors in which each pivot, and so each entry of the inverse, is right to a few roundings.
type leakyFactors struct{ scalarFactors }

// factorLeaky returns nil unless there are leaks, and the matrix is that of a regular network on its own tree.
func factorLeaky(r *sweep.Run, a *form.Piece, leaks *Leaks) (Factors, error) {
	if leaks == nil {
		return nil, nil
	}
	entries, err := networkEntries(r, a)
	if entries == nil {
		return nil, err
	}
	e := leakyElimination{entries, leaks.Sums, entries.multiplier[0], entries.multiplier[1], r.NewMat(a.Len()+1, 1).Data, r.NewMat(a.Len()+1, 1).Data}
	if leaks.Axis == tree.Row {
		e.own, e.other = e.other, e.own
	}
	if err := r.UpRuns(a.Shape, "factor", edgeNumbers{e.elimination, [][]float64{e.own, e.other, e.passed, e.size}}, e.passLeaks); err != nil {
		return nil, err
	}
	found, err := r.Anywhere(a.Shape, e.findings.Load())
	if err != nil || (found != positivePivot && found != negativePivot) {
		return nil, err
	}
	e.oneSigned = true
	cond, err := e.cond(r)
	if err != nil || !dense.Finite(cond) {
		return nil, err
	}
	return &leakyFactors{scalarFactors{system: system{a: a, cond: cond, definite: true, damped: true}, elimination: e.elimination}}, nil
}

func (f *leakyFactors) Summary() Summary { return Summary{Leaky, f.cond, leakyRounding, f.stored()} }

func (f *leakyFactors) LogDetError(*sweep.Run) (float64, error) {
	return f.pivotsError(leakyRounding), nil
}

func (f *leakyFactors) Solve(r *sweep.Run, op dense.Op, b dense.Mat, wantQuality bool) (dense.Mat, Quality, error) {
	x, q, err := f.scalarFactors.Solve(r, op, b, wantQuality)
	if err != nil || !wantQuality {
		return x, q, err
	}
	q.Error, err = cancellation(r, f, op, x, b, leakyRounding)
	return x, q, err
}

// cancellation returns the error of a solution from leaks. ‖op(A)⁻¹·|b|‖/‖x‖ is how far the signs of b have let x cancel.
func cancellation(r *sweep.Run, f Factors, op dense.Op, x, b dense.Mat, rounding float64) (float64, error) {
	sizes := b.Clone()
	for i, v := range sizes.Data {
		sizes.Data[i] = math.Abs(v)
	}
	most, err := f.substitute(r, op, sizes)
	if err != nil {
		return 0, err
	}
	cancelled, err := r.LargestRatio(f.factored().a.Shape, most, x)
	return min(rounding*cancelled, 1), err
}

// networkEntries returns nil unless the matrix lies on its own tree. Each row's multipliers are then its two entries on the edge to its parent.
func networkEntries(r *sweep.Run, a *form.Piece) (*eliminator, error) {
	e, err := newEliminator(r, a)
	if e == nil {
		return nil, err
	}
	if found, err := e.sweep(r, e.gather); err != nil || found != 0 {
		return nil, err
	}
	// gains are the factors by which the empty nodes above multiply the two multipliers. They move down to the rows that they serve.
	gains := [][]float64{e.pivots, r.NewMat(a.Len()+1, 1).Data}
	err = r.DownRuns(a.Shape, sweep.Quiet, edgeNumbers{e.elimination, gains}, func(_ *sweep.Scratch, nodes tree.Span) error {
		for k := nodes.Hi - 1; k >= nodes.Lo; k-- {
			for i, multiplier := range e.multiplier {
				slot, gain := e.slot(k), 1.0
				if multiplier[slot] *= gains[i][slot]; a.Size(tree.Row, k) == 0 {
					gain, multiplier[slot] = -multiplier[slot], -1
				}
				for _, c := range a.Children(k) {
					gains[i][e.slot(c)] = gain
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return e, nil
}

func (e leakyElimination) passLeaks(_ *sweep.Scratch, nodes tree.Span) error {
	var found uint32
	for k := nodes.Lo; k < nodes.Hi; k++ {
		slot, leak, size := e.slot(k), 0.0, 0.0
		for _, c := range e.a.Children(k) {
			leak, size = leak+e.passed[e.slot(c)], size+e.size[e.slot(c)]
		}
		if e.a.Size(tree.Row, k) > 0 {
			weight := -e.own[slot]
			leak, size = leak+e.sums[slot], size+math.Abs(e.sums[slot])
			pivot := leak + weight
			e.inverse[slot], e.own[slot], e.other[slot] = 1/pivot, e.own[slot]/pivot, e.other[slot]/pivot
			found |= signOf(pivot)
			if !(size+math.Abs(weight) <= mostGrowth*math.Abs(pivot) && dense.Finite(pivot) && dense.Finite(1/pivot)) {
				found |= unsuited
			}
		}
		if e.own[slot] > 0 || e.other[slot] > 0 {
			found |= positiveMultiplier
		}
		e.passed[slot], e.size[slot] = float64(-e.other[slot]*leak), float64(-e.other[slot]*size)
	}
	e.findings.Or(found)
	return nil
}
