package sweep

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Fits checks that so many more numbers are within the run's budget.
func (r *Run) Fits(what string, numbers float64) error {
	return r.Pool.memory.Check(what, numbers, tree.MemoryCure)
}

// mustFit unwinds to Recover, which spares every rule a check after each temporary.
func mustFit(memory budget.Limit, numbers float64) {
	if err := memory.Check("the work at hand", numbers, tree.MemoryCure); err != nil {
		panic(err)
	}
}

// NewMat returns zeros within the budget.
func (r *Run) NewMat(rows, cols int) dense.Mat {
	mustFit(r.Pool.memory, float64(rows)*float64(cols))
	return dense.New(rows, cols)
}

// Allocate checks the budget for a large array, and whenever the small ones have added up.
func (w *Scratch) Allocate(numbers int) []float64 {
	if w.unchecked += numbers; w.unchecked >= budget.Small {
		w.unchecked = 0
		mustFit(w.memory, float64(max(numbers, budget.Small)))
	}
	return budget.Floats(numbers)
}

// Foresee refuses a build as soon as a subtree shows ranks that the whole piece could not afford:
// if its other indices are like this subtree's, each such subtree will store a rank×rank block or three.
func (r *Run) Foresee(rank, subtree, piece int) error {
	// Below this rank a form is small whatever follows, and a guess could only refuse one wrongly.
	const alarmingRank = 200
	if rank < alarmingRank {
		return nil
	}
	return r.Fits("this matrix, whose ranks keep growing with its blocks,", 3*float64(rank)*float64(rank)*float64(piece/subtree))
}
