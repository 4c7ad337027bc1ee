package build

import (
	"errors"

	"github.com/tqscluster/tqs-cluster/internal/core/apply"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	// checkRoom is how many times the check's estimate the true error is taken to be at most.
	checkRoom = 2
	// fitShares is how many times the check's estimate the tolerance must be, which leaves a third of it to compression.
	fitShares = checkRoom + 1
)

// Attempt is a piece's input for one try at a build from products.
type Attempt struct {
	*Products
	// Caps bounds the ranks of each node's edge to its parent, so that the parent has samples to spare.
	Caps []int
	// Cutoff is the singular value below which an edge keeps nothing.
	Cutoff float64
	// Ample says that the caps lie so far above the user's limit on ranks that more samples would not help.
	Ample bool
}

// FromProducts fits a form to the products, checks it on those that it did not use, and compresses it. Its
// ToleranceError has a MaxRank only if that stands in the way; otherwise another attempt may do better.
func FromProducts(r *sweep.Run, m *Attempt, want compress.Accuracy) (*form.Piece, error) {
	a, err := telescoped(r, m)
	if err != nil {
		return nil, err
	}
	fitted, err := compress.NewTarget(r, a.Shape, apply.OperatorOf(r, a), want.Seed)
	if err != nil {
		return nil, err
	}
	distance, err := m.Distance(r, apply.OperatorOf(r, a))
	if err != nil {
		return nil, err
	}
	missed := compress.Relative(distance, fitted.Norm)
	_, fits := Remaining(want, missed)
	if !fits && !m.Ample {
		return nil, &fault.ToleranceError{Tol: want.Tol, Reached: missed}
	}
	// A form that has failed is compressed too, to tell what the limit on ranks allows.
	a, err = compressChecked(r, a, fitted, want, missed)
	if err == nil && !fits {
		return nil, &fault.ToleranceError{Tol: want.Tol, Reached: a.Error, MaxRank: want.MaxRank}
	}
	return a, AfterCheck(err, want, missed)
}

// Remaining returns what is left of a tolerance after a check that found some error, and whether that is enough. If not, it returns want.
func Remaining(want compress.Accuracy, missed float64) (rest compress.Accuracy, fits bool) {
	if fits = missed <= want.Tol/fitShares; fits {
		want.Tol -= checkRoom * missed
	}
	return want, fits
}

// AfterCheck puts a failure to keep the [Remaining] tolerance in terms of the whole one.
func AfterCheck(err error, want compress.Accuracy, missed float64) error {
	if failure, ok := errors.AsType[*fault.ToleranceError](err); ok {
		return &fault.ToleranceError{Tol: want.Tol, Reached: min(failure.Reached+missed, 1), MaxRank: failure.MaxRank}
	}
	return err
}
