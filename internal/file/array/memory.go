package array

import (
	"fmt"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// SmallCount is a number of entries that is cheap to allocate on a header's word alone.
const SmallCount = 1 << 14

// growthFactor is large so that an array of unknown length is copied seldom, and its last copy is small.
const growthFactor = 4

// DenseBytes is a float so that no header can make it overflow.
func DenseBytes(rows, cols int, isComplex bool) float64 {
	bytes := 8 * float64(rows) * float64(cols)
	if isComplex {
		return 2 * bytes
	}
	return bytes
}

// CheckMemory refuses an allocation that does not fit beside what the process holds. Its error
// continues a sentence whose subject is the thing allocated.
func CheckMemory(limit budget.Limit, bytes float64) error {
	if err := limit.Check("which", bytes/8, "allow more memory, or use a smaller problem"); err != nil {
		return fmt.Errorf("needs %s, %w", budget.Size(bytes), err)
	}
	return nil
}

// Reserve makes room for more elements in s, which a header claims will reach
// the length claimed. Room stays in proportion to what has really arrived, and
// the steps end exactly at claimed, so a true header wastes a third at most.
func Reserve[T int | float64](s []T, more, claimed int) []T {
	need := len(s) + more
	if need <= cap(s) {
		return s
	}
	room := claimed
	for room/growthFactor >= max(need, SmallCount) {
		room /= growthFactor
	}
	return append(make([]T, 0, room), s...)
}

// PeakBytes returns the most that reading so many bytes of numbers takes, which is more where [reserve] has to grow them.
func PeakBytes(src *text.Source, bytes float64) float64 {
	if src.SizeKnown {
		return bytes
	}
	return bytes + bytes/growthFactor
}

// NewParts returns empty real and imaginary parts for the count that a header
// claims. It makes room at once only if the caller could check the claim
// against the file's size.
func NewParts(src *text.Source, count int, isComplex bool) (re, im []float64) {
	if !src.SizeKnown {
		count = 0
	}
	if isComplex {
		im = budget.Floats(count)[:0]
	}
	return budget.Floats(count)[:0], im
}

// CheckShape refuses an array whose entries take too many bytes. It also refuses
// a sparse or empty one so large that a single vector for it would.
func CheckShape(limit budget.Limit, rows, cols int, bytes float64) error {
	if err := CheckMemory(limit, max(bytes, DenseBytes(max(rows, cols), 1, false))); err != nil {
		return fmt.Errorf("the %d×%d array that the header claims %w", rows, cols, err)
	}
	return nil
}

// MaxCount is the end of the run of whole numbers that a float64 holds exactly.
const MaxCount = 1 << 53

// IsCount reports whether v can be a size or an index.
func IsCount(v float64) bool { return v >= 0 && v <= MaxCount && v == math.Trunc(v) }
