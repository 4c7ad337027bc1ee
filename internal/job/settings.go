package job

import (
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/compress"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Settings are what the options of package tqs choose.
type Settings struct {
	compress.Accuracy
	// Complex says that the matrix is the real form of a complex one.
	Complex bool
	// KeepInput says that a build holds on to what it was given, for exact residuals.
	KeepInput bool
	// Site is nil for this process.
	Site     Site
	Threads  int
	Memory   budget.Limit
	Progress func(stage string, done, total int)
	// TaskProgress hears of whole tasks, where Progress hears of each sweep.
	TaskProgress func(task string, done float64)
	Outlook      Outlook
}

// Outlook is what a command knows beyond the job at hand, for the estimate in a refusal for memory.
type Outlook struct {
	// WillFactor says that a matrix is made in order to be factored.
	WillFactor bool
	// Columns counts those of the vectors that it is to meet. GoesOn says that other work follows, which no forecast covers.
	Columns int
	GoesOn  bool
	// Symmetric says that a build is likely to give symmetric form.
	Symmetric bool
	// WorkerMemory, if not 0, is each worker's part of a limit that they share.
	WorkerMemory budget.Limit
}

// Option changes a setting. It is a struct with no exported field so that
// public packages can make and read options, and users can only pass them on.
type Option struct{ change func(*Settings) }

// NewOption returns the option that makes a change.
func NewOption(change func(*Settings)) Option { return Option{change} }

// Apply makes the option's change. The zero Option makes none.
func (o Option) Apply(s *Settings) {
	if o.change != nil {
		o.change(s)
	}
}

// CheckThreads refuses a number of threads that no machine has.
func CheckThreads(threads int) error {
	// Each thread gets scratch memory, so a typing error must not make millions.
	const most = 1 << 14
	if threads < 0 || threads > most {
		return fault.Inputf("the number of threads is %d; it must be from 1 to %d, or 0 for all cores", threads, most)
	}
	return nil
}
