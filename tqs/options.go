package tqs

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// DefaultTol is the tolerance when [Tol] is not given.
const DefaultTol = 1e-10

// Option changes how a matrix is made. A matrix keeps its threads, its memory, its place and its progress function,
// and passes them to what is computed from it; its methods heed only [Tol], [MaxRank] and [Seed].
type Option job.Option

func option(change func(*job.Settings)) Option { return Option(job.NewOption(change)) }

// Tol asks that the TQS form A of a matrix T have ‖A − T‖₂ ≤ tol·‖T‖₂, with 0 < tol < 1.
// The result is checked against T, and a [ToleranceError] says when it falls short.
//
// Without this option, a sum, product or exponential also drops what lies below its operands' rounding,
// even where that is above [DefaultTol]; [Matrix.RelativeError] then says so.
func Tol(tol float64) Option { return option(func(s *job.Settings) { s.Tol, s.Strict = tol, true }) }

// Exact has a build from dense entries or from a kernel keep every entry as it is, as [FromSparse] does. Unless most are zero, the
// form is then as large as the dense matrix. It is for a small problem so ill-conditioned that no tolerance is fine enough.
func Exact() Option { return option(func(s *job.Settings) { s.Exact = true }) }

// KeepInput has a build from dense entries or from a kernel hold on to them, so that each [Solution] has its residual
// against them too. They must not change while the matrix or its factors are in use.
func KeepInput() Option { return option(func(s *job.Settings) { s.KeepInput = true }) }

// MaxRank limits every rank; 0 means no limit. The tolerance still has to hold.
func MaxRank(rank int) Option { return option(func(s *job.Settings) { s.MaxRank = rank }) }

// Seed picks the random vectors of a build. The same seed gives the same bits.
func Seed(seed uint64) Option { return option(func(s *job.Settings) { s.Seed = seed }) }

// Threads limits the cores that a call in this process uses; 0 means all. Results do not depend on it.
func Threads(threads int) Option { return option(func(s *job.Settings) { s.Threads = threads }) }

// Memory limits the bytes that this process may come to through a call; 0 means what the machine, its
// container or ulimit allows. Work that cannot fit fails with the size that it needs. Workers have their own limits.
// No collection is forced, so a matrix that has been dropped counts until the next one.
func Memory(bytes int64) Option {
	return option(func(s *job.Settings) { s.Memory = budget.Limit(bytes) })
}

// Progress has report told how many of the tree's nodes the current sweep has passed.
// One operation calls it from one goroutine at a time, and may repeat a stage. For one bar that only goes forward, see [TaskProgress].
func Progress(report func(stage string, done, total int)) Option {
	return option(func(s *job.Settings) { s.Progress = report })
}

// withComplex marks the options as those of a complex matrix's real form, or not.
func withComplex(options []Option, isComplex bool) []Option {
	return append(slices.Clip(options), option(func(s *job.Settings) { s.Complex = isComplex }))
}

func newSettings(options []Option) (job.Settings, error) {
	var s job.Settings
	s.Tol = DefaultTol
	for _, o := range options {
		job.Option(o).Apply(&s)
	}
	switch {
	case !(s.Tol > 0 && s.Tol < 1):
		return s, fault.Inputf("the tolerance is %v; it must lie between 0 and 1, such as 1e-10", s.Tol)
	case s.MaxRank < 0:
		return s, fault.Inputf("the largest rank is %d; it must be positive, or 0 for no limit", s.MaxRank)
	}
	if s.Complex {
		s.MaxRank = 2 * min(s.MaxRank, tree.MaxSize)
	}
	return s, job.CheckThreads(s.Threads)
}
