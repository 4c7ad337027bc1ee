package tqs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/forecast"
	"github.com/tqscluster/tqs-cluster/internal/job"
)

// rewordedError is a refusal within the words that its bearers put round it, such as a worker's address.
type rewordedError struct {
	message string
	refusal *MemoryError
}

func (e *rewordedError) Error() string { return e.message }
func (e *rewordedError) Unwrap() error { return e.refusal }

// runCall runs a call on the pieces. One whose whole need can be told lets the command's watch stop it, and so refuse it as a check would.
func (loc *location) runCall(ctx context.Context, call job.Call) (job.Handle, error) {
	factors := call.Op == job.Factor || call.Op == job.Cholesky
	if call.Op != job.FromDense && call.Op != job.FromEntries && !factors {
		return loc.placement.Do(ctx, call)
	}
	held := float64(budget.Heap())
	running, release := budget.Braked(ctx)
	handle, err := loc.placement.Do(running, call)
	if errors.Is(err, context.Canceled) && ctx.Err() == nil {
		err = cmp.Or(context.Cause(running), err)
	}
	if release(); factors {
		return handle, err
	}
	return handle, loc.buildForecast(err, call.Op, held)
}

// buildForecast adds the whole need to the refusal of a build, from the ranks that it has seen.
func (loc *location) buildForecast(err error, op job.Op, held float64) error {
	if !loc.isForecast(err) {
		return err
	}
	var seen []budget.RankTally
	if partial, ok := errors.AsType[*budget.BuildError](err); ok {
		seen = partial.Seen
	}
	ranks, beyondAll := forecast.Ranks(loc.tree.Whole(), seen, form.Storage{Symmetric: op == job.FromEntries && loc.settings.Outlook.Symmetric})
	if beyondAll != nil {
		return err
	}
	need, proviso := forecast.Sampled(ranks), ""
	if op == job.FromDense {
		need = forecast.Dense(ranks)
	}
	if seen == nil {
		proviso = fmt.Sprintf("if its ranks are near %d, ", forecast.UsualRank)
	}
	return loc.withNeed(err, loc.thenFactored(need, ranks), held, proviso)
}

// isForecast reports whether an error is a refusal for memory where the pieces are. More workers would not help their coordinator.
func (loc *location) isForecast(err error) bool {
	refusal, refused := errors.AsType[*MemoryError](err)
	return refused && (loc.settings.Site == nil || loc.settings.Outlook.WorkerMemory > 0 || err.Error() != refusal.Error())
}

// loadForecast adds the whole need to the refusal of a form whose ranks are known.
func (loc *location) loadForecast(err error, ranks *form.Ranks) error {
	if !loc.isForecast(err) {
		return err
	}
	return loc.withNeed(err, loc.thenFactored(forecast.Loaded(ranks), ranks), loc.treeBytes(), "")
}

// factorForecast adds the whole need to the refusal of a factorisation.
func (a *Matrix) factorForecast(err error) error {
	if !a.location.isForecast(err) {
		return err
	}
	return a.location.withNeed(err, a.location.factored(a.ranks), a.location.treeBytes(), "")
}

// treeBytes is about what this process holds of the tree, and of a vector or two along it.
func (loc *location) treeBytes() float64 {
	const perNode, perIndex = 12, 2
	rows, cols := loc.tree.Dims()
	return 8 * (perNode*float64(loc.tree.Len()) + perIndex*float64(rows+cols))
}

func (loc *location) thenFactored(need forecast.Need, ranks *form.Ranks) forecast.Need {
	if !loc.settings.Outlook.WillFactor {
		return need
	}
	return need.Or(loc.factored(ranks))
}

func (loc *location) factored(ranks *form.Ranks) forecast.Need {
	if ranks.Pattern == nil {
		return forecast.Factored(ranks)
	}
	// Only the pieces know if it is symmetric. One that is the whole matrix corrects this guess by the size that it refuses.
	return forecast.Eliminated(ranks, loc.settings.Site == nil)
}

// withNeed puts a job's whole need into its refusal. held is the bytes that this process needs beside it.
func (loc *location) withNeed(err error, need forecast.Need, held float64, proviso string) error {
	old, _ := errors.AsType[*MemoryError](err)
	whole, size, subject := *old, old.Limit, "the whole job"
	if need = need.WithColumns(loc.tree.Whole(), loc.settings.Outlook.Columns); loc.settings.Outlook.GoesOn {
		subject = "this step alone"
	}
	// The job needs at least what it was refused.
	if short := budget.HeapBytes(old.Need) - held - 8*(need.Shared+need.Each); short > 0 {
		need.Shared += short / 8
	}
	whole.Job = need.Bytes(held)
	// Workers within this process share its limit, and are each given a part of it.
	if part := float64(loc.settings.Outlook.WorkerMemory); part > 0 {
		size = part
	}
	advice := proviso + subject + " needs about " + budget.Size(whole.Job)
	if workers := need.Workers(size, held); workers > 0 && workers <= loc.tree.Len() {
		// Whatever the estimate, those at hand have proved too few.
		atHand := 1
		if cluster, ok := loc.placement.(interface{ Workers() int }); ok {
			atHand = cluster.Workers()
		}
		whole.Workers = max(workers, atHand+1, int(math.Ceil(float64(atHand)*old.Need/old.Limit)))
		advice += fmt.Sprintf(", or %d workers of %s", whole.Workers, budget.Size(size))
	} else {
		advice += fmt.Sprintf(", and workers of %s are too small for it", budget.Size(size))
	}
	whole.Cure = advice + "; " + old.Cure
	if err.Error() == old.Error() {
		return &whole
	}
	return &rewordedError{strings.Replace(err.Error(), old.Error(), whole.Error(), 1), &whole}
}
