package core

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

func (r *Run) fits(what string, numbers float64) error {
	return r.Pool.memory.Check(what, numbers, memoryCure)
}

// mustFit unwinds to Recover, which spares every rule a check after each temporary.
func mustFit(memory budget.Limit, numbers float64) {
	if err := memory.Check("the work at hand", numbers, memoryCure); err != nil {
		panic(err)
	}
}

// newMat returns zeros within the budget.
func (r *Run) newMat(rows, cols int) dense.Mat {
	mustFit(r.Pool.memory, float64(rows)*float64(cols))
	return dense.New(rows, cols)
}

// staleMat is newMat for what will be overwritten.
func (r *Run) staleMat(rows, cols int) dense.Mat {
	mustFit(r.Pool.memory, float64(rows)*float64(cols))
	return dense.Wrap(rows, cols, budget.StaleFloats(rows*cols))
}

// allocate checks the budget for a large array, and whenever the small ones have added up.
func (w *scratch) allocate(numbers int) []float64 {
	if w.unchecked += numbers; w.unchecked >= budget.Small {
		w.unchecked = 0
		mustFit(w.memory, float64(max(numbers, budget.Small)))
	}
	return budget.Floats(numbers)
}

// foresee refuses a build as soon as a subtree shows ranks that the whole piece could not afford:
// if its other indices are like this subtree's, each such subtree will store a rank×rank block or three.
func (r *Run) foresee(rank, subtree, piece int) error {
	const alarmingRank = 200
	if rank < alarmingRank {
		return nil
	}
	return r.fits("this matrix, whose ranks keep growing with its blocks,", 3*float64(rank)*float64(rank)*float64(piece/subtree))
}
