package sweep

import (
	"context"
	"errors"
	"math/bits"
	"sync/atomic"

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
// It also keeps count of the ranks, for [Run.AddRanks].
func (r *Run) Foresee(rank, subtree, piece int) error {
	// Below this rank a form is small whatever follows, and a guess could only refuse one wrongly.
	const alarmingRank = 200
	tally := &r.seen[min(bits.Len(uint(subtree)), len(r.seen)-1)]
	atomic.AddInt64(&tally.Edges, 1)
	atomic.AddInt64(&tally.Sizes, int64(subtree))
	atomic.AddInt64(&tally.Ranks, int64(rank))
	if rank < alarmingRank {
		return nil
	}
	return r.Fits("this matrix, whose ranks keep growing with its blocks,", 3*float64(rank)*float64(rank)*float64(piece/subtree))
}

// rankTallies has a tally for each power of two that a subtree's size may have.
type rankTallies [32]budget.RankTally

// AddRanks is to be deferred. It gives a refusal for memory the ranks that Foresee was told of.
func (r *Run) AddRanks(err *error) {
	cause := *err
	if errors.Is(cause, context.Canceled) {
		cause = context.Cause(r.Ctx) // a brake's is the refusal
	}
	refusal, ok := errors.AsType[*budget.Error](cause)
	if !ok {
		return
	}
	partial := &budget.BuildError{Refusal: refusal}
	for _, tally := range r.seen {
		if tally.Edges > 0 {
			partial.Seen = append(partial.Seen, tally)
		}
	}
	if partial.Seen != nil {
		*err = partial
	}
}
