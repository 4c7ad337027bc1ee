package coordinator

import (
	"fmt"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/transport"
)

// checkBuild refuses a worker whose rules may differ from this process's.
func (w WorkerStatus) checkBuild() error {
	if ours, theirs := version.Own(), (version.Build{Version: w.Version, Sources: w.Sources}); !ours.WorksWith(theirs) {
		return fault.Inputf("%w: it is version %v and this program %v; run the same release everywhere", transport.ErrRefused, theirs, ours)
	}
	return nil
}

func roundsAlike(a, b WorkerStatus) bool {
	return a.Kernels == b.Kernels && a.Arithmetic == b.Arithmetic
}

func roundingWarning(a, b WorkerStatus) string {
	return fmt.Sprintf("the workers at %s (%s, %s) and %s (%s, %s) round differently, so the last bits depend on where each piece is, "+
		"and a job may fail after a loss; use one build and one kind of CPU", a.Address, a.Kernels, a.Arithmetic, b.Address, b.Kernels, b.Arithmetic)
}

// Warnings names the workers that this program would refuse for their version, and each further kind of rounding among them.
func Warnings(workers []WorkerStatus) (warnings []string) {
	for i, w := range workers {
		if err := w.checkBuild(); err != nil {
			warnings = append(warnings, fmt.Sprintf("worker %s: %v", w.Address, err))
		}
		if i > 0 && !slices.ContainsFunc(workers[:i], func(other WorkerStatus) bool { return roundsAlike(other, w) }) {
			warnings = append(warnings, roundingWarning(workers[0], w))
		}
	}
	return warnings
}
